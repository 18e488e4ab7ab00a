package call

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/message"
)

var (
	// withheld are the flags that are no keywords: they shape the streams, or belong to batch jobs.
	withheld = []string{"help", "json", "csv", "events", "quiet", "job", "part"}
	// siteFlags take lists of sites.
	siteFlags = []string{"keep", "exclude", "subset", "targets"}
	// columnFlags take columns of a table, by heading or by number.
	columnFlags = []string{"site-column", "time-column", "value-column", "ignore-columns", "use-columns", "coordinates"}
	// sheetFlags take a sheet, by name or by number.
	sheetFlags = []string{"sheet", "sites-sheet", "constraints-sheet"}
	// tableKeywords take a table in place of a path.
	tableKeywords = []string{"data", "sites", "constraints", "prior", "point"}
)

// ErrKeyword marks a keyword that the command does not have.
var ErrKeyword = errors.New("no keyword")

// Keyword returns that of a flag, or "" if it is withheld.
func Keyword(flag string) string {
	switch {
	case slices.Contains(withheld, flag):
		return ""
	case flag == "size":
		return "s"
	}
	return strings.ReplaceAll(flag, "-", "_")
}

func flagName(keyword string) string {
	if keyword == "s" {
		return "size"
	}
	return strings.ReplaceAll(keyword, "_", "-")
}

// Arguments returns the command line of the request. It tries each value on flags, which are the command's.
func (q *Request) Arguments(flags *pflag.FlagSet) ([]string, error) {
	values := map[string]json.RawMessage{}
	maps.Copy(values, q.Keywords)
	for _, t := range q.Tables {
		if !slices.Contains(tableKeywords, t.Keyword) {
			return nil, fmt.Errorf("`%s` takes no table", t.Keyword)
		}
		values[t.Keyword] = json.RawMessage(strconv.Quote(tablePath(t.Keyword)))
	}
	paths, err := q.takePaths(values)
	if err != nil {
		return nil, err
	}
	given, known := slices.Sorted(maps.Keys(values)), keywords(flags)
	unknown := slices.DeleteFunc(slices.Clone(given), func(keyword string) bool { return slices.Contains(known, keyword) })
	if len(unknown) > 0 {
		return nil, fmt.Errorf("%s has %w %s%s", q.Command, ErrKeyword, message.QuoteAll(unknown), message.Suggest(unknown[0], known))
	}
	args := []string{q.Command, "--json", "--events"}
	for _, keyword := range given {
		flag := flags.Lookup(flagName(keyword))
		texts, err := q.flagValues(flag, values[keyword])
		if err != nil {
			return nil, fmt.Errorf("`%s` %w", keyword, err)
		}
		for _, text := range texts {
			if err := flag.Value.Set(text); err != nil {
				return nil, fmt.Errorf("`%s` cannot be %s; %s", keyword, message.Quote(text), expected(flag, err))
			}
			args = append(args, "--"+flag.Name+"="+text)
		}
	}
	return slices.Concat(args, []string{"--"}, paths), nil
}

// takePaths removes and returns the values that the command takes as arguments.
func (q *Request) takePaths(values map[string]json.RawMessage) (paths []string, err error) {
	names := []string{"data"}
	if q.Command == "verify" {
		names = append(names, "proof")
	}
	for _, name := range names {
		var path string
		if json.Unmarshal(values[name], &path) != nil || path == "" {
			return nil, fmt.Errorf("`%s` is missing, or is neither a path nor a table", name)
		}
		delete(values, name)
		paths = append(paths, notStandardInput(path))
	}
	return paths, nil
}

// notStandardInput keeps a file named "-" from standing for the stream that carries the request.
func notStandardInput(path string) string {
	if path == "-" {
		return "./-"
	}
	return path
}

func keywords(flags *pflag.FlagSet) (all []string) {
	flags.VisitAll(func(f *pflag.Flag) {
		if keyword := Keyword(f.Name); keyword != "" {
			all = append(all, keyword)
		}
	})
	return all
}

// expected says what a flag takes, after it has refused a value.
func expected(flag *pflag.Flag, err error) string {
	switch kind := flag.Value.Type(); {
	case !errors.Is(err, strconv.ErrSyntax) && !errors.Is(err, strconv.ErrRange):
		return err.Error()
	case kind == "bool":
		return "it is true or false"
	case strings.HasPrefix(kind, "uint"):
		return "give a whole number that is not negative"
	case strings.HasPrefix(kind, "int"):
		return "give a whole number"
	}
	return "give a number"
}

// flagValues returns a value for each time that the flag is to be given. An error completes "`keyword` ...".
func (q *Request) flagValues(flag *pflag.Flag, value json.RawMessage) ([]string, error) {
	items, err := listItems(value)
	kind := flag.Value.Type()
	switch {
	case err != nil || len(items) == 0:
		return nil, err
	case slices.Contains(siteFlags, flag.Name):
		return []string{input.ExactList{From: q.From, Sites: items}.String()}, nil
	case kind == "bool" && string(value) == "false":
		return nil, nil
	}
	texts := make([]string, len(items))
	for k, item := range items {
		if texts[k], err = q.itemText(flag, item); err != nil {
			return nil, err
		}
	}
	switch {
	case kind == "stringArray":
		return texts, nil
	case kind == "stringSlice", len(texts) > 1:
		var line strings.Builder
		err := csv.NewWriter(&line).WriteAll([][]string{texts})
		return []string{strings.TrimSuffix(line.String(), "\n")}, err
	}
	return texts, nil
}

// listItems takes a single value for a list of one, null for an empty list, and an object for a list of NAME=VALUE.
func listItems(value json.RawMessage) (items []json.RawMessage, err error) {
	if json.Unmarshal(value, &items) == nil {
		return items, nil
	}
	var pairs map[string]json.RawMessage
	if value[0] != '{' {
		return []json.RawMessage{value}, nil
	}
	if err := json.Unmarshal(value, &pairs); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(pairs)) {
		text, _, err := scalarText(pairs[name])
		if err != nil {
			return nil, err
		}
		item, _ := json.Marshal(name + "=" + text)
		items = append(items, item)
	}
	return items, nil
}

// scalarText spells a string, a number or a truth value as the command line does.
func scalarText(item json.RawMessage) (text string, isNumber bool, err error) {
	switch text = string(item); {
	case text == "true":
		return "yes", false, nil
	case text == "false":
		return "no", false, nil
	case text[0] == '"':
		err = json.Unmarshal(item, &text)
		return text, false, err
	case strings.Trim(text, "-0123456789") == "": // a seed may have more digits than a float64
		return text, true, nil
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return "", false, fmt.Errorf("takes strings, numbers and truth values, not %s", message.Quote(text))
	}
	return strconv.FormatFloat(v, 'f', -1, 64), true, nil
}

func (q *Request) itemText(flag *pflag.Flag, item json.RawMessage) (string, error) {
	text, isNumber, err := scalarText(item)
	switch {
	case err != nil:
		return "", err
	case flag.Value.Type() == "bool" && string(item) == "true":
		return "true", nil
	case slices.Contains(tableKeywords, flag.Name):
		return notStandardInput(text), nil
	case slices.Contains(columnFlags, flag.Name):
		return q.column(flag.Name, text, isNumber)
	case isNumber && slices.Contains(sheetFlags, flag.Name):
		number, err := q.fromOne(text)
		return strconv.Itoa(number), err
	}
	return text, nil
}

func (q *Request) fromOne(index string) (int, error) {
	n, err := strconv.Atoi(index)
	if err != nil || n < q.From {
		return 0, fmt.Errorf("is %s; an index is a whole number from %d", index, q.From)
	}
	return n - q.From + 1, nil
}

// column names a column for the command line. The index of a table is not among the caller's columns.
func (q *Request) column(flag, text string, isNumber bool) (string, error) {
	if !isNumber {
		return text, nil
	}
	number, err := q.fromOne(text)
	if err != nil {
		return "", err
	}
	supplied := q.Supplied()
	table := supplied[tablePath("data")]
	if flag == "coordinates" && (q.Keywords["sites"] != nil || supplied[tablePath("sites")] != nil) {
		table = supplied[tablePath("sites")]
	}
	switch {
	case table == nil:
	case number > table.Width():
		return "", fmt.Errorf("is %s; the indices of the columns run from %d to %d", text, q.From, q.From+table.Width()-1)
	case table.Columns != nil:
		return table.Columns[number-1].Name, nil
	case table.Index != nil:
		number++
	}
	return strconv.Itoa(number), nil
}
