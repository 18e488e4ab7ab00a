package batch

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/atomicfile"
)

// Search is a search, or a part of one, that saves itself to a checkpoint file.
type Search struct {
	problem *mesp.Problem
	path    string
	lock    *fileLock
	resume  *mesp.Checkpoint // nil for a new search
	saved   *mesp.Checkpoint // the last that is on the disk
	proof   *proofFile       // nil if none is recorded
}

// OpenSearch locks the checkpoint at path, and reads it if there is one. If proofPath is not empty, the
// proof grows in that file, in step with the checkpoint. Neither file is changed until Solve has
// accepted its options.
func OpenSearch(path, proofPath string, p *mesp.Problem) (*Search, error) {
	s := &Search{problem: p, path: resolve(path)}
	var err error
	if s.lock, err = lock(s.path); err != nil {
		return nil, err
	}
	if err = s.readWhole(proofPath != ""); err == nil {
		err = s.attachProof(proofPath)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Search) readWhole(proving bool) (err error) {
	if s.resume, err = readCheckpoint(s.path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if err := s.resume.Check(s.problem); err != nil {
		return refuse(s.path, err)
	}
	// A part that was resumed by itself would drop out of its job.
	if s.resume.Part() {
		return refuse(s.path, errors.New("it cannot be resumed by itself; a part of a job needs --job"))
	}
	switch {
	case proving && !s.resume.Proved():
		return refuse(s.path, errors.New("the search was begun without --proof, so it cannot end with one"))
	case !proving && s.resume.Proved() && s.resume.Open() > 0:
		return refuse(s.path, errors.New("the search was begun with --proof; give the same file again, or the proof would be lost"))
	}
	return nil
}

func readCheckpoint(path string) (*mesp.Checkpoint, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, refuse(path, err)
	}
	defer func() { _ = f.Close() }()
	c, err := mesp.ReadCheckpoint(f)
	if err != nil {
		return nil, refuse(path, err)
	}
	return c, nil
}

func (s *Search) attachProof(path string) (err error) {
	if path == "" {
		return nil
	}
	var length int64
	if s.resume != nil {
		length = s.resume.ProofBytes()
	}
	s.proof, err = continueProof(path, length)
	return err
}

// Resumed returns the checkpoint that the search continues from, or nil if it is new.
func (s *Search) Resumed() *mesp.Checkpoint { return s.resume }

// Solve is mesp.Solve, with the checkpoint and the proof in their files. A finished checkpoint is not
// written again.
func (s *Search) Solve(ctx context.Context, o mesp.SolveOptions) (*mesp.Result, error) {
	s.connect(&o)
	if s.resume == nil || s.resume.Open() > 0 {
		o.Save = func(c *mesp.Checkpoint) error { return s.save(s.path, c) }
	}
	r, err := mesp.Solve(ctx, s.problem, o)
	if err == nil && s.proof != nil {
		err = s.proof.sync()
	}
	return r, err
}

func (s *Search) connect(o *mesp.SolveOptions) {
	o.Resume = s.resume
	if s.proof != nil {
		o.Proof = s.proof
	}
}

// save puts the proof on the disk first: a checkpoint must never count bytes that a crash can lose.
func (s *Search) save(path string, c *mesp.Checkpoint) error {
	if s.proof != nil {
		if err := s.proof.sync(); err != nil {
			return err
		}
	}
	err := atomicfile.Replace(path, c.Write)
	if err == nil {
		s.saved = c
	}
	return err
}

// Latest returns the checkpoint that is on the disk, or nil.
func (s *Search) Latest() *mesp.Checkpoint { return cmp.Or(s.saved, s.resume) }

// Finished reports whether that has no work left.
func (s *Search) Finished() bool { return s.Latest() != nil && s.Latest().Open() == 0 }

// Close releases the files and the lock.
func (s *Search) Close() {
	if s.proof != nil {
		s.proof.close()
	}
	if s.lock != nil {
		s.lock.unlock()
	}
}
