package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp"
)

// optimalGap is the gap within which verify calls a subset optimal: the default of solve.
const optimalGap = 1e-6

type verification struct {
	Verified    bool       `json:"verified"`
	N           int        `json:"n"`
	S           int        `json:"s"`
	Constraints int        `json:"constraints"`
	Kept        []int      `json:"kept"`
	Excluded    []int      `json:"excluded"`
	Optimal     bool       `json:"optimal"`
	Infeasible  bool       `json:"infeasible"`
	Selected    []int      `json:"selected"`
	Names       []string   `json:"names"`
	LowerBound  number     `json:"lower_bound"`
	UpperBound  number     `json:"upper_bound"`
	Gap         number     `json:"gap"`
	Solutions   []solution `json:"solutions"`
	Rest        number     `json:"rest"`
	Nodes       int        `json:"nodes"`
	Steps       int        `json:"steps"`
	Seconds     float64    `json:"seconds"`
}

type rejection struct {
	Verified bool   `json:"verified"`
	Reason   string `json:"reason"`
}

func (a *app) verifyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "verify FILE PROOF",
		Short: "Recheck a proof against your own matrix",
		Long: `Recheck a proof of solve, merge or bound with a checker that shares no mathematics with
the solver. Give the same input, constraint and site flags as when the proof was made;
s comes from the proof. If a step fails, it is named and the exit status is 1.`,
		Example: `  mesp-ipopt verify covariance.mat run.proof
  mesp-ipopt verify readings.csv run.proof --observations --sites sites.csv --require 'cost<=100'`,
		Args: arguments("FILE", "PROOF"),
		RunE: a.action(func(args []string) error {
			err := a.verify(args[0], args[1])
			if rejected, ok := errors.AsType[*mesp.ProofError](err); ok && a.json {
				printJSON(a.out, rejection{Reason: rejected.Reason})
			}
			return err
		}),
	}
	command.Flags().StringVarP(&a.input.sizes, "size", "s", "", "accept only a proof about `S` sites")
	a.addInputFlags(command.Flags())
	return command
}

func (a *app) verify(path, proofPath string) error {
	if err := a.checkFiles(nil, path, proofPath); err != nil {
		return err
	}
	proof, err := openInput(proofPath)
	if err != nil {
		return err
	}
	defer func() { _ = proof.Close() }()
	var start bytes.Buffer // a pipe cannot be read twice
	in, err := a.loadProven(path, io.TeeReader(proof, &start))
	if err != nil {
		return err
	}
	v, err := mesp.Verify(a.ctx, in.Problem, io.MultiReader(&start, proof), mesp.VerifyOptions{Threads: a.threads})
	if err != nil {
		return err
	}
	keep, exclude := in.Fixed()
	gap := v.UpperBound - v.LowerBound
	out := verification{Verified: true, N: v.N, S: v.S, Constraints: v.Constraints, Kept: fromOne(keep), Excluded: fromOne(exclude),
		Optimal: gap <= optimalGap, Infeasible: math.IsInf(v.UpperBound, -1), Selected: []int{}, Names: []string{},
		LowerBound: number(v.LowerBound), UpperBound: number(v.UpperBound), Gap: number(gap), Solutions: in.solutions(v.Solutions),
		Rest: number(v.Rest), Nodes: v.Nodes, Steps: v.Steps, Seconds: v.Elapsed.Seconds()}
	for _, s := range out.Solutions {
		if s.Value == out.LowerBound {
			out.Selected, out.Names = s.Selected, s.Names
			break
		}
	}
	if a.json {
		printJSON(a.out, out)
	} else {
		a.printVerification(in, &out)
	}
	return nil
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
func (a *app) loadProven(path string, proof io.Reader) (*instance, error) {
	read, err := a.read(path)
	if err != nil {
		return nil, err
	}
	n, s, err := mesp.ProofSize(proof)
	if err != nil {
		return nil, err
	}
	if n != read.sites.Len() || s < 1 || s >= n {
		return nil, &mesp.ProofError{Reason: fmt.Sprintf("it is about %d of %d sites, and %s has %d", s, n, path, read.sites.Len())}
	}
	if a.given("size") {
		wanted, err := parseSize(a.input.sizes)
		if err != nil {
			return nil, err
		}
		if wanted != s {
			return nil, &mesp.ProofError{Reason: fmt.Sprintf("it is about s = %d, not %d", s, wanted)}
		}
	}
	return a.pose(read, s)
}

func (a *app) printVerification(in *instance, v *verification) {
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
	a.out.table(append(rows, []string{"Checked", fmt.Sprintf("%s and %s in %s s", count(v.Nodes, "node"), count(v.Steps, "step"), secondsText(v.Seconds))}))
	a.out.printf("\nVerified: %s\n", v.meaning())
	if len(v.Solutions) > 1 {
		others := "no other subset is feasible"
		if !math.IsInf(float64(v.Rest), -1) {
			others = fmt.Sprintf("no other feasible subset is above %.6f", v.Rest)
		}
		a.out.printf("\nThese subsets are feasible, and %s:\n", others)
		a.printSolutions(v.Solutions)
	}
}

func (v *verification) meaning() string {
	switch {
	case v.Infeasible:
		return "no subset satisfies the constraints."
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
