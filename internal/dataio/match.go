package dataio

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// looseName is a name without what programs change in passing: case, punctuation, the zeros that
// a spreadsheet strips from a number, and the X that R puts before one.
func looseName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name))
	if digits := strings.TrimPrefix(name, "x"); digits != "" && strings.Trim(digits, "0123456789") == "" {
		return "0" + strings.TrimLeft(digits, "0")
	}
	return name
}

// nameFinder looks names up exactly or, failing that, loosely where only one name fits.
type nameFinder struct {
	exact, loose map[string]int
}

func newNameFinder(names []string) nameFinder {
	f := nameFinder{indexNames(names), make(map[string]int)}
	for i, name := range names {
		key := looseName(name)
		if _, taken := f.loose[key]; taken || key == "" {
			i = -1
		}
		f.loose[key] = i
	}
	return f
}

// find returns the position of name, or −1.
func (f nameFinder) find(name string) int {
	if i, ok := f.exact[name]; ok {
		return i
	}
	if i, ok := f.loose[looseName(name)]; ok {
		return i
	}
	return -1
}

// places maps each name that the cells hold to its position among those.
func (f nameFinder) places(cells []string) map[int]int {
	at := make(map[int]int)
	for _, cell := range cells {
		if i := f.find(cell); i >= 0 {
			if _, again := at[i]; !again {
				at[i] = len(at)
			}
		}
	}
	return at
}

// nameColumn returns the column whose heading says that it names the sites, or −1.
func nameColumn(columns []Column) int {
	return findColumn(columns, "name", "site", "station", "site_name", "station_name", "id", "site_id", "station_id", "code", "label")
}

// match puts the rows of the columns in the order of the sites, and keeps them.
func (s *Sites) match(columns []Column, log *notes) error {
	key, rows, found := nameColumn(columns), []int(nil), 0
	// The column that holds most of the names is the key. The headed one wins a tie.
	for _, j := range append([]int{max(key, 0)}, upTo(len(columns))...) {
		if positional(s.Names) && j != max(nameColumn(columns), 0) {
			continue // small costs are not site numbers
		}
		finder, these, n := newNameFinder(columns[j].Text), make([]int, s.n), 0
		for i := range these {
			if these[i] = finder.find(s.Name(i)); these[i] >= 0 {
				n++
			}
		}
		if n > found {
			key, rows, found = j, these, n
		}
	}
	var err error
	if found < s.n && (s.Names == nil || (found == 0 && positional(s.Names))) {
		key, rows, err = s.matchInOrder(columns, log)
	} else {
		err = s.checkMatch(columns[max(key, 0)], rows, log)
	}
	if err != nil {
		return err
	}
	for j, c := range columns {
		ordered := Column{Name: c.Name}
		for _, row := range rows {
			ordered.Text, ordered.Numbers = append(ordered.Text, c.Text[row]), append(ordered.Numbers, c.Numbers[row])
		}
		if j != key && c.Name != "" {
			s.Columns = append(s.Columns, ordered)
		}
	}
	return nil
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// checkMatch makes sure that each site has one row of its own.
func (s *Sites) checkMatch(key Column, rows []int, log *notes) error {
	uses := make(map[string]int)
	for _, name := range key.Text {
		uses[name]++
	}
	var absent, respelled []string
	taken := make(map[int]bool)
	for i := range s.n {
		switch {
		case rows == nil || rows[i] < 0 || taken[rows[i]]:
			absent = append(absent, s.Name(i))
			continue
		case uses[key.Text[rows[i]]] > 1:
			return fmt.Errorf("site %s has more than one row", quote(s.Name(i)))
		case key.Text[rows[i]] != s.Name(i):
			respelled = append(respelled, s.Name(i))
		}
		taken[rows[i]] = true
	}
	var spare []string
	for row, name := range key.Text {
		if !taken[row] && !slices.Contains(s.dropped, name) {
			spare = append(spare, name)
		}
	}
	if len(absent) > 0 {
		return fmt.Errorf("there is no row for %d of the matrix's sites, such as %s%s",
			len(absent), quote(absent[0]), suggest(absent[0], spare))
	}
	if len(respelled) > 0 {
		log.add("matched these names despite their case, punctuation or leading zeros: " + quoteAll(respelled))
	}
	if len(spare) > 0 {
		log.add("passed over the rows of sites that are not in the matrix: " + quoteAll(spare))
	}
	return nil
}

// matchInOrder serves a matrix without names, which takes those of the table if it has any.
func (s *Sites) matchInOrder(columns []Column, log *notes) (key int, rows []int, err error) {
	if len(columns[0].Text) != s.n {
		return 0, nil, fmt.Errorf("the table has %s, and the matrix has %d sites and no names to match them by",
			count(len(columns[0].Text), "row"), s.n)
	}
	log.add("the matrix names no sites, so the rows were taken in its order")
	if key = nameColumn(columns); key < 0 && len(indexNames(columns[0].Text)) == s.n {
		if _, _, numeric := parseNumber(columns[0].Text[0], 0); !numeric {
			key = 0
		}
	}
	if key >= 0 {
		s.Names = cloneNames(columns[key].Text)
	}
	return key, upTo(s.n), checkNames(s.Names)
}
