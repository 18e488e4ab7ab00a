package cli

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/call"
)

// served is what a call has said, but for its progress.
type served struct {
	call.Reply
	failure messageEvent
	notes   []string
}

// serve sends a request and its numbers, and keeps the input open.
func serve(t *testing.T, request string, numbers ...float64) (s served) {
	t.Helper()
	var in, out bytes.Buffer
	require.NoError(t, json.Compact(&in, []byte(request)))
	in.WriteByte('\n')
	require.NoError(t, binary.Write(&in, binary.LittleEndian, numbers))
	open, closer := io.Pipe()
	defer func() { _ = closer.Close() }()
	require.NoError(t, (&callCommand{out: &out}).run(t.Context(), bufio.NewReader(io.MultiReader(&in, open))))
	for line := range strings.Lines(out.String()) {
		switch e := decoded[messageEvent](t, line); e.Event {
		case "result":
			s.Reply = decoded[call.Reply](t, line)
		case "error":
			s.failure = e
		case "note":
			s.notes = append(s.notes, e.Message)
		}
	}
	return s
}

func TestCallCountsTheCallersSites(t *testing.T) {
	gap := math.NaN()
	s := serve(t, `{"command": "evaluate", "wants": {"predictor": true, "report": true},
		"keywords": {"observations": true, "subset": [1]},
		"tables": [{"keyword": "data", "rows": 4, "numeric": 3}]}`,
		gap, gap, gap, 1,
		1, 2, 3, 4,
		12, 14, 16, 18)
	require.Empty(t, s.failure)
	got := decoded[struct {
		Selected  []int
		Remaining []*float64 `json:"remaining_variances"`
	}](t, string(s.Result))
	require.Equal(t, []int{1}, got.Selected)
	require.Equal(t, []int{0}, s.Dropped)
	require.Empty(t, s.SiteNames)
	require.Len(t, got.Remaining, 3)
	require.Nil(t, got.Remaining[0])
	require.InDelta(t, 2, float64(s.Predictor.Weights[0][2]), 1e-12)
	require.InDelta(t, 10, float64(s.Predictor.Intercepts[2]), 1e-12)
	require.Contains(t, s.Report, "<html")
}

func TestCallTellsNamesFromIndices(t *testing.T) {
	for subset, want := range map[string][]int{`[1]`: {1}, `"1"`: {3}, `["1-2", 3]`: {2, 3}, `"a, b"`: {1}} {
		s := serve(t, `{"command": "evaluate", "from": 1, "keywords": {"subset": `+subset+`}, "tables": [{"keyword": "data",
			"rows": 3, "numeric": 3, "columns": [{"name": "a, b"}, {"name": "1-2"}, {"name": "1"}]}]}`,
			1, 0, 0, 0, 2, 0, 0, 0, 3)
		require.Equal(t, want, decoded[result](t, string(s.Result)).Selected, subset)
	}
}

func TestCallRefuses(t *testing.T) {
	const identity = `"tables": [{"keyword": "data", "rows": 2, "numeric": 2}]`
	for request, cause := range map[string]string{
		`{"command": "submit"}`:                      "must be one of",
		`{"command": "solve", "keywords": {"s": 1}}`: "`data` is missing",
		`{"command": "solve", "tables": [{"keyword": "data", "rows": 2000000000, "numeric": 2000000000}]}`: "too large",
		`{"command": "solve", "tables": [{"keyword": "data", "rows": 2, "columns": [{"text": ["a"]}]}]}`:   "do not all have 2 rows",
		`{"command": "solve", "tables": [{"keyword": "data", "rows": 2, "numeric": 2, "columns": [{}]}]}`:  "said to be numeric",
		`{"command": "solve", "keywords": {"s": 1, "job": "x"}, ` + identity + `}`:                         `no keyword "job"`,
		`{"command": "solve", "keywords": {"s": 1, "seed": -1}, ` + identity + `}`:                         "not negative",
		`{"command": "solve", "keywords": {"s": 1, "keep": [null]}, ` + identity + `}`:                     "neither an index nor a name",
		`{"command": "solve", "keywords": {"s": 1, "keep": [0.5]}, ` + identity + `}`:                      "neither an index nor a name",
		`{"command": "solve", "keywords": {"s": 1, "skip": 1}, ` + identity + `}`:                          "describe a file",
		`{"command": "solve", "keywords": {"s": 1, "checkpoint_every": 1e-5}, ` + identity + `}`:           "`checkpoint_every` needs `checkpoint`",
	} {
		var numbers []float64
		if strings.Contains(request, identity) {
			numbers = []float64{1, 0, 0, 1}
		}
		s := serve(t, request, numbers...)
		require.Contains(t, s.failure.Message, cause, request)
		require.Empty(t, s.Result, request)
	}
}

func TestMessagesSpeakOfKeywords(t *testing.T) {
	q := call.Request{True: "True", Tables: []call.Table{{Keyword: "data"}}}
	for text, want := range map[string]string{
		"--shrinkage auto helps; add --observations":                        `shrinkage="auto" helps; add observations=True`,
		"too many (--max-missing); -s is missing":                           "too many (`max_missing`); `s` is missing",
		"add --missing-code=-999.5, or --skip 2.":                           "add missing_code=-999.5, or skip=2.",
		`site " --keep" of a--keep.csv; --unknown`:                          `site " --keep" of a--keep.csv; --unknown`,
		"<data>: line 3, column 2: entry (1, 2)":                            "data: row 2, column 1: entry [0, 1]",
		`site "3" is kept; site 4 (counting from 1) is not`:                 "site at index 2 is kept; site at index 3 is not",
		"feature 1 of site 3 is NaN":                                        "feature 0 of the site at index 2 is NaN",
		"give --coordinates lon=u,lat=v":                                    `give coordinates="lon=u,lat=v"`,
		"sites.csv: line 3, column 2":                                       "sites.csv: line 3, column 2",
		"add\n  --layout long --site-column 'it'\\''s' --time-column 2\nIf": "add\n  layout=\"long\", site_column=\"it's\", time_column=\"2\"\nIf",
	} {
		require.Equal(t, want, q.Reword(text, commandFlags("solve")))
	}
	q.Tables = append(q.Tables, call.Table{Keyword: "sites"})
	require.Equal(t, `site "3"`, q.Reword(`site "3"`, commandFlags("solve")), "a table of sites may name one so")
}
