package cli

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

// releasedList holds what scripts may rely on, a line each. It was written at a9864ed.
const releasedList = "testdata/released.txt"

var extendReleased = flag.Bool("extend-released", false, "add today's commands, flags and fields to "+releasedList)

// surface is a set of lines, each about a command, a flag, a JSON field or a CSV column.
type surface map[string]bool

func (s surface) addf(format string, args ...any) { s[fmt.Sprintf(format, args...)] = true }

func (s surface) addCommands(t *testing.T) {
	root := newApp(t.Context(), nil, nil, nil).rootCommand()
	root.InitDefaultCompletionCmd()
	for _, command := range append(root.Commands(), root) {
		s.addf("command %s", command.Name())
		add := func(f *pflag.Flag) {
			s.addf("flag %s --%s %s", command.Name(), f.Name, f.Value.Type())
			if f.Shorthand != "" {
				s.addf("flag %s -%s --%s", command.Name(), f.Shorthand, f.Name)
			}
		}
		command.LocalFlags().VisitAll(add)
		command.InheritedFlags().VisitAll(add)
	}
}

// addJSON records that path exists and, unless its value is null, its type.
func (s surface) addJSON(t *testing.T, path string, value []byte) {
	s.addf("json %s", path)
	switch value = bytes.TrimSpace(value); value[0] {
	case '{':
		s.addf("json %s object", path)
		for name, field := range decoded[fields](t, string(value)) {
			s.addJSON(t, path+"."+name, field)
		}
	case '[':
		s.addf("json %s array", path)
		for _, item := range decoded[items](t, string(value)) {
			s.addJSON(t, path+"[]", item)
		}
	case '"':
		s.addf("json %s string", path)
	case 't', 'f':
		s.addf("json %s boolean", path)
	case 'n':
	default:
		s.addf("json %s number", path)
	}
}

// addOutputs runs every command in ways that, together, fill in its fields.
func (s surface) addOutputs(t *testing.T) {
	names := map[string]string{
		"MATRIX":     network(t, 30),
		"TINY":       tiny(t),
		"ROW":        file(t, "row.csv", "1,1,0,0,1\n"),
		"IMPOSSIBLE": file(t, "impossible.csv", "1,1,1,1,1\n"),
		"GAPS":       file(t, "gaps.csv", "a,b,c,d\n1,2,NA,4\n2,1,NA,3\n4,4,NA,1\n3,7,1,2\n5,3,NA,9\n"),
		"PROOF":      temporary(t, "proof"),
		"JOB":        temporary(t, "job"),
		"SWEEP":      temporary(t, "sweep"),
		"NEW":        temporary(t, "new"),
	}
	run := func(line string) string {
		var paths []string
		words := strings.Fields(line)
		for i, word := range words {
			if path, ok := names[word]; ok {
				words[i] = "_"
				paths = append(paths, path)
			}
		}
		o := execute(t, strings.Join(words, " "), paths...)
		require.NotEmpty(t, o.stdout, "%s: %s", line, o.stderr)
		return o.stdout
	}
	const rules = " --observations --sites " + sites + " --require cost<=75 --keep 2 --exclude 1"
	for _, c := range [][2]string{
		{"example", ""},
		{"solve", "solve " + readings + rules + " -s 3 --top 2 --proof PROOF"},
		{"solve", "solve GAPS --observations -s 1"},
		{"verify", "verify " + readings + " PROOF" + rules},
		{"rejection", "verify TINY PROOF"},
		{"heuristic", "heuristic MATRIX -s 3"},
		{"fix", "fix MATRIX -s 3 --keep 1 --solver newton"},
		{"bound", "bound TINY -s 2 --bound fact,fact+linx --dual --constraints ROW --solver newton"},
		{"bound", "bound TINY -s 2 --bound fact --constraints IMPOSSIBLE --solver newton"},
		{"sweep", "sweep TINY -s 1:2 --bound fact,fact+linx"},
		{"sweep-solve", "sweep MATRIX -s 1:2 --solve --top 2"},
		{"info", "info " + readings + rules},
		{"info", "info GAPS --observations"},
		{"split", "split MATRIX --parts 3 --top 2 --out JOB " + weak},
		{"part", "solve --job JOB --part 1 --node-limit 1 --threads 1"},
		{"merge", "merge JOB"},
		{"split", "split TINY --sweep -s 1:2 --parts 1 --bound fact --out SWEEP"},
		{"sweep-part", "sweep --job SWEEP --part 1"},
		{"merge-sweep", "merge SWEEP"},
		{"submit", "submit TINY -s 2 --parts 2 --out NEW --dry-run"},
		{"bench", "bench TINY -s 2 --bound fact --columns newton-gonum,lbfgs --constraints ROW"},
		{"version", "version"},
	} {
		s.addJSON(t, c[0], []byte(run(c[1]+" --json")))
	}
	// The keys of the scripts are paths.
	maps.DeleteFunc(s, func(line string, _ bool) bool { return strings.HasPrefix(line, "json submit.scripts.") })
	for name, flags := range map[string]string{"sweep": "--bound fact", "sweep-solve": "--solve"} {
		header, _, _ := strings.Cut(run("sweep TINY -s 1:2 --csv "+flags), "\n")
		for i, column := range strings.Split(header, ",") {
			s.addf("csv %s %02d %s", name, i+1, column)
		}
	}
}

// lacks lists the lines of released that are gone. A changed type is a line that is gone.
func (s surface) lacks(released string) (gone []string) {
	for line := range strings.Lines(released) {
		line = strings.TrimSpace(line)
		// Without cgo the libraries' versions are null, and so have no type.
		library := strings.HasSuffix(line, " string") && (strings.Contains(line, ".ipopt ") || strings.Contains(line, ".openblas"))
		if !s[line] && (mesp.Native() || !library) {
			gone = append(gone, line)
		}
	}
	return gone
}

func TestReleasedCommandsFlagsAndFieldsRemain(t *testing.T) {
	today := surface{}
	today.addCommands(t)
	today.addOutputs(t)
	require.Empty(t, today.lacks(content(t, releasedList)))
	if *extendReleased {
		lines := strings.Join(slices.Sorted(maps.Keys(today)), "\n")
		require.NoError(t, os.WriteFile(releasedList, []byte(lines+"\n"), 0o600))
	}
}

func TestOnlyAdditionsToTheJSONPass(t *testing.T) {
	const released = "json x.gap\njson x.gap number\njson x.selected[] number\n"
	for text, gone := range map[string]int{
		`{"gap": 1, "selected": [1], "new": true}`: 0,
		`{"gap": "1", "selected": [1]}`:            1,
		`{"gap": 1, "selected": ["a"]}`:            1,
		`{"selected": [1]}`:                        2,
	} {
		today := surface{}
		today.addJSON(t, "x", []byte(text))
		assert.Len(t, today.lacks(released), gone, text)
	}
}
