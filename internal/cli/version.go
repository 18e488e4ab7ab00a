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

	// The files that serve the calls. OpenBLAS is null if they are another library's.
	IpoptLibrary  *string `json:"ipopt_library"`
	BLASLibrary   *string `json:"blas_library"`
	LAPACKLibrary *string `json:"lapack_library"`
	Threading     *string `json:"openblas_threading"`
}

func thisBuild(threads int) build {
	b := build{Version: programVersion(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH, Threads: threads}
	found := native.FindLibraries()
	if native.Available {
		b.BLASLibrary, b.LAPACKLibrary = &found.BLAS, &found.LAPACK
	}
	if found.OpenBLAS {
		b.OpenBLAS, b.Kernel = new(native.OpenBLASConfig()), new(native.OpenBLASCore())
		b.Threading = &found.Threading
	}
	if found.Ipopt != "" {
		b.Ipopt, b.IpoptLibrary = new(native.IpoptVersion()), &found.Ipopt
	}
	return b
}

func (b build) print(out *printer) {
	rows := [][]string{{program, b.Version}, {"Go", b.Go + " " + b.Platform}}
	rows = append(rows, b.libraryRows()...)
	out.table(append(rows, []string{"Threads", strconv.Itoa(b.Threads)}))
}

func (b build) libraryRows() (rows [][]string) {
	add := func(name, value string) { rows = append(rows, []string{name, plain(value)}) }
	if b.BLASLibrary == nil {
		add("Libraries", "none: a pure-Go build, on gonum's kernels and without Ipopt")
		return rows
	}
	if b.Ipopt == nil {
		add("Ipopt", "not found; the solver is newton")
	} else {
		add("Ipopt", *b.Ipopt)
		add("Ipopt library", *b.IpoptLibrary)
	}
	if b.OpenBLAS == nil {
		add("OpenBLAS", "not in use: another library is loaded ahead of it")
	} else {
		add("OpenBLAS", *b.OpenBLAS)
		add("OpenBLAS kernel", *b.Kernel)
		add("OpenBLAS threading", *b.Threading)
	}
	add("BLAS library", *b.BLASLibrary)
	add("LAPACK library", *b.LAPACKLibrary)
	return rows
}

func newVersionCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Show the versions, and the OpenBLAS kernel in use",
		Long: `Show the versions of the program and its libraries, the files that serve the calls of BLAS
and LAPACK, and the kernel that OpenBLAS chose. Ipopt is found, but not started.
An OpenBLAS that is older than the processor may fall back to a slow generic kernel.`,
		Example: "  mesp-ipopt version\n  mesp-ipopt version --json",
		Args:    arguments(),
		RunE: a.action(func([]string) error {
			if a.json {
				printJSON(a.out, thisBuild(a.threads))
			} else {
				thisBuild(a.threads).print(a.out)
			}
			return nil
		}),
	}
}
