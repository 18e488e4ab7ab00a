package batch

import (
	"errors"
	"io/fs"

	"github.com/mesp-solver/mesp"
)

// OpenPart locks part k of a search, at its last checkpoint. The error is an *IdleError if the part has
// nothing to do.
func (j *Job) OpenPart(k int) (*Search, error) {
	if j.IsSweep() {
		return nil, refuse(j.Dir, errors.New("the job is a sweep; run its parts with sweep --job"))
	}
	if err := j.checkPart(k); err != nil {
		return nil, err
	}
	s := &Search{problem: j.Problem, path: j.checkpointPath(k)}
	var err error
	if s.lock, err = lock(s.path); err != nil {
		return nil, err
	}
	if err := j.resumePart(s, k); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (j *Job) resumePart(s *Search, k int) (err error) {
	// The part may have been split before the lock was ours. Running it would then cut its trunk's proof.
	if err := j.refresh(); err != nil {
		return err
	}
	if err := j.checkPart(k); err != nil {
		return err
	}
	if s.resume, err = j.read(s.path); errors.Is(err, fs.ErrNotExist) {
		s.resume, err = j.read(j.startPath(k))
	}
	if err != nil {
		return err
	}
	return s.attachProof(j.proofPath(k))
}

// read reads a checkpoint of the job's problem.
func (j *Job) read(path string) (*mesp.Checkpoint, error) {
	c, err := readCheckpoint(path)
	if err != nil {
		return nil, err
	}
	if err := c.Check(j.Problem); err != nil {
		return nil, refuse(path, err)
	}
	return c, nil
}

// shard returns the sizes of part k of a sweep. They are dealt in turn, since neighbours cost alike.
func (j *Job) shard(k int) (sizes []int) {
	for i := k - 1; i < len(j.Sizes); i += len(j.Parts) - 1 {
		sizes = append(sizes, j.Sizes[i])
	}
	return sizes
}

// OpenShard is OpenPart for a sweep. It also returns the part's sizes.
func (j *Job) OpenShard(k int) (*Sweep, []int, error) {
	if !j.IsSweep() {
		return nil, nil, refuse(j.Dir, errors.New("the job is one search; run its parts with solve --job"))
	}
	if err := j.checkPart(k); err != nil {
		return nil, nil, err
	}
	s, err := OpenSweep(j.checkpointPath(k), j.Problem, j.shard(k), j.Settings)
	return s, j.shard(k), err
}
