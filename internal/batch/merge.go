package batch

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"

	"github.com/mesp-solver/mesp"
)

// Survey says how far the parts of a job have come.
type Survey struct {
	// Missing parts have no checkpoint that can be used, and Unfinished parts have work left in theirs.
	Missing, Unfinished []int
	// Damage holds the reason for each checkpoint that is there, but cannot be used.
	Damage []error
}

// Left lists the parts that have yet to be run to their end.
func (s *Survey) Left() []int {
	return slices.Sorted(slices.Values(slices.Concat(s.Missing, s.Unfinished)))
}

// Merged is the state of a whole search.
type Merged struct {
	Survey
	Result *mesp.Result
	// Nodes counts the nodes of each part, by its number.
	Nodes []int64

	job    *Job
	pieces []*mesp.Checkpoint // by number; nil for an empty part
}

// Merge combines the parts of a search as they stand; they may still be running. While any is missing
// or unfinished, the status is neither optimal nor infeasible.
func (j *Job) Merge() (*Merged, error) {
	m := &Merged{job: j, pieces: make([]*mesp.Checkpoint, len(j.Parts)), Nodes: make([]int64, len(j.Parts))}
	for k, r := range j.Parts {
		var err error
		switch r {
		case empty:
			continue
		case divided:
			m.pieces[k], err = j.read(j.trunkPath(k))
		case working:
			m.pieces[k], err = m.latest(k)
		}
		if err != nil {
			return nil, fmt.Errorf("nothing is known of part %d, so there is no bound: %w", k, err)
		}
		m.Nodes[k] = m.pieces[k].Nodes()
	}
	var err error
	if m.Result, err = m.merge(nil); err != nil {
		return nil, err
	}
	switch r := m.Result; {
	case len(m.Left()) == 0:
	case r.Selected == nil:
		r.Status = mesp.StatusNodeLimit
	default:
		r.Status = mesp.StatusFeasible
	}
	return m, nil
}

// latest returns the last checkpoint of part k, or else the one that it starts from.
func (m *Merged) latest(k int) (*mesp.Checkpoint, error) {
	c, err := m.job.read(m.job.checkpointPath(k))
	if err == nil {
		if c.Open() > 0 {
			m.Unfinished = append(m.Unfinished, k)
		}
		return c, nil
	}
	if !errors.Is(err, fs.ErrNotExist) {
		m.Damage = append(m.Damage, err)
	}
	if c, err = m.job.read(m.job.startPath(k)); err == nil && c.Open() > 0 {
		m.Missing = append(m.Missing, k)
	}
	return c, err
}

func (m *Merged) merge(claim io.Writer) (*mesp.Result, error) {
	pieces := slices.DeleteFunc(slices.Clone(m.pieces), func(c *mesp.Checkpoint) bool { return c == nil })
	return mesp.Merge(m.job.Problem, pieces, claim)
}

// WriteProof writes one proof of the merged result. A part's number is above its trunk's, so the
// pieces go in the order of their numbers.
func (m *Merged) WriteProof(w io.Writer) error {
	var claim bytes.Buffer
	if _, err := m.merge(&claim); err != nil {
		return err
	}
	for k, c := range m.pieces {
		if c == nil {
			continue
		}
		if err := copyProof(w, m.job.proofPath(k), c.ProofBytes()); err != nil {
			return err
		}
	}
	_, err := claim.WriteTo(w)
	return err
}

// Rows gathers the rows that the parts of a sweep have saved, in order of s.
func (j *Job) Rows() (rows []json.RawMessage, survey Survey) {
	bySize := map[int]json.RawMessage{}
	for _, k := range j.Working() {
		sizes := j.shard(k)
		state, err := readSweep(j.checkpointPath(k), j.Fingerprint, sizes, j.Settings)
		if err != nil {
			survey.Missing = append(survey.Missing, k)
			survey.Damage = append(survey.Damage, err)
			continue
		}
		for i, row := range state.Rows {
			bySize[sizes[i]] = row
		}
		if len(state.Rows) == 0 && state.Search == nil {
			survey.Missing = append(survey.Missing, k)
		} else if len(state.Rows) < len(sizes) {
			survey.Unfinished = append(survey.Unfinished, k)
		}
	}
	for _, s := range slices.Sorted(maps.Keys(bySize)) {
		rows = append(rows, bySize[s])
	}
	return rows, survey
}

// Left lists the parts that have yet to be run to their end.
func (j *Job) Left() ([]int, error) {
	if j.IsSweep() {
		_, survey := j.Rows()
		return survey.Left(), nil
	}
	m, err := j.Merge()
	if err != nil {
		return nil, err
	}
	return m.Left(), nil
}

// Ranges writes rising numbers as Slurm does: 1-4,7.
func Ranges(numbers []int) string {
	var text []byte
	for i, k := range numbers {
		follows := i > 0 && numbers[i-1] == k-1
		switch {
		case !follows:
			text = fmt.Appendf(text, ",%d", k)
		case i == len(numbers)-1 || numbers[i+1] != k+1:
			text = fmt.Appendf(text, "-%d", k)
		}
	}
	return string(bytes.TrimPrefix(text, []byte(",")))
}
