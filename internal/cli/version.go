package cli

import (
	"runtime"
	"runtime/debug"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mesp-solver/mesp/native"
)

// version is set by the linker; see the Makefile.
var version string

func programVersion() string {
	if version != "" {
		return version
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

// build describes the program and its libraries. Those that it lacks are null.
type build struct {
	Version  string  `json:"version"`
	Go       string  `json:"go"`
	Platform string  `json:"platform"`
	Ipopt    *string `json:"ipopt"`
	OpenBLAS *string `json:"openblas"`
	Kernel   *string `json:"openblas_kernel"`
	Threads  int     `json:"threads"`
}

func (a *app) build() build {
	b := build{Version: programVersion(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH, Threads: a.threads}
	if native.Available {
		b.Ipopt, b.OpenBLAS, b.Kernel = new(native.IpoptVersion()), new(native.OpenBLASConfig()), new(native.OpenBLASCore())
	}
	return b
}

func (a *app) printBuild(b build) {
	rows := [][]string{{program, b.Version}, {"Go", b.Go + " " + b.Platform}}
	if b.Ipopt == nil {
		rows = append(rows, []string{"Libraries", "none: a pure-Go build, on gonum's kernels and without Ipopt"})
	} else {
		rows = append(rows, []string{"Ipopt", *b.Ipopt}, []string{"OpenBLAS", *b.OpenBLAS}, []string{"OpenBLAS kernel", *b.Kernel})
	}
	a.out.table(append(rows, []string{"Threads", strconv.Itoa(b.Threads)}))
}

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Show the versions, and the OpenBLAS kernel in use",
		Long: `Show the versions of the program and its libraries, and the kernel that OpenBLAS chose.
An OpenBLAS that is older than the processor may fall back to a slow generic kernel.`,
		Example: "  mesp-ipopt version\n  mesp-ipopt version --json",
		Args:    arguments(),
		RunE: a.action(func([]string) error {
			if a.json {
				printJSON(a.out, a.build())
			} else {
				a.printBuild(a.build())
			}
			return nil
		}),
	}
}
