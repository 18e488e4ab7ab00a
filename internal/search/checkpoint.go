package search

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/mesp-solver/mesp/internal/instance"
)

const (
	checkpointFormat  = "mesp-checkpoint"
	checkpointVersion = 1
	// longestLine bounds what a damaged file can make the reader hold.
	longestLine = 64 << 20
	states      = "0-1"
)

// checkpointHeader is the first line of a checkpoint; docs/formats.md describes the format.
type checkpointHeader struct {
	Format      string           `json:"format"`
	Version     int              `json:"version"`
	N           int              `json:"n"`
	S           int              `json:"s"`
	Fingerprint string           `json:"fingerprint"`
	Top         int              `json:"top"`
	Gap         float64          `json:"gap"`
	Nodes       int64            `json:"nodes"`
	Explored    float64          `json:"explored"`
	Seconds     float64          `json:"seconds"`
	Solutions   []storedSolution `json:"solutions"`
	Discarded   string           `json:"discarded"` // may be infinite
	Singular    bool             `json:"singular"`
	Part        []Share          `json:"part,omitempty"`
	Proved      bool             `json:"proved"`
	ProofBytes  int64            `json:"proof_bytes"`
	Open        int              `json:"open"`
}

type storedSolution struct {
	Sites []int   `json:"sites"`
	Value float64 `json:"value"`
}

// Write stores the state. Warm starts are left out: they cost little to find again.
func (s *State) Write(w io.Writer) error {
	h := checkpointHeader{checkpointFormat, checkpointVersion, s.N, s.S, s.Fingerprint, s.Top, s.Gap, s.Nodes, s.Explored,
		s.Elapsed.Seconds(), []storedSolution{}, strconv.FormatFloat(s.discarded, 'g', -1, 64), s.singular, s.Part, s.Proved, s.ProofBytes, len(s.open)}
	for _, solution := range s.Solutions {
		h.Solutions = append(h.Solutions, storedSolution(solution))
	}
	zip, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // fails only on a bad level
	if err := json.NewEncoder(zip).Encode(h); err != nil {
		return err
	}
	var line []byte
	var fixed []int8
	for _, n := range s.open {
		line, fixed = line[:0], n.fixings(fixed[:0])
		for _, f := range fixed {
			line = append(line, states[f+1])
		}
		line = fmt.Appendf(line, " %d %v %s\n", n.depth, n.bound, armName(n.arm))
		if _, err := zip.Write(line); err != nil {
			return err
		}
	}
	return zip.Close()
}

// ReadState reads what Write wrote.
func ReadState(r io.Reader) (*State, error) {
	zip, err := gzip.NewReader(r)
	if err != nil {
		return nil, instance.Errorf("not a checkpoint: %v", err)
	}
	lines := bufio.NewScanner(zip)
	lines.Buffer(nil, longestLine)
	var h checkpointHeader
	if !lines.Scan() || json.Unmarshal(lines.Bytes(), &h) != nil || h.Format != checkpointFormat {
		return nil, instance.Errorf("not a checkpoint, or a damaged one")
	}
	if h.Version != checkpointVersion {
		return nil, instance.Errorf("the checkpoint has format version %d; this release reads version %d", h.Version, checkpointVersion)
	}
	s, err := h.state()
	for err == nil && lines.Scan() {
		var n *node
		n, err = parseNode(lines.Bytes(), h.N)
		s.open = append(s.open, n)
	}
	if err = errors.Join(err, lines.Err()); err == nil && len(s.open) != h.Open {
		err = fmt.Errorf("it has %d open nodes, not %d", len(s.open), h.Open)
	}
	if err != nil {
		return nil, instance.Errorf("the checkpoint is damaged: %v", err)
	}
	return s, nil
}

func (h *checkpointHeader) state() (*State, error) {
	discarded, err := strconv.ParseFloat(h.Discarded, 64)
	if err != nil || math.IsNaN(discarded) || h.Top < 1 || h.Gap < 0 || h.ProofBytes < 0 || h.Nodes < 0 || len(h.Solutions) > h.Top {
		return nil, errors.New("a field of its header is out of range")
	}
	s := &State{N: h.N, S: h.S, Fingerprint: h.Fingerprint, Top: h.Top, Gap: h.Gap, Nodes: h.Nodes, Explored: h.Explored,
		Elapsed: time.Duration(h.Seconds * float64(time.Second)), Part: h.Part, Proved: h.Proved, ProofBytes: h.ProofBytes,
		discarded: discarded, singular: h.Singular}
	for _, solution := range h.Solutions {
		s.Solutions = append(s.Solutions, Solution(solution))
	}
	return s, nil
}

func parseNode(line []byte, n int) (*node, error) {
	malformed := errors.New("a node is malformed")
	fields := bytes.Fields(line)
	if len(fields) != 4 || len(fields[0]) != n {
		return nil, malformed
	}
	out := &node{family: &family{fixed: make([]int8, n), arm: armNamed(string(fields[3]))}}
	for j, b := range fields[0] {
		if out.fixed[j] = int8(strings.IndexByte(states, b) - 1); out.fixed[j] < instance.Out {
			return nil, malformed
		}
	}
	var depthErr, boundErr error
	out.depth, depthErr = strconv.Atoi(string(fields[1]))
	out.bound, boundErr = strconv.ParseFloat(string(fields[2]), 64)
	if depthErr != nil || boundErr != nil || out.depth < 0 || out.depth > n || math.IsNaN(out.bound) {
		return nil, malformed
	}
	return out, nil
}
