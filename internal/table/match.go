package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// nameColumn returns the column whose heading says that it names the sites, or −1.
func nameColumn(columns []rules.Column) int {
	return findColumn(columns, "name", "site", "station", "site_name", "station_name", "id", "site_id", "station_id", "code", "label")
}

// matching pairs the sites with the rows of a table.
type matching struct {
	key   int      // the column that holds the names, or −1
	rows  []int    // of each site; −1 if it has none
	found int      // how many have one
	names []string // by which the sites were sought
}

// matchNames finds the column that holds most of the names. The headed one wins a tie.
func matchNames(names []string, columns []rules.Column, headedOnly bool) matching {
	headed := max(nameColumn(columns), 0)
	best := matching{key: headed, names: names}
	for _, j := range append([]int{headed}, upTo(len(columns))...) {
		if best.found == len(names) || (headedOnly && j != headed) {
			continue
		}
		finder := spelling.NewFinder(columns[j].Text)
		m := matching{key: j, rows: make([]int, len(names)), names: names}
		for i, name := range names {
			m.rows[i] = finder.Find(name)
			if m.rows[i] >= 0 {
				m.found++
			}
		}
		if m.found > best.found {
			best = m
		}
	}
	return best
}

// match returns the columns other than the names, with their rows in the order of the sites.
func match(s *rules.Sites, columns []rules.Column, log *message.Notes) ([]rules.Column, error) {
	names := make([]string, s.Len())
	for i := range names {
		names[i] = s.Name(i)
	}
	unnamed := s.Unnamed || spelling.Positional(s.Names)
	m := matchNames(names, columns, unnamed) // small costs are not site numbers
	if m.found < s.Len() {
		m = matchOtherwise(s, columns, m, unnamed, log)
	}
	var err error
	if m.found < s.Len() && (s.Names == nil || (m.found == 0 && unnamed)) {
		m, err = matchInOrder(s, columns, log)
	} else {
		err = checkMatch(s, columns[m.key], m, log)
	}
	if err != nil {
		return nil, err
	}
	return PickRows(withoutKey(columns, m.key), m.rows), nil
}

// withoutKey returns the columns that have a heading, other than the key.
func withoutKey(columns []rules.Column, key int) (others []rules.Column) {
	for j, c := range columns {
		if j != key && c.Name != "" {
			others = append(others, c)
		}
	}
	return others
}

// matchOtherwise tries what else the sites go by. It returns the plain matching unless one finds them all.
func matchOtherwise(s *rules.Sites, columns []rules.Column, plain matching, unnamed bool, log *message.Notes) matching {
	if unnamed && s.Places != nil {
		numbers := make([]string, s.Len())
		for i, place := range s.Places {
			numbers[i] = strconv.Itoa(place + 1)
		}
		if m := matchNames(numbers, columns, true); m.found == s.Len() {
			log.Add("matched the rows to the sites by their numbers before any was dropped")
			return m
		}
	}
	if unnamed {
		return plain
	}
	bare := make([]rules.Column, len(columns))
	for j, c := range columns {
		bare[j] = rules.Column{Name: c.Name, Text: withoutAffixes(c.Text)}
	}
	cores := withoutAffixes(plain.names)
	numbered := !slices.ContainsFunc(cores, func(core string) bool { return len(core) > 3 || strings.Trim(core, "0123456789") != "" })
	for _, m := range []matching{matchNames(cores, columns, numbered), matchNames(plain.names, bare, numbered), matchNames(cores, bare, numbered)} {
		if m.found == s.Len() {
			log.Addf("matched the names without what they all start or end with, such as %s to %s",
				message.Quote(plain.names[0]), message.Quote(columns[m.key].Text[m.rows[0]]))
			m.names = pick(columns[m.key].Text, m.rows)
			return m
		}
	}
	for _, fact := range s.Columns {
		if siteHeading(fact.Name) == unheaded {
			continue
		}
		if m := matchNames(fact.Text, columns, false); m.found == s.Len() && len(spelling.IndexNames(fact.Text)) == s.Len() &&
			siteHeading(columns[m.key].Name) != unheaded {
			log.Addf("matched the rows to the sites by %s", message.Quote(fact.Name))
			return m
		}
	}
	return plain
}

// namePieces cuts a name into words, numbers and single marks.
var namePieces = regexp.MustCompile(`\pL+|\d+|(?s:.)`)

// withoutAffixes returns the names without the pieces with which they all start or end.
func withoutAffixes(names []string) []string {
	if len(names) < 2 {
		return names
	}
	first := namePieces.FindAllString(names[0], -1)
	pieces := make([][]string, len(names))
	front, back := len(first), len(first)
	for i, name := range names {
		pieces[i] = namePieces.FindAllString(name, -1)
		own := pieces[i]
		for k := range front {
			if k >= len(own) || own[k] != first[k] {
				front = k
				break
			}
		}
		for k := range back {
			if k >= len(own) || own[len(own)-1-k] != first[len(first)-1-k] {
				back = k
				break
			}
		}
	}
	cores := make([]string, len(names))
	for i, own := range pieces {
		if front+back >= len(own) {
			return names
		}
		cores[i] = strings.Join(own[front:len(own)-back], "")
	}
	return cores
}

// checkMatch makes sure that each site has one row of its own.
func checkMatch(s *rules.Sites, key rules.Column, m matching, log *message.Notes) error {
	uses := make(map[string]int)
	for _, name := range key.Text {
		uses[name]++
	}
	var absent, respelled []string
	taken := make([]bool, len(key.Text))
	for i, name := range m.names {
		switch {
		case m.rows == nil || m.rows[i] < 0 || taken[m.rows[i]]:
			absent = append(absent, s.Name(i))
			continue
		case uses[key.Text[m.rows[i]]] > 1:
			return fmt.Errorf("site %s has more than one row", message.Quote(s.Name(i)))
		case key.Text[m.rows[i]] != name:
			respelled = append(respelled, name)
		}
		taken[m.rows[i]] = true
	}
	var spare []string
	dropped := spelling.IndexNames(s.Dropped)
	for row, name := range key.Text {
		if _, wasDropped := dropped[name]; !taken[row] && !wasDropped {
			spare = append(spare, name)
		}
	}
	if len(absent) > 0 {
		return fmt.Errorf("there is no row for %d of the matrix's sites, such as %s%s",
			len(absent), message.Quote(absent[0]), message.Suggest(absent[0], spare))
	}
	if len(respelled) > 0 {
		log.Add("matched these names despite their case, punctuation or leading zeros: " + message.QuoteAll(respelled))
	}
	if len(spare) > 0 {
		log.Add("passed over the rows of sites that are not in the matrix: " + message.QuoteAll(spare))
	}
	return nil
}

// matchInOrder serves a matrix without names, which takes those of the table if it has any.
func matchInOrder(s *rules.Sites, columns []rules.Column, log *message.Notes) (m matching, err error) {
	switch rows := len(columns[0].Text); {
	case rows == s.Len() && s.Places == nil:
		m.rows = upTo(rows)
		log.Add("the matrix names no sites, so the rows were taken in its order")
	case rows == s.Len():
		m.rows = upTo(rows)
		log.Add("the readings name no sites, so the rows were taken in the order of the sites that remain")
	case rows == s.Len()+len(s.Dropped) && s.Places != nil:
		m.rows = s.Places
		log.Add("the readings name no sites, so the rows were taken in their order, passing over those of the dropped sites")
	default:
		return m, fmt.Errorf("the table has %s, and the matrix has %d sites and no names to match them by",
			message.Count(rows, "row"), s.Len()+len(s.Dropped))
	}
	m.key, err = takeNames(s, columns, m.rows)
	return m, err
}

// takeNames names the sites after the given rows, or all, of the column that holds names. It returns
// that column, or −1.
func takeNames(s *rules.Sites, columns []rules.Column, rows []int) (key int, err error) {
	key = nameColumn(columns)
	_, _, numeric := spelling.ParseNumber(columns[0].Text[0], 0)
	if key < 0 && !numeric && len(spelling.IndexNames(columns[0].Text)) == len(columns[0].Text) {
		key = 0
	}
	if key < 0 {
		return key, nil
	}
	s.Names = cloneNames(columns[key].Text)
	if rows != nil {
		s.Names = pick(s.Names, rows)
	}
	return key, checkNames(s.Names)
}

// pick returns the entries at the given positions.
func pick[T any](list []T, positions []int) []T {
	picked := make([]T, len(positions))
	for k, position := range positions {
		picked[k] = list[position]
	}
	return picked
}
