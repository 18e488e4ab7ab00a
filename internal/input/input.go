// Package input is the one way in, for every command: it turns files and their options into a problem
// and its notes.
//
// It never guesses silently. What it skips, assumes or repairs is in the notes, and where a file can be
// read in two ways it returns an [Error] that names the flag that decides. Indices count from 0 in the
// API and from 1 in files and messages.
package input

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/table"
)

// Input is what the files and options say, before a size makes it a problem.
type Input struct {
	Matrix        *Matrix
	Sites         *rules.Sites
	Constraints   *rules.Constraints
	Keep, Exclude []int
	Goal          mesp.Goal

	options Options
}

// Read reads the matrix at path and all that goes with it. Every error is an [Error].
func Read(path string, o Options) (*Input, error) {
	m, err := ReadMatrix(path, o)
	if err != nil {
		return nil, err
	}
	return New(m, o)
}

// New reads the sites, lists and constraints that go with m. Every error is an [Error].
func New(m *Matrix, o Options) (*Input, error) {
	in := &Input{Matrix: m, Sites: m.Sites(), Constraints: rules.NewConstraints(m.Order()), options: o}
	for _, step := range []func() error{in.readSites, in.resolveFixed, in.readGoal, in.readConstraints, in.applyRules} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return in, nil
}

// Notes returns all that was skipped, assumed, dropped or repaired so far. It is never nil.
func (in *Input) Notes() []string {
	return append([]string{}, slices.Concat(in.Matrix.Notes, in.Sites.Notes, in.Constraints.Notes)...)
}

func (in *Input) readSites() (err error) {
	o := in.options
	if o.Sites == "" {
		if len(o.Coordinates) > 0 && in.Sites.X == nil {
			return blame("", errors.New("--coordinates names columns of a table of sites; give one with --sites"))
		}
		return nil
	}
	in.Sites, err = ReadSites(o.Sites, in.Matrix, o.companion(o.SitesSheet))
	return err
}

// resolveFixed resolves --keep and --exclude, and refuses a site that is in both.
func (in *Input) resolveFixed() (err error) {
	if in.Keep, err = in.Resolve("--keep", in.options.Keep); err != nil {
		return err
	}
	if in.Exclude, err = in.Resolve("--exclude", in.options.Exclude); err != nil {
		return err
	}
	for _, i := range in.Keep {
		if _, both := slices.BinarySearch(in.Exclude, i); both {
			return blame("", fmt.Errorf("site %s is in both --keep and --exclude", message.Quote(in.Sites.Name(i))))
		}
	}
	return nil
}

func (in *Input) readConstraints() (err error) {
	if o := in.options; o.Constraints != "" {
		o.Supplied.fitConstraints(o.Constraints, in.Sites)
		in.Constraints, err = ReadConstraints(o.Constraints, in.Sites, o.companion(o.ConstraintsSheet))
	}
	return err
}

func (in *Input) applyRules() error {
	required, err := in.Sites.Require(in.options.Rules)
	if err != nil {
		return blame("", err)
	}
	in.Constraints.Append(required)
	if in.options.MinDistance == 0 {
		return nil
	}
	keepApart := in.Sites.MinDistance
	if in.Matrix.C == nil && in.Matrix.Order() > LargeOrder && in.isEntropy() {
		keepApart = in.Sites.MinDistanceOrSpacing
	}
	apart, err := keepApart(in.options.MinDistance, in.Keep)
	if err != nil {
		return blame("", err)
	}
	in.Constraints.Append(apart)
	return nil
}

// ReadSites reads a table with a header and a row per site, and matches its rows to the sites of
// m by name. If m has no names, the rows must be in its order. Every error is an [Error].
func ReadSites(path string, m *Matrix, o Options) (*rules.Sites, error) {
	s := new(*m.Sites())
	notes, err := read(path, o, func(d *format.Document, log *message.Notes) error {
		if err := needSheet(d); err != nil {
			return err
		}
		return table.ReadSites(d.Sheet, s, o.table(), log)
	})
	if err != nil {
		return nil, err
	}
	s.Notes = slices.Concat(s.Notes, notes)
	return s, nil
}

func needSheet(d *format.Document) error {
	if d.Sheet == nil {
		return fmt.Errorf("sites come as a text table or an xlsx workbook, and this is %s", d.Format)
	}
	return nil
}

// ReadConstraints reads constraints on the sites, as [table.ReadConstraints] does. Every error is an [Error].
func ReadConstraints(path string, sites *rules.Sites, o Options) (*rules.Constraints, error) {
	var rows *rules.Constraints
	notes, err := read(path, o, func(d *format.Document, log *message.Notes) (err error) {
		rows, err = table.ReadConstraints(d, sites, o.table(), log)
		return err
	})
	if err != nil {
		return nil, err
	}
	rows.Notes = notes
	return rows, nil
}
