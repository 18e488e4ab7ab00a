package mesp_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/mesp-solver/mesp"

// projectImports returns what each package imports of the project, in any build. The root is "mesp".
func projectImports(t *testing.T) map[string][]string {
	imports := map[string][]string{}
	name := func(folder string) string { return strings.TrimPrefix(path.Join("mesp", folder), "mesp/") }
	require.NoError(t, filepath.WalkDir(".", func(file string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{".git", "bindings", "build"}, file) {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") {
			return err
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly)
		require.NoError(t, err)
		from := name(filepath.ToSlash(filepath.Dir(file)))
		imports[from] = append(imports[from], from)
		for _, spec := range parsed.Imports {
			imported, err := strconv.Unquote(spec.Path.Value)
			require.NoError(t, err)
			if folder, own := strings.CutPrefix(imported, module); own {
				imports[from] = append(imports[from], name(folder))
			}
		}
		return nil
	}))
	return imports
}

// tableRows returns the row of each package in the table of docs/architecture.md.
func tableRows(t *testing.T) map[string]int {
	page, err := os.ReadFile("docs/architecture.md")
	require.NoError(t, err)
	rows := map[string]int{}
	for row, cell := range regexp.MustCompile("(?m)^\\| (`[^|]*)\\|").FindAllStringSubmatch(string(page), -1) {
		for _, name := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(cell[1], -1) {
			rows[name[1]] = row
		}
	}
	return rows
}

// entry returns the name under which the table lists a package: its own, or a folder's followed by "/…".
func entry(t *testing.T, rows map[string]int, name string) string {
	if _, listed := rows[name]; listed {
		return name
	}
	for folder := name; folder != "."; folder = path.Dir(folder) {
		if _, listed := rows[folder+"/…"]; listed {
			return folder + "/…"
		}
	}
	t.Errorf("docs/architecture.md does not list %s", name)
	return name
}

func TestImportsPointDownTheTable(t *testing.T) {
	rows, imports := tableRows(t), projectImports(t)
	require.Greater(t, len(imports), 30)
	for name, imported := range imports {
		from := entry(t, rows, name)
		for _, other := range imported {
			if to := entry(t, rows, other); to != from {
				assert.Greater(t, rows[to], rows[from], "%s imports %s", name, other)
			}
		}
	}
}

func TestTheTreeImportsNoMathematics(t *testing.T) {
	for _, imported := range projectImports(t)["internal/search"] {
		assert.Regexp(t, "^internal/(search|criterion|instance|proof)$", imported)
	}
}
