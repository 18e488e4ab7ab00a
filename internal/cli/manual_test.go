package cli

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheManualsWalkThroughRunsAsShown(t *testing.T) {
	manual := strings.ReplaceAll(content(t, "../../docs/usage.md"), "\\\n", "")
	examples, err := filepath.Abs("../../examples")
	require.NoError(t, err)
	t.Chdir(t.TempDir())

	var printed strings.Builder
	commands := regexp.MustCompile(`(?m)^mesp-ipopt (\w+ examples/.*)$`).FindAllStringSubmatch(manual, -1)
	require.Len(t, commands, 5)
	for _, command := range commands {
		var paths []string
		line := regexp.MustCompile(`examples/\S+`).ReplaceAllStringFunc(command[1], func(path string) string {
			paths = append(paths, filepath.Join(examples, filepath.Base(path)))
			return "_"
		})
		printed.WriteString(succeed(t, strings.ReplaceAll(line, "'", ""), paths...).stdout)
	}

	// The gap, the work and the bound on the other subsets depend on the path that the search takes.
	varying := regexp.MustCompile(`^(Gap|Time|Proven optimal|The best subsets)`)
	shown := regexp.MustCompile("(?s)```\n(Problem .*?)```").FindStringSubmatch(manual)[1]
	for line := range strings.Lines(shown) {
		if !varying.MatchString(line) {
			assert.Contains(t, printed.String(), line)
		}
	}
	assert.FileExists(t, "design-map.png")
}
