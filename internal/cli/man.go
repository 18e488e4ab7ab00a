package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newManCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:    "man",
		Short:  "Print the man page",
		Hidden: true,
		Args:   arguments(),
		RunE: a.action(func([]string) error {
			printManPage(a.out, a.command.Root())
			return nil
		}),
	}
}

// roff escapes text, so that no line of it is taken for a request.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "\n\n", "\n.PP\n\\&", "\n", "\n\\&").Replace(text)
}

// printManPage describes every command on one page. The input flags, which most share, come once.
func printManPage(out *printer, root *cobra.Command) {
	flags := func(set *pflag.FlagSet) {
		set.VisitAll(func(f *pflag.Flag) {
			name := "--" + f.Name
			if f.Shorthand != "" {
				name = "-" + f.Shorthand + ", " + name
			}
			value, usage := pflag.UnquoteUsage(f)
			out.printf(".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(name), roff(value), roff(usage))
		})
	}
	describe := func(c *cobra.Command) {
		out.printf("%s\n.PP\n.nf\n%s\n.fi\n", roff(c.Long), roff(c.Example))
	}
	out.printf(".TH MESP\\-IPOPT 1 \"\" \"%s\" \"User Commands\"\n", roff(program+" "+programVersion()))
	out.printf(".SH NAME\nmesp\\-ipopt \\- %s\n", strings.ToLower(root.Short))
	out.printf(".SH SYNOPSIS\n.B mesp\\-ipopt\n\\fICOMMAND FILE\\fR \\fB\\-s\\fR \\fIS\\fR [\\fIflags\\fR]\n.SH DESCRIPTION\n")
	describe(root)
	out.printf(".SH COMMANDS\n")
	for _, c := range root.Commands() {
		if c.IsAvailableCommand() && c.Example != "" {
			out.printf(".SS %s\n", roff(c.Use))
			describe(c)
			own, _ := groupFlags(c)
			flags(own)
		}
	}
	out.printf(".SH COMMON FLAGS\n")
	flags(root.PersistentFlags())
	out.printf(".SH INPUT FLAGS\n")
	flags(inputFlagSet())
}
