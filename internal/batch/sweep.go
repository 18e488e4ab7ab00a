package batch

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/atomicfile"
)

const (
	sweepFormat  = "mesp-sweep"
	sweepVersion = 1
	// largestSweep bounds what a damaged file can make the reader hold.
	largestSweep = 1 << 30
)

// sweepState is the content of a sweep's checkpoint.
type sweepState struct {
	stamp
	Fingerprint string            `json:"fingerprint"`
	Sizes       []int             `json:"sizes"`
	Settings    Settings          `json:"settings"`
	Rows        []json.RawMessage `json:"rows"`             // of the leading sizes
	Search      []byte            `json:"search,omitempty"` // at the size after those
}

// Sweep is the checkpoint of a sweep: the rows that are done, and the search in progress.
type Sweep struct {
	path  string
	lock  *fileLock
	state sweepState
}

// OpenSweep locks the checkpoint at path, and reads it if there is one. It must be of the same problem,
// sizes and settings.
func OpenSweep(path string, p *mesp.Problem, sizes []int, settings Settings) (*Sweep, error) {
	path = resolve(path)
	l, err := lock(path)
	if err != nil {
		return nil, err
	}
	state, err := readSweep(path, p.Fingerprint(), sizes, settings)
	if err != nil {
		l.unlock()
		return nil, err
	}
	return &Sweep{path, l, *state}, nil
}

// readSweep returns an empty state if there is no file.
func readSweep(path, fingerprint string, sizes []int, settings Settings) (*sweepState, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return &sweepState{stamp{sweepFormat, sweepVersion}, fingerprint, sizes, settings, []json.RawMessage{}, nil}, nil
	} else if err != nil {
		return nil, refuse(path, err)
	}
	defer func() { _ = f.Close() }()
	state, err := parseSweep(f)
	if err != nil {
		return nil, refuse(path, err)
	}
	stored, _ := json.Marshal(state.Settings) // what was read from JSON can be written
	given, err := json.Marshal(settings)
	switch {
	case err != nil:
	case !slices.Equal(state.Sizes, sizes):
		err = errors.New("the checkpoint is of a sweep over other sizes")
	case state.Fingerprint != fingerprint:
		err = errors.New("the checkpoint is of another instance: its matrix, constraints or fixed sites differ")
	case !bytes.Equal(stored, given):
		err = fmt.Errorf("the checkpoint is of a sweep with other options: %s, not %s", stored, given)
	default:
		return state, nil
	}
	return nil, refuse(path, err)
}

func parseSweep(r io.Reader) (*sweepState, error) {
	var text []byte
	zip, err := gzip.NewReader(r)
	if err == nil {
		text, err = io.ReadAll(io.LimitReader(zip, largestSweep))
	}
	if err != nil {
		return nil, fmt.Errorf("it is not a sweep's checkpoint, or it is damaged: %w", err)
	}
	state := new(sweepState)
	if err := decode(text, stamp{sweepFormat, sweepVersion}, state); err != nil {
		return nil, err
	}
	for i, row := range state.Rows {
		var head struct{ S int }
		if json.Unmarshal(row, &head) != nil || i >= len(state.Sizes) || head.S != state.Sizes[i] {
			return nil, errors.New("it is damaged: its rows do not match its sizes")
		}
	}
	return state, nil
}

// Rows returns the results of the leading sizes, as they were given to Add.
func (s *Sweep) Rows() []json.RawMessage { return s.state.Rows }

// Add records the result of the next size: a JSON object with the field "s". Save stores it.
func (s *Sweep) Add(row json.RawMessage) {
	s.state.Rows, s.state.Search = append(s.state.Rows, row), nil
}

// Search returns the search on p, the problem at the next size, or nil if that has not begun.
func (s *Sweep) Search(p *mesp.Problem) (*mesp.Checkpoint, error) {
	if s.state.Search == nil {
		return nil, nil
	}
	c, err := mesp.ReadCheckpoint(bytes.NewReader(s.state.Search))
	if err == nil {
		err = c.Check(p)
	}
	if err != nil {
		return nil, refuse(s.path, err)
	}
	return c, nil
}

// SaveSearch stores the rows and the search at the next size.
func (s *Sweep) SaveSearch(c *mesp.Checkpoint) error {
	var search bytes.Buffer
	if err := c.Write(&search); err != nil {
		return err
	}
	s.state.Search = search.Bytes()
	return s.Save()
}

// Save stores the checkpoint atomically.
func (s *Sweep) Save() error {
	return atomicfile.Replace(s.path, func(w io.Writer) error {
		zip := gzip.NewWriter(w)
		if err := json.NewEncoder(zip).Encode(&s.state); err != nil {
			return err
		}
		return zip.Close()
	})
}

// Close releases the lock. It does not save.
func (s *Sweep) Close() { s.lock.unlock() }
