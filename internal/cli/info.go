package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp/internal/input"
)

// shownNames is how many names or constraints the text lists before it only counts them.
const shownNames = 6

type information struct {
	Path         string   `json:"path"`
	Format       string   `json:"format"`
	Precision    string   `json:"precision"`
	N            int      `json:"n"`
	Observations int      `json:"observations"`
	Rank         *int     `json:"rank"`
	Condition    number   `json:"condition"`
	Smallest     number   `json:"smallest_eigenvalue"`
	Largest      number   `json:"largest_eigenvalue"`
	Indefinite   *bool    `json:"indefinite"`
	Constant     *int     `json:"constant_sites"`
	Names        []string `json:"names"`
	Dropped      []string `json:"dropped"`
	Columns      []string `json:"columns"`
	Constraints  []string `json:"constraints"`
	Kept         []int    `json:"kept"`
	Excluded     []int    `json:"excluded"`
	Notes        []string `json:"notes"`
}

type infoCommand struct {
	*app
	spectrum bool
}

func newInfoCommand(a *app) *cobra.Command {
	c := &infoCommand{app: a}
	command := &cobra.Command{
		Use:   "info FILE",
		Short: "Show how a file is read: order, rank, condition",
		Long: `Show how a file is read, and what was skipped, dropped or assumed. Rank, condition and
definiteness are judged on the correlation scale, at the precision of the file.`,
		Example: `  mesp-ipopt info covariance.mat
  mesp-ipopt info readings.csv --observations --sites sites.csv`,
		Args: arguments("FILE"),
		RunE: a.action(c.run),
	}
	command.Flags().BoolVar(&c.spectrum, "spectrum", false, fmt.Sprintf("compute the eigenvalues even above order %d", input.LargeOrder))
	command.Flags().StringVarP(&a.input.sizes, "size", "s", "", "also check that `S` sites can be asked for")
	a.addInputFlags(command.Flags())
	return command
}

func (c *infoCommand) run(args []string) error {
	path := args[0]
	if err := c.checkFiles(nil, path); err != nil {
		return err
	}
	in, err := c.read(path)
	if err != nil {
		return err
	}
	out, err := abandonable(c.ctx, func() (*information, error) { return describeInput(in, c.spectrum) })
	if err != nil {
		return err
	}
	if c.json {
		printJSON(c.out, out)
	} else {
		out.print(c.out)
	}
	if c.given("size") {
		s, err := parseSize(c.input.sizes)
		if err == nil {
			_, err = in.Problem(s)
		}
		return err
	}
	return nil
}

func describeInput(in *input.Input, wantSpectrum bool) (*information, error) {
	spectrum, err := in.Spectrum(wantSpectrum)
	if err != nil {
		return nil, err
	}
	m, unknown := in.Matrix, number(math.NaN())
	out := &information{
		Path:         m.Path,
		Format:       m.Format,
		Precision:    m.Precision.String(),
		N:            in.Sites.Len(),
		Observations: m.Observations,
		Condition:    unknown,
		Smallest:     unknown,
		Largest:      unknown,
		Names:        append([]string{}, in.Sites.Names...),
		Dropped:      append([]string{}, m.Dropped...),
		Columns:      []string{},
		Constraints:  append([]string{}, in.Constraints.Labels...),
		Kept:         fromOne(in.Keep),
		Excluded:     fromOne(in.Exclude),
		Notes:        in.Notes(),
	}
	if apart := in.Constraints.Spacing; apart != nil {
		out.Constraints = append(out.Constraints, apart.Label)
	}
	for _, column := range in.Sites.Columns {
		out.Columns = append(out.Columns, column.Name)
	}
	if spectrum != nil {
		out.Rank = &spectrum.Rank
		out.Indefinite = &spectrum.Indefinite
		out.Constant = &spectrum.Constant
		out.Condition = number(spectrum.Condition)
		out.Smallest, out.Largest = number(spectrum.Smallest), number(spectrum.Largest)
	}
	return out, nil
}

func (in *information) print(out *printer) {
	rows := [][]string{{"File", in.Path}, {"Format", in.Format}, {"Precision", in.Precision}, {"Order", strconv.Itoa(in.N)}}
	add := func(label, value string) {
		if value != "" && value != "0" {
			rows = append(rows, []string{label, value})
		}
	}
	add("Times", strconv.Itoa(in.Observations))
	if in.Rank == nil {
		add("Rank", "not computed at this order; --spectrum does so")
	} else {
		kind, condition := "positive definite", formatted("%.3g on the correlation scale", in.Condition)
		if *in.Indefinite {
			kind = "not positive semidefinite; --repair uses the nearest matrix that is"
		} else if *in.Rank < in.N {
			kind, condition = "positive semidefinite, singular", "infinite"
		}
		rows = append(rows, []string{"Rank", strconv.Itoa(*in.Rank)}, []string{"Matrix", kind}, []string{"Condition", condition},
			[]string{"Eigenvalues", fmt.Sprintf("%.6g to %.6g", in.Smallest, in.Largest)})
		add("Constant sites", strconv.Itoa(*in.Constant))
	}
	add("Names", abridge(in.Names))
	add("Dropped", abridge(in.Dropped))
	add("Site columns", strings.Join(in.Columns, ", "))
	add("Constraints", abridge(in.Constraints))
	add("Kept", abridge(strings.Fields(joinNumbers(in.Kept))))
	add("Excluded", abridge(strings.Fields(joinNumbers(in.Excluded))))
	for _, note := range in.Notes {
		add("Note", note)
	}
	out.table(rows)
}

func abridge(list []string) string {
	if len(list) <= shownNames {
		return strings.Join(list, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(list[:shownNames], ", "), len(list)-shownNames)
}
