package table

import (
	"fmt"
	"slices"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// nameColumn returns the column whose heading says that it names the sites, or −1.
func nameColumn(columns []rules.Column) int {
	return findColumn(columns, "name", "site", "station", "site_name", "station_name", "id", "site_id", "station_id", "code", "label")
}

// match puts the rows of the columns in the order of the sites, and keeps them.
func match(s *rules.Sites, columns []rules.Column, log *message.Notes) error {
	key, rows, found := nameColumn(columns), []int(nil), 0
	// The column that holds most of the names is the key. The headed one wins a tie.
	for _, j := range append([]int{max(key, 0)}, upTo(len(columns))...) {
		if spelling.Positional(s.Names) && j != max(nameColumn(columns), 0) {
			continue // small costs are not site numbers
		}
		finder, these, n := spelling.NewFinder(columns[j].Text), make([]int, s.Len()), 0
		for i := range these {
			if these[i] = finder.Find(s.Name(i)); these[i] >= 0 {
				n++
			}
		}
		if n > found {
			key, rows, found = j, these, n
		}
	}
	var err error
	if found < s.Len() && (s.Names == nil || (found == 0 && spelling.Positional(s.Names))) {
		key, rows, err = matchInOrder(s, columns, log)
	} else {
		err = checkMatch(s, columns[max(key, 0)], rows, log)
	}
	if err != nil {
		return err
	}
	for j, c := range columns {
		if j != key && c.Name != "" {
			s.Columns = append(s.Columns, rules.Column{Name: c.Name, Text: pick(c.Text, rows), Numbers: pick(c.Numbers, rows)})
		}
	}
	return nil
}

// checkMatch makes sure that each site has one row of its own.
func checkMatch(s *rules.Sites, key rules.Column, rows []int, log *message.Notes) error {
	uses := make(map[string]int)
	for _, name := range key.Text {
		uses[name]++
	}
	var absent, respelled []string
	taken := make(map[int]bool)
	for i := range s.Len() {
		switch {
		case rows == nil || rows[i] < 0 || taken[rows[i]]:
			absent = append(absent, s.Name(i))
			continue
		case uses[key.Text[rows[i]]] > 1:
			return fmt.Errorf("site %s has more than one row", message.Quote(s.Name(i)))
		case key.Text[rows[i]] != s.Name(i):
			respelled = append(respelled, s.Name(i))
		}
		taken[rows[i]] = true
	}
	var spare []string
	for row, name := range key.Text {
		if !taken[row] && !slices.Contains(s.Dropped, name) {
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
func matchInOrder(s *rules.Sites, columns []rules.Column, log *message.Notes) (key int, rows []int, err error) {
	if len(columns[0].Text) != s.Len() {
		return 0, nil, fmt.Errorf("the table has %s, and the matrix has %d sites and no names to match them by",
			message.Count(len(columns[0].Text), "row"), s.Len())
	}
	log.Add("the matrix names no sites, so the rows were taken in its order")
	key, err = takeNames(s, columns, nil)
	return key, upTo(s.Len()), err
}

// takeNames names the sites after the given rows, or all, of the column that holds names. It returns
// that column, or −1.
func takeNames(s *rules.Sites, columns []rules.Column, rows []int) (key int, err error) {
	key = nameColumn(columns)
	if key < 0 && len(spelling.IndexNames(columns[0].Text)) == len(columns[0].Text) {
		if _, _, numeric := spelling.ParseNumber(columns[0].Text[0], 0); !numeric {
			key = 0
		}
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
