// Package call is the protocol of the Python and R packages, which docs/protocol.md describes. It turns a
// request into a command line, and rewrites what the command says in the caller's terms: keywords for flags,
// and indices into the caller's own data.
package call

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format/frame"
	"github.com/mesp-solver/mesp/internal/input"
)

// Commands are those that can be called.
var Commands = []string{"solve", "heuristic", "bound", "sweep", "evaluate", "verify"}

// Request is one call of a command.
type Request struct {
	Command  string                     `json:"command"`
	Keywords map[string]json.RawMessage `json:"keywords"`
	Tables   []Table                    `json:"tables"`
	From     int                        `json:"from"` // the first index: 0 or 1
	True     string                     `json:"true"` // how the caller's language spells it
	Wants    Wants                      `json:"wants"`
}

// Table is the value of a keyword that would otherwise be the path of a file.
type Table struct {
	Keyword string `json:"keyword"`
	frame.Table
}

// Wants are the optional parts of the reply.
type Wants struct {
	Report      bool `json:"report"`
	Coordinates bool `json:"coordinates"`
	Predictor   bool `json:"predictor"`
}

// Read reads a request and its tables, and no further.
func Read(r *bufio.Reader) (*Request, error) {
	line, err := r.ReadBytes('\n')
	if err != nil {
		return nil, fmt.Errorf("the request is not a whole line: %w", err)
	}
	q := &Request{True: "true"}
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields()
	switch err := decoder.Decode(q); {
	case err != nil:
		return nil, fmt.Errorf("the request cannot be read: %w", err)
	case !slices.Contains(Commands, q.Command):
		return nil, fmt.Errorf("the command is %q; it must be one of %s", q.Command, strings.Join(Commands, ", "))
	case q.From != 0 && q.From != 1:
		return nil, fmt.Errorf("indices count from 0 or 1, not from %d", q.From)
	}
	for i := range q.Tables {
		if err := q.Tables[i].Load(r); err != nil {
			return nil, fmt.Errorf("%s: %w", q.Tables[i].Keyword, err)
		}
	}
	return q, nil
}

// tablePath stands for a table on the command line.
func tablePath(keyword string) string { return "<" + keyword + ">" }

// Supplied returns the tables under the paths that the command line has for them.
func (q *Request) Supplied() input.Supplied {
	supplied := input.Supplied{}
	for i := range q.Tables {
		supplied[tablePath(q.Tables[i].Keyword)] = &q.Tables[i].Table
	}
	return supplied
}
