package rules

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/internal/spelling"
)

var (
	// cost<=100, or count(region=east)>=2. The last relation in the rule is the rule's.
	ruleSyntax  = regexp.MustCompile(`^(.*[^<>=!\s])\s*(<=|>=|==|=|≤|≥|<|>)\s*([^<>=≤≥]+)$`)
	countSyntax = regexp.MustCompile(`(?i)^count\s*\((.*)\)$`)
	sumSyntax   = regexp.MustCompile(`(?i)^sum\s*\((.*)\)$`)
	groupSyntax = regexp.MustCompile(`^(.+?)\s*==?\s*(.+)$`)
)

var errRuleSyntax = errors.New("write a total such as cost<=100, or a count such as count(region=east)>=2, with <=, >= or =")

// Require turns rules on the columns into constraints:
//
//	cost<=100                    the total of a column over the chosen sites
//	count(region=east)>=2        how many chosen sites have a value
//	count(region=east|west)=3    or any of several
//	count(region)<=4             the same for each value of the column
//
// The relation is <=, >= or =.
func (s *Sites) Require(rules []string) (*Constraints, error) {
	rows := NewConstraints(s.n)
	for _, rule := range rules {
		if err := s.require(strings.TrimSpace(rule), rows); err != nil {
			return nil, fmt.Errorf("--require %s: %w", message.Quote(rule), err)
		}
	}
	return rows, nil
}

func (s *Sites) require(rule string, rows *Constraints) error {
	parts := ruleSyntax.FindStringSubmatch(rule)
	if parts == nil || Relations[parts[2]] == "" {
		return errRuleSyntax
	}
	subject, relation := parts[1], Relations[parts[2]]
	bound, _, ok := spelling.ParseNumber(strings.TrimSpace(parts[3]), 0)
	if !ok {
		return fmt.Errorf("%s is not a plain number; %w", message.Quote(parts[3]), errRuleSyntax)
	}
	if group := countSyntax.FindStringSubmatch(subject); group != nil {
		if bound < 0 || bound != math.Trunc(bound) {
			return errors.New("a count of sites is a whole number, from 0")
		}
		return s.eachGroup(strings.TrimSpace(group[1]), &rows.Notes, func(group string, members sparse.Row) {
			rows.Add(fmt.Sprintf("count(%s)%s%v", group, relation, bound), members, relation, bound)
		})
	}
	if sum := sumSyntax.FindStringSubmatch(subject); sum != nil {
		subject = strings.TrimSpace(sum[1])
	}
	c, err := s.column(subject)
	if err != nil && strings.Contains(subject, "=") {
		return errRuleSyntax
	} else if err != nil {
		return err
	}
	if i := slices.IndexFunc(c.Numbers, math.IsNaN); i >= 0 {
		return fmt.Errorf("site %s has %s for %s, which is not a number to add up; count(%s=VALUE) counts sites",
			message.Quote(s.Name(i)), message.Quote(c.Text[i]), message.Quote(c.Name), c.Name)
	}
	rows.Add(rule, Row(c.Numbers), relation, bound)
	return nil
}

// column finds a column by its name, in any case if no name is exact.
func (s *Sites) column(name string) (Column, error) {
	if len(s.Columns) == 0 {
		return Column{}, errors.New("rules need columns, such as cost or region, in a file given with --sites")
	}
	var names []string
	for _, c := range s.Columns {
		names = append(names, c.Name)
	}
	if j := spelling.NewFinder(names).Find(strings.Trim(name, `"'`)); j >= 0 {
		return s.Columns[j], nil
	}
	return Column{}, fmt.Errorf("the sites have no column %s%s", message.Quote(name), message.Suggest(name, names))
}

// noteLookalikes names the first two words of c that differ only in punctuation. They stay apart, as
// A+ and A- must, but one of them may be a slip.
func noteLookalikes(c Column, keys []string, log *message.Notes) {
	first := make(map[string]int)
	for i, key := range keys {
		loose := spelling.Loose(key)
		if loose == "" || !math.IsNaN(c.Numbers[i]) {
			continue
		}
		if j, seen := first[loose]; !seen {
			first[loose] = i
		} else if keys[j] != key {
			note := fmt.Sprintf("%s and %s count as different values of %s", message.Quote(c.Text[j]), message.Quote(c.Text[i]), message.Quote(c.Name))
			if !slices.Contains(*log, note) {
				log.Add(note)
			}
			return
		}
	}
}

// eachGroup visits the indicator of "column=a|b", or that of each value of "column".
func (s *Sites) eachGroup(group string, log *message.Notes, visit func(group string, members sparse.Row)) error {
	name, wanted := group, ""
	if parts := groupSyntax.FindStringSubmatch(group); parts != nil {
		name, wanted = parts[1], parts[2]
	}
	c, err := s.column(name)
	if err != nil {
		return err
	}
	groups := newGroups(c)
	noteLookalikes(c, groups.keys, log)
	if wanted != "" {
		var members []int32
		for value := range strings.SplitSeq(wanted, "|") {
			value = strings.Trim(value, ` "'`)
			found := groups.members(value)
			if len(found) == 0 {
				return fmt.Errorf("no site has %s for %s%s", message.Quote(value), message.Quote(c.Name), message.Suggest(value, c.Text))
			}
			members = append(members, found...)
		}
		visit(group, indicator(members))
		return nil
	}
	done := make([]bool, s.n)
	for i, value := range c.Text {
		if done[i] || value == "" {
			continue
		}
		members := groups.members(value)
		for _, site := range members {
			done[site] = true
		}
		visit(c.Name+"="+value, indicator(members))
	}
	return nil
}

// indicator returns the row that is 1 at the members, which it sorts and keeps.
func indicator(members []int32) sparse.Row {
	slices.Sort(members)
	members = slices.Compact(members)
	return sparse.Row{Sites: members, Values: slices.Repeat([]float64{1}, len(members))}
}

// groups finds the sites that have a value in a column.
type groups struct {
	keys     []string // of each site
	byKey    map[string][]int32
	byNumber map[float64][]int32
}

func newGroups(c Column) groups {
	g := groups{keys: make([]string, len(c.Text)), byKey: map[string][]int32{}, byNumber: map[float64][]int32{}}
	for i, text := range c.Text {
		g.keys[i] = spelling.Fold(text)
		g.byKey[g.keys[i]] = append(g.byKey[g.keys[i]], int32(i))
		if number := c.Numbers[i]; !math.IsNaN(number) {
			g.byNumber[number] = append(g.byNumber[number], int32(i))
		}
	}
	return g
}

// members returns the sites that have the value, as text or as a number. A site may come twice.
func (g groups) members(value string) []int32 {
	found := slices.Clone(g.byKey[spelling.Fold(value)])
	if number, _, ok := spelling.ParseNumber(value, 0); ok {
		found = append(found, g.byNumber[number]...)
	}
	return found
}
