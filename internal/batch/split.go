package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/atomicfile"
)

// CheckNewJob refuses a folder that cannot take a new job of so many parts.
func CheckNewJob(dir string, parts int) error {
	if err := checkCount(parts); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		if parent := filepath.Dir(filepath.Clean(dir)); !isFolder(parent) {
			return refuse(dir, errors.New("there is no folder "+parent))
		}
		return nil
	}
	if err == nil && len(entries) > 0 {
		err = errors.New("the folder is not empty; a new job needs one of its own")
	}
	if err != nil {
		return refuse(dir, err)
	}
	return nil
}

func checkCount(parts int) error {
	if parts < 1 || parts > MaxParts {
		return &mesp.InputError{Message: fmt.Sprintf("--parts is %d; it must be between 1 and %d", parts, MaxParts)}
	}
	return nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// CreateJob makes a job folder. The manifest comes last, so a folder that a crash leaves is not a job.
// If ctx ends early, the job is valid but may have fewer parts.
func CreateJob(ctx context.Context, dir string, p *mesp.Problem, d Description, parts, threads int) (*Job, error) {
	if err := CheckNewJob(dir, parts); err != nil {
		return nil, err
	}
	j := &Job{dir, p, manifest{stamp{jobFormat, jobVersion}, p.N(), p.Fingerprint(), nil, d}}
	made := os.Mkdir(dir, 0o777) == nil
	for _, name := range jobFolders { // of two runs that start together, one fails here
		if err := os.Mkdir(filepath.Join(dir, name), 0o777); err != nil {
			return nil, refuse(dir, err)
		}
	}
	err := j.fill(ctx, parts, threads)
	if err == nil {
		return j, nil
	}
	for _, name := range append([]string{problemName, lockPath(manifestName), recordLockPath(manifestName)}, jobFolders...) {
		_ = os.RemoveAll(filepath.Join(dir, name))
	}
	if made {
		_ = os.Remove(dir)
	}
	return nil, err
}

func (j *Job) fill(ctx context.Context, parts, threads int) error {
	// A file system without locks is found now, and not by every part.
	l, err := lock(filepath.Join(j.Dir, manifestName))
	if err != nil {
		return err
	}
	defer l.unlock()
	err = atomicfile.Replace(filepath.Join(j.Dir, problemName), func(w io.Writer) error { return WriteProblem(w, j.Problem) })
	if err != nil {
		return err
	}
	work := len(j.Sizes)
	if !j.IsSweep() {
		whole := &Search{problem: j.Problem}
		defer whole.Close()
		if err := whole.attachProof(j.proofPath(0)); err != nil {
			return err
		}
		if work, err = j.divide(ctx, whole, 0, 1, parts, threads); err != nil {
			return err
		}
	}
	j.Parts = roles(work, parts)
	return j.commit()
}

// divide splits the search of part k into parts that are numbered from first, and returns how many
// there are. Nothing that it writes counts until the manifest says so.
func (j *Job) divide(ctx context.Context, s *Search, k, first, parts, threads int) (int, error) {
	o := j.Settings.SolveOptions(j.Settings.Engine(threads))
	o.TimeLimit, o.NodeLimit, o.Exchange = 0, 0, j.Exchange(k) // the limits are those of a part's run
	s.connect(&o)
	trunk, open, err := mesp.Split(ctx, j.Problem, parts, o)
	if err != nil {
		return 0, err
	}
	for i, part := range open {
		if err := atomicfile.Replace(j.startPath(first+i), part.Write); err != nil {
			return 0, err
		}
	}
	return len(open), s.save(j.trunkPath(k), trunk)
}

// Split cuts the open work of part k into new parts, and returns their numbers. There are none if that
// finishes the work. A crash at any moment leaves the job either as it was, or split.
func (j *Job) Split(ctx context.Context, k, parts, threads int) (numbers []int, err error) {
	if j.IsSweep() {
		return nil, refuse(j.Dir, errors.New("the parts of a sweep cannot be split again"))
	}
	if err := checkCount(parts); err != nil {
		return nil, err
	}
	l, err := lock(filepath.Join(j.Dir, manifestName))
	if err != nil {
		return nil, err
	}
	defer l.unlock()
	if err := j.refresh(); err != nil {
		return nil, err
	}
	s, err := j.OpenPart(k)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if s.resume.Open() == 0 {
		return nil, &IdleError{"it is finished"}
	}
	made, err := j.divide(ctx, s, k, len(j.Parts), parts, threads)
	if err != nil {
		return nil, err
	}
	j.Parts[k] = divided
	for range made {
		numbers = append(numbers, len(j.Parts))
		j.Parts = append(j.Parts, working)
	}
	return numbers, j.commit()
}
