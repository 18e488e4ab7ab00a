package batch

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/atomicfile"
)

const (
	jobFormat  = "mesp-job"
	jobVersion = 2
	// MaxParts is the most parts that one split makes.
	MaxParts = 100_000

	manifestName = "job.json"
	problemName  = "problem.bin"
)

// role says what became of a part's number.
type role string

const (
	working role = "work"  // it has work, done or not
	divided role = "split" // it has handed its open work to later parts, and left a trunk
	empty   role = "empty" // it was asked for, but there was no work for it
)

// Description is what a job folder records beside the problem.
type Description struct {
	Source   string   `json:"source"`
	Notes    []string `json:"notes,omitempty"`
	Sites    Sites    `json:"sites"`
	Settings Settings `json:"settings"`
	// Proof says that a search records its proof.
	Proof bool `json:"proof"`
	// Sizes are those of a sweep. They are nil for one search.
	Sizes []int `json:"sizes,omitempty"`
}

// Sites is what results show of the sites. Each list is nil, or has an entry for each site.
type Sites struct {
	Names      []string `json:"names,omitempty"`
	X          []Float  `json:"x,omitempty"`
	Y          []Float  `json:"y,omitempty"`
	Geographic bool     `json:"geographic,omitempty"`
	Columns    []Column `json:"columns,omitempty"`
}

// Column is one property of the sites.
type Column struct {
	Name    string   `json:"name"`
	Text    []string `json:"text"`
	Numbers []Float  `json:"numbers"`
}

// manifest is job.json. Replacing it is the one step that changes which parts a job has.
type manifest struct {
	stamp
	N           int    `json:"n"`
	Fingerprint string `json:"fingerprint"`
	Parts       []role `json:"parts"` // by number; 0 is the whole
	Description
}

// Job is a folder that holds one search or one sweep, cut into parts that can run anywhere.
type Job struct {
	Dir     string
	Problem *mesp.Problem // of a sweep, at its largest size
	manifest
}

// OpenJob reads a job folder.
func OpenJob(dir string) (*Job, error) {
	j := &Job{Dir: dir}
	if err := j.refresh(); errors.Is(err, fs.ErrNotExist) {
		return nil, refuse(dir, errors.New("it is not a job folder: it has no "+manifestName))
	} else if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, problemName)
	f, err := os.Open(path)
	if err != nil {
		return nil, refuse(path, err)
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err == nil {
		j.Problem, err = ReadProblem(bufio.NewReaderSize(f, 1<<16), info.Size())
	}
	if err == nil && (j.Problem.N() != j.N || j.Problem.Fingerprint() != j.Fingerprint) {
		err = errors.New("it is the problem of another job")
	}
	if err != nil {
		return nil, refuse(path, err)
	}
	return j, nil
}

// refresh reads the manifest, which a split may have changed.
func (j *Job) refresh() error {
	path := filepath.Join(j.Dir, manifestName)
	text, err := os.ReadFile(path)
	if err != nil {
		return refuse(path, err)
	}
	m, err := parseManifest(text)
	if err != nil {
		return refuse(path, err)
	}
	j.manifest = *m
	return nil
}

func parseManifest(text []byte) (*manifest, error) {
	m := new(manifest)
	if err := decode(text, stamp{jobFormat, jobVersion}, m); err != nil {
		return nil, err
	}
	s := &m.Sites
	sound := len(m.Parts) > 0 && m.Parts[0] == divided &&
		!slices.ContainsFunc(m.Parts, func(r role) bool { return r != working && r != divided && r != empty }) &&
		(s.Names == nil || len(s.Names) == m.N) && (s.X == nil && s.Y == nil || len(s.X) == m.N && len(s.Y) == m.N) &&
		!slices.ContainsFunc(s.Columns, func(c Column) bool { return len(c.Text) != m.N || len(c.Numbers) != m.N }) &&
		(m.Sizes == nil || len(m.Sizes) > 0 && slices.Equal(m.Parts, roles(len(m.Sizes), len(m.Parts)-1)) && len(m.Parts) > 1)
	if !sound {
		return nil, errors.New("it is damaged: its fields do not agree")
	}
	return m, nil
}

// roles returns the parts of a new job that has work for some of those that were asked for.
func roles(work, asked int) []role {
	work = min(work, asked)
	return slices.Concat([]role{divided}, slices.Repeat([]role{working}, work), slices.Repeat([]role{empty}, asked-work))
}

func (j *Job) commit() error {
	return atomicfile.Replace(filepath.Join(j.Dir, manifestName), func(w io.Writer) error { return json.NewEncoder(w).Encode(&j.manifest) })
}

// IsSweep reports whether the job is a sweep, and not one search.
func (j *Job) IsSweep() bool { return j.Sizes != nil }

// Working lists the parts that have work, done or not.
func (j *Job) Working() (parts []int) {
	for k, r := range j.Parts {
		if r == working {
			parts = append(parts, k)
		}
	}
	return parts
}

// IdleError says that a part has nothing to do, which is no failure.
type IdleError struct{ Reason string }

func (e *IdleError) Error() string { return e.Reason }

// checkPart returns nil if part k has work.
func (j *Job) checkPart(k int) error {
	switch {
	case k < 1 || k >= len(j.Parts):
		return refuse(j.Dir, fmt.Errorf("there is no part %d; the parts are 1 to %d", k, len(j.Parts)-1))
	case j.Parts[k] == divided:
		return &IdleError{"it has been split into later parts"}
	case j.Parts[k] == empty:
		return &IdleError{"there was work for fewer parts than were asked for"}
	}
	return nil
}

// The files of a part. Its start is never rewritten, so that a part whose progress is lost still has a bound.
func (j *Job) startPath(k int) string      { return j.path("start", k, ".checkpoint") }
func (j *Job) trunkPath(k int) string      { return j.path("start", k, ".trunk") }
func (j *Job) checkpointPath(k int) string { return j.path("parts", k, ".checkpoint") }
func (j *Job) solutionsPath(k int) string  { return j.path("solutions", k, ".json") }

// proofPath is empty if the job records no proof.
func (j *Job) proofPath(k int) string {
	if !j.Proof {
		return ""
	}
	return j.path("parts", k, ".proof")
}

func (j *Job) path(folder string, k int, extension string) string {
	return filepath.Join(j.Dir, folder, strconv.Itoa(k)+extension)
}

var jobFolders = []string{"start", "parts", "solutions"}

// Owns reports whether path is one of the job's own files, or lies among them.
func (j *Job) Owns(path string) bool {
	same := func(path, name string) bool {
		a, errA := os.Stat(path)
		b, errB := os.Stat(filepath.Join(j.Dir, name))
		return errA == nil && errB == nil && os.SameFile(a, b)
	}
	return same(path, manifestName) || same(path, problemName) ||
		slices.ContainsFunc(jobFolders, func(name string) bool { return same(filepath.Dir(resolve(path)), name) })
}
