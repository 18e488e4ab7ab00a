//go:build cgo

package native

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"sync"
)

// ipoptVariable names Ipopt's shared library, or its folder, in place of the search.
const ipoptVariable = "MESP_IPOPT"

// ipoptFolder is where the build found Ipopt. The linker sets it; see scripts/go-native.sh.
var ipoptFolder string

// ipoptNames are the library's names, the newest interface first.
var ipoptNames = []string{
	"libipopt.so.3", "libipopt.so.1", "libipopt.so.0", "libipopt.so",
	"libipopt.3.dylib", "libipopt.dylib",
}

// unavailable is why this process has no Ipopt.
type unavailable struct{ reason string }

func (e unavailable) Error() string {
	return e.reason + ". The solver newton works without Ipopt"
}

func (unavailable) Is(target error) bool { return target == ErrUnavailable }

// ipoptFile finds the library without loading it, which the dynamic linker's own search cannot do.
var ipoptFile = sync.OnceValues(func() (string, error) {
	given := os.Getenv(ipoptVariable)
	if given == "" {
		if path := firstLibrary(libraryFolders()); path != "" {
			return path, nil
		}
		return "", unavailable{"Ipopt's shared library was not found; install it, or name it in " + ipoptVariable}
	}
	if isFile(given) {
		return filepath.Abs(given)
	}
	if path := firstLibrary([]string{given}); path != "" {
		return filepath.Abs(path)
	}
	return "", unavailable{fmt.Sprintf("%s is %s, where Ipopt's shared library was not found", ipoptVariable, given)}
})

// HasIpopt reports whether Ipopt's library is found. It loads nothing, and is far quicker than FindLibraries.
func HasIpopt() bool {
	_, err := ipoptFile()
	return err == nil
}

func libraryFolders() []string {
	machines := map[string]string{"amd64": "x86_64", "arm64": "aarch64", "ppc64le": "powerpc64le"}
	machine, renamed := machines[runtime.GOARCH]
	if !renamed {
		machine = runtime.GOARCH
	}
	folders := slices.Concat(
		filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")),
		filepath.SplitList(os.Getenv("DYLD_LIBRARY_PATH")),
		[]string{ipoptFolder, "/usr/local/lib64", "/usr/local/lib", "/opt/homebrew/lib"},
		[]string{"/usr/lib/" + machine + "-linux-gnu", "/usr/lib64", "/usr/lib"},
	)
	// No code is loaded from the working folder unasked.
	return slices.DeleteFunc(folders, func(folder string) bool { return !filepath.IsAbs(folder) })
}

func firstLibrary(folders []string) string {
	for _, folder := range folders {
		for _, name := range ipoptNames {
			if path := filepath.Join(folder, name); isFile(path) {
				return path
			}
		}
	}
	return ""
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// IpoptVersion returns the version of the Ipopt that would be loaded, "unknown" if its file does not
// say, or "" if there is none. It reads the first line of Ipopt's log from the file, and loads nothing.
func IpoptVersion() string {
	path, err := ipoptFile()
	if err != nil {
		return ""
	}
	code, err := os.ReadFile(path)
	match := regexp.MustCompile(`This is Ipopt version (\w[\w.]*)`).FindSubmatch(code)
	if err != nil || match == nil {
		return "unknown"
	}
	return string(match[1])
}
