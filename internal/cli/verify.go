package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
)

type verification struct {
	Verified    bool     `json:"verified"`
	N           int      `json:"n"`
	S           int      `json:"s"`
	Constraints int      `json:"constraints"`
	Kept        []int    `json:"kept"`
	Excluded    []int    `json:"excluded"`
	Optimal     bool     `json:"optimal"`
	Infeasible  bool     `json:"infeasible"`
	Selected    []int    `json:"selected"`
	Names       []string `json:"names"`
	LowerBound  number   `json:"lower_bound"`
	UpperBound  number   `json:"upper_bound"`
	Gap         number   `json:"gap"`
	measures
	Solutions []solution `json:"solutions"`
	Rest      number     `json:"rest"`
	Singular  bool       `json:"singular"`
	Nodes     int        `json:"nodes"`
	Steps     int        `json:"steps"`
	Seconds   float64    `json:"seconds"`
	Notes     []string   `json:"notes"`
}

type rejection struct {
	Verified bool   `json:"verified"`
	Reason   string `json:"reason"`
}

type verifyCommand struct{ *app }

func newVerifyCommand(a *app) *cobra.Command {
	c := &verifyCommand{app: a}
	command := &cobra.Command{
		Use:   "verify FILE PROOF",
		Short: "Recheck a proof against your own matrix",
		Long: `Recheck a proof of solve, merge or bound with a checker that shares no mathematics with
the solver. Give the same input, constraint and site flags as when the proof was made;
s comes from the proof. If a step fails, it is named and the exit status is 1.`,
		Example: `  mesp-ipopt verify covariance.mat run.proof
  mesp-ipopt verify readings.csv run.proof --observations --sites sites.csv --require 'cost<=100'`,
		Args: arguments("FILE", "PROOF"),
		RunE: a.action(c.run),
	}
	command.Flags().StringVarP(&a.input.sizes, "size", "s", "", "accept only a proof about `S` sites")
	a.addInputFlags(command.Flags())
	return command
}

func (c *verifyCommand) run(args []string) error {
	err := c.verify(args[0], args[1])
	if rejected, ok := errors.AsType[*mesp.ProofError](err); ok && c.json {
		printJSON(c.out, rejection{Reason: rejected.Reason})
	}
	return err
}

func (c *verifyCommand) verify(path, proofPath string) error {
	if err := c.checkFiles(nil, path, proofPath); err != nil {
		return err
	}
	proof, err := openInput(proofPath)
	if err != nil {
		return err
	}
	defer func() { _ = proof.Close() }()
	var start bytes.Buffer // a pipe cannot be read twice
	in, err := c.loadProven(path, io.TeeReader(proof, &start))
	if err != nil {
		return err
	}
	c.stage("verify")
	v, err := mesp.Verify(c.ctx, in.Problem, rewound(proof, &start), mesp.VerifyOptions{Threads: c.threads})
	if err != nil {
		return err
	}
	out := in.verification(v)
	if c.json {
		printJSON(c.out, out)
	} else {
		out.print(c.out, in)
	}
	return nil
}

func (in *instance) verification(v *mesp.Verification) *verification {
	var best []int
	if at := slices.IndexFunc(v.Solutions, func(s mesp.Solution) bool { return s.Value == v.LowerBound }); at >= 0 {
		best = v.Solutions[at].Selected
	}
	keep, exclude := in.Fixed()
	return &verification{
		Verified:    true,
		N:           v.N,
		S:           v.S,
		Constraints: v.Constraints,
		Kept:        fromOne(keep),
		Excluded:    fromOne(exclude),
		Optimal:     v.Optimal(),
		Infeasible:  v.Infeasible(),
		Selected:    fromOne(best),
		Names:       in.names(best),
		LowerBound:  number(v.LowerBound),
		UpperBound:  number(v.UpperBound),
		Gap:         number(v.Gap()),
		measures:    measure(in.Problem, best, v.LowerBound, v.Gap()),
		Solutions:   in.solutions(v.Solutions),
		Rest:        number(v.Rest),
		Singular:    v.Singular,
		Nodes:       v.Nodes,
		Steps:       v.Steps,
		Seconds:     v.Elapsed.Seconds(),
		Notes:       append([]string{}, in.notes...),
	}
}

// rewound returns the whole of a source whose start has been read. A file is better than a stream, which
// the checker would have to copy.
func rewound(source io.Reader, start *bytes.Buffer) io.Reader {
	if file, ok := source.(io.Seeker); ok {
		if _, err := file.Seek(0, io.SeekStart); err == nil {
			return source
		}
	}
	return io.MultiReader(start, source)
}

// openInput opens a file, or standard input for "-".
func openInput(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(os.Stdin), nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, usagef("%s is a folder", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, usagef("%v", err)
	}
	return f, nil
}

// loadProven reads the problem at the s that the proof is about.
func (c *verifyCommand) loadProven(path string, proof io.Reader) (*instance, error) {
	read, err := c.read(path)
	if err != nil {
		return nil, err
	}
	n, s, err := mesp.ProofSize(proof)
	if err != nil {
		return nil, err
	}
	if n != read.Sites.Len() && !read.Replicated() || s < 1 || s >= n {
		return nil, &mesp.ProofError{Reason: fmt.Sprintf("it is about %d of %d sites, and %s has %d", s, n, path, read.Sites.Len())}
	}
	if c.given("size") {
		wanted, err := parseSize(c.input.sizes)
		if err != nil {
			return nil, err
		}
		if wanted != s {
			return nil, &mesp.ProofError{Reason: fmt.Sprintf("it is about s = %d, not %d", s, wanted)}
		}
	}
	return c.pose(read, s)
}

func (v *verification) print(out *printer, in *instance) {
	rows := [][]string{{"Problem", in.describe()}}
	if len(v.Selected) > 0 {
		rows = append(rows, []string{"Subset", joinNumbers(v.Selected)})
		if len(v.Names) > 0 {
			rows = append(rows, []string{"Names", strings.Join(v.Names, ", ")})
		}
		rows = append(rows, []string{"Log-determinant", valueText(v.LowerBound)})
	}
	if v.UpperBound.Finite() {
		rows = append(rows, []string{"Upper bound", valueText(v.UpperBound)}, []string{"Gap", gapText(v.Gap)})
	}
	rows = append(rows, cardRows(in.terms().achievement(v.measures))...)
	rows = append(rows, []string{"Checked", fmt.Sprintf("%s and %s in %s s", count(v.Nodes, "node"), count(v.Steps, "step"), secondsText(v.Seconds))})
	// The proof is about the matrix as it was read, and perhaps mended, so the notes are part of the result.
	for _, note := range v.Notes {
		rows = append(rows, []string{"Note", note})
	}
	out.table(rows)
	out.printf("\nVerified: %s\n", v.meaning())
	if len(v.Solutions) > 1 {
		out.printf("\nThese subsets are feasible, and %s:\n", othersText(v.Rest, v.Singular))
		printSolutions(out, v.Solutions)
	}
}

func (v *verification) meaning() string {
	switch {
	case v.Infeasible:
		return "no subset satisfies the constraints."
	case math.IsInf(float64(v.UpperBound), -1):
		return "any subset that satisfies the constraints is singular."
	case len(v.Selected) == 0 && !v.UpperBound.Finite():
		return "the proof is well formed, but it claims no subset and no bound."
	case len(v.Selected) == 0:
		return "no feasible subset is above the upper bound. The proof holds no subset."
	case v.Gap <= 0:
		return "the subset is feasible, and optimal: no feasible subset is higher."
	case v.Optimal:
		return fmt.Sprintf("the subset is feasible, and optimal: no feasible subset is more than %s higher.", gapText(v.Gap))
	case !v.Gap.Finite():
		return "the subset is feasible. The proof gives no upper bound."
	}
	return fmt.Sprintf("the subset is feasible, and no feasible subset is more than %s higher.\nThe proof shows no more than that.", gapText(v.Gap))
}
