package dataio

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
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
// The relation is <=, >= or =. Every error is an [InputError].
func (s *Sites) Require(rules []string) (*Constraints, error) {
	rows := &constraintRows{n: s.n}
	var log notes
	for _, rule := range rules {
		if err := s.require(strings.TrimSpace(rule), rows, &log); err != nil {
			return nil, blame("", fmt.Errorf("--require %s: %w", quote(rule), err))
		}
	}
	return rows.constraints(log), nil
}

func (s *Sites) require(rule string, rows *constraintRows, log *notes) error {
	parts := ruleSyntax.FindStringSubmatch(rule)
	if parts == nil || relations[parts[2]] == "" {
		return errRuleSyntax
	}
	subject, relation := parts[1], relations[parts[2]]
	bound, _, ok := parseNumber(strings.TrimSpace(parts[3]), 0)
	if !ok {
		return fmt.Errorf("%s is not a plain number; %w", quote(parts[3]), errRuleSyntax)
	}
	if group := countSyntax.FindStringSubmatch(subject); group != nil {
		if bound < 0 || bound != math.Trunc(bound) {
			return errors.New("a count of sites is a whole number, from 0")
		}
		return s.eachGroup(strings.TrimSpace(group[1]), log, func(group string, members []float64) {
			rows.relate(fmt.Sprintf("count(%s)%s%v", group, relation, bound), members, relation, bound)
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
			quote(s.Name(i)), quote(c.Text[i]), quote(c.Name), c.Name)
	}
	rows.relate(rule, c.Numbers, relation, bound)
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
	if j := newNameFinder(names).find(strings.Trim(name, `"'`)); j >= 0 {
		return s.Columns[j], nil
	}
	return Column{}, fmt.Errorf("the sites have no column %s%s", quote(name), suggest(name, names))
}

// eachGroup visits the indicator of "column=a|b", or that of each value of "column". Values that
// differ only in case, spacing or Unicode form are one value.
func (s *Sites) eachGroup(group string, log *notes, visit func(group string, members []float64)) error {
	name, wanted := group, ""
	if parts := groupSyntax.FindStringSubmatch(group); parts != nil {
		name, wanted = parts[1], parts[2]
	}
	c, err := s.column(name)
	if err != nil {
		return err
	}
	keys := make([]string, len(c.Text))
	for i, text := range c.Text {
		keys[i] = groupKey(text)
	}
	noteLookalikes(c, keys, log)
	// mark sets the members that have the value, and reports whether there is one.
	mark := func(members []float64, value string) (found bool) {
		number, _, numeric := parseNumber(value, 0)
		key := groupKey(value)
		for i := range keys {
			if strings.EqualFold(keys[i], key) || (numeric && c.Numbers[i] == number) {
				members[i], found = 1, true
			}
		}
		return found
	}
	if wanted != "" {
		members := make([]float64, s.n)
		for value := range strings.SplitSeq(wanted, "|") {
			if value = strings.Trim(value, ` "'`); !mark(members, value) {
				return fmt.Errorf("no site has %s for %s%s", quote(value), quote(c.Name), suggest(value, c.Text))
			}
		}
		visit(group, members)
		return nil
	}
	done := make([]float64, s.n)
	for i, value := range c.Text {
		if done[i] == 0 && value != "" {
			members := make([]float64, s.n)
			mark(members, value)
			mark(done, value)
			visit(c.Name+"="+value, members)
		}
	}
	return nil
}

// groupKey is a value without the differences that a reader does not see.
func groupKey(value string) string {
	return strings.Join(strings.Fields(norm.NFKC.String(value)), " ")
}

// noteLookalikes names the first two words of c that differ only in punctuation. They stay apart, as
// A+ and A- must, but one of them may be a slip.
func noteLookalikes(c Column, keys []string, log *notes) {
	first := make(map[string]int)
	for i, key := range keys {
		loose := looseName(key)
		if loose == "" || !math.IsNaN(c.Numbers[i]) {
			continue
		}
		if j, seen := first[loose]; !seen {
			first[loose] = i
		} else if !strings.EqualFold(keys[j], key) {
			note := fmt.Sprintf("%s and %s count as different values of %s", quote(c.Text[j]), quote(c.Text[i]), quote(c.Name))
			if !slices.Contains(*log, note) {
				log.add(note)
			}
			return
		}
	}
}
