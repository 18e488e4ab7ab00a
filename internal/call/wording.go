package call

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// valueWords are the values that messages put after a flag.
const valueWords = `yes|no|auto|all|none|fill|drop-rows|drop-sites|pairwise|error|lower|upper|point|comma|paper|ipopt|newton|` +
	`wide|long|by-site|day|week|month|dmy|mdy|ymd|exponential|gaussian|spherical|matern|entropy|information|targets|d-optimal`

const quoted = `"(?:[^"\\]|\\.)*"`

// advised matches a flag and its value in a line of advice, where values are written for a shell.
var advised = regexp.MustCompile(`--([a-z-]+)(?:[ =]((?:'[^']*'|\\')+|[^\s-]\S*|-[\d.]+))?`)

// renumbered ends the note on dropped sites. It does not hold for the caller's indices.
var renumbered = regexp.MustCompile(`\. Site numbers count the \d+ that remain`)

// counted matches a site or a row that a message numbers from 1. In quotes, the number may be a name.
const counted = `\bsite "(?P<named>\d+)"|(?P<noun>site|row) (?P<counted>\d+) \(counting from 1\)` +
	`|(?P<axis>coordinate|feature) (?P<place>\d+) of site (?P<counted>\d+)`

// namingKeywords may give names to the sites of an array.
var namingKeywords = []string{"sites", "layout", "site_column", "index_column", "header"}

// terms matches what is counted; the name made up for a column; users' text, which stays as it is; a line of
// advice; a flag with any value; a table's path; an entry of a matrix; and a line of a table.
var terms = regexp.MustCompile(counted + `|"column(?P<unnamed>\d+)"|` + quoted + `|\n +(?P<advice>--[^\n]*)` +
	`|(?:^|[\s(])(?:--(?P<flag>[a-z]+(?:-[a-z]+)*)|-(?P<flag>s))\b(?:[ =](?P<value>(?:` + valueWords + `)\b|[a-z]+=[^\s;]+|-?\d+(?:\.\d+)?\b|` + quoted + `))?` +
	`|<(?P<table>[a-z_]+)>|entr(?:y|ies) \((?P<row>\d+), (?P<column>\d+)\)|\bline (?P<line>\d+)(?:, column \d+)?`)

// Reword puts a message in the caller's terms.
func (q *Request) Reword(text string, flags *pflag.FlagSet) string {
	supplied := q.Supplied()
	table, _, _ := strings.Cut(text, ":")
	ofTable := supplied[table] != nil
	data := supplied[tablePath("data")]
	return terms.ReplaceAllStringFunc(renumbered.ReplaceAllString(text, ""), func(term string) string {
		part := parts(term)
		switch {
		case part["unnamed"] != "" && data != nil && data.Columns == nil:
			return "index " + q.index(part["unnamed"])
		case part["named"] != "" && q.isNameless():
			return "site at index " + q.index(part["named"])
		case part["noun"] != "":
			return part["noun"] + " at index " + q.index(part["counted"])
		case part["axis"] != "":
			return part["axis"] + " " + q.index(part["place"]) + " of the site at index " + q.index(part["counted"])
		case part["advice"] != "":
			return strings.TrimSuffix(term, part["advice"]) + q.rewordAdvice(part["advice"], flags)
		case part["flag"] != "":
			start := strings.Index(term, "-")
			return term[:start] + cmp.Or(q.rewordFlag(part["flag"], part["value"], flags), term[start:])
		case part["table"] != "" && supplied[term] != nil:
			return part["table"]
		case part["row"] != "":
			return term[:strings.Index(term, "(")] + "[" + q.index(part["row"]) + ", " + q.index(part["column"]) + "]"
		case ofTable && part["line"] != "":
			return q.rewordLine(term, part["line"], supplied[table].Index != nil)
		}
		return term
	})
}

// isNameless reports whether the sites can have no names but their numbers.
func (q *Request) isNameless() bool {
	supplied := q.Supplied()
	data := supplied[tablePath("data")]
	given := func(keyword string) bool { return q.Keywords[keyword] != nil || supplied[tablePath(keyword)] != nil }
	return data != nil && data.Columns == nil && data.Index == nil && !slices.ContainsFunc(namingKeywords, given)
}

// parts returns the named groups of a term.
func parts(term string) map[string]string {
	named := map[string]string{}
	for k, text := range terms.FindStringSubmatch(term) {
		if text != "" {
			named[terms.SubexpNames()[k]] = text
		}
	}
	return named
}

// index turns a number from 1 into one of the caller's.
func (q *Request) index(number string) string {
	n, _ := strconv.Atoi(number)
	return strconv.Itoa(n - 1 + q.From)
}

func (q *Request) rewordLine(term, line string, indexed bool) string {
	text := "row " + q.index(line)
	if line == "0" {
		text = "the header"
	}
	_, number, hasColumn := strings.Cut(term, ", column ")
	column, _ := strconv.Atoi(number)
	if indexed {
		column--
	}
	switch {
	case !hasColumn:
		return text
	case column == 0:
		return "the label of " + text
	}
	return text + ", column " + strconv.Itoa(column-1+q.From)
}

func (q *Request) rewordAdvice(line string, flags *pflag.FlagSet) string {
	var keywords []string
	for _, found := range advised.FindAllStringSubmatch(line, -1) {
		name, value := found[1], found[2]
		if strings.HasPrefix(value, "'") {
			value = strconv.Quote(strings.ReplaceAll(value[1:len(value)-1], `'\''`, "'"))
		} else if slices.Contains(columnFlags, name) && value != "" {
			value = strconv.Quote(value) // as text, a column keeps the meaning that it has on the command line
		}
		keywords = append(keywords, cmp.Or(q.rewordFlag(name, value, flags), found[0]))
	}
	return strings.Join(keywords, ", ")
}

// rewordFlag returns "" unless the flag has a keyword.
func (q *Request) rewordFlag(name, value string, flags *pflag.FlagSet) string {
	flag := flags.Lookup(flagName(name))
	if flag == nil || slices.Contains(withheld, name) {
		return ""
	}
	keyword := Keyword(flag.Name)
	_, notNumber := strconv.ParseFloat(value, 64)
	switch {
	case flag.Value.Type() == "bool":
		return strings.TrimSpace(keyword + "=" + q.True + " " + value)
	case value == "":
		return "`" + keyword + "`"
	case notNumber != nil && value[0] != '"':
		value = strconv.Quote(value)
	}
	return keyword + "=" + value
}
