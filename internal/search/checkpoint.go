package search

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mesp-solver/mesp/internal/instance"
)

const (
	checkpointFormat  = "mesp-checkpoint"
	checkpointVersion = 2
	// version1Criterion is the only one that version 1 knew.
	version1Criterion = "entropy"
	// noBound stands for the name of the bound where none has served.
	noBound = "none"
	// longestLine bounds what a damaged file can make the reader hold.
	longestLine = 64 << 20
	states      = "0-1"
)

// checkpointHeader is the first line of a checkpoint; docs/formats.md describes the format.
type checkpointHeader struct {
	Format      string           `json:"format"`
	Version     int              `json:"version"`
	Criterion   string           `json:"criterion"`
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
	Mirrors     instance.Mirrors `json:"mirrors,omitempty"`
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
	h := checkpointHeader{
		Format:      checkpointFormat,
		Version:     checkpointVersion,
		Criterion:   s.Criterion,
		N:           s.N,
		S:           s.S,
		Fingerprint: s.Fingerprint,
		Top:         s.Top,
		Gap:         s.Gap,
		Nodes:       s.Nodes,
		Explored:    s.Explored,
		Seconds:     s.Elapsed.Seconds(),
		Solutions:   []storedSolution{},
		Discarded:   strconv.FormatFloat(s.discarded, 'g', -1, 64),
		Singular:    s.Singular,
		Part:        s.Part,
		Mirrors:     s.mirrors,
		Proved:      s.Proved,
		ProofBytes:  s.ProofBytes,
		Open:        len(s.open),
	}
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
		fixed = n.fixings.states(fixed, s.N)
		line = appendStates(line[:0], fixed)
		line = fmt.Appendf(line, " %d %v %s", n.depth, n.bound, cmp.Or(n.hint.Bound, noBound))
		for _, site := range n.way {
			line = fmt.Append(append(line, ' '), site)
		}
		line = append(line, '\n')
		if _, err := zip.Write(line); err != nil {
			return err
		}
	}
	return zip.Close()
}

func appendStates(dst []byte, fixed []int8) []byte {
	for _, state := range fixed {
		dst = append(dst, states[state+1])
	}
	return dst
}

// ReadState reads what Write wrote, in this or an earlier release.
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
	if h.Version < 1 || h.Version > checkpointVersion {
		return nil, instance.Errorf("the checkpoint has format version %d; this release reads versions 1 to %d", h.Version, checkpointVersion)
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
	if !h.Mirrors.IsGroup(h.N) {
		return nil, errors.New("its mirrors are not a group")
	}
	s := &State{
		Criterion:   h.Criterion,
		N:           h.N,
		S:           h.S,
		Fingerprint: h.Fingerprint,
		Top:         h.Top,
		Gap:         h.Gap,
		Nodes:       h.Nodes,
		Explored:    h.Explored,
		Elapsed:     time.Duration(h.Seconds * float64(time.Second)),
		Singular:    h.Singular,
		Part:        h.Part,
		Proved:      h.Proved,
		ProofBytes:  h.ProofBytes,
		discarded:   discarded,
	}
	if len(h.Mirrors) > 0 {
		s.mirrors = h.Mirrors
	}
	if h.Version == 1 {
		s.Criterion = version1Criterion
	}
	for _, solution := range h.Solutions {
		s.Solutions = append(s.Solutions, Solution(solution))
	}
	return s, nil
}

func parseNode(line []byte, n int) (*node, error) {
	malformed := errors.New("a node is malformed")
	fields := bytes.Fields(line)
	if len(fields) < 4 || len(fields[0]) != n {
		return nil, malformed
	}
	fixed := make([]int8, n)
	for j, b := range fields[0] {
		fixed[j] = int8(strings.IndexByte(states, b) - 1)
		if fixed[j] < instance.Out {
			return nil, malformed
		}
	}
	out := &node{fixings: trailOf(fixed), likelihood: 0.5}
	out.hint.Bound = string(fields[3])
	var depthErr, boundErr error
	out.depth, depthErr = strconv.Atoi(string(fields[1]))
	out.bound, boundErr = strconv.ParseFloat(string(fields[2]), 64)
	if depthErr != nil || boundErr != nil || out.depth < 0 || out.depth > n || math.IsNaN(out.bound) {
		return nil, malformed
	}
	for _, field := range fields[4:] {
		site, err := strconv.Atoi(string(field))
		if err != nil || site < 0 || site >= n || fixed[site] == instance.Free || slices.Contains(out.way, int32(site)) {
			return nil, malformed
		}
		out.way = append(out.way, int32(site))
	}
	return out, nil
}
