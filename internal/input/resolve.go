package input

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/format/text"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// siteNumbers matches a number or a range of them: 7, #7, 3-9, #3-9.
var siteNumbers = regexp.MustCompile(`^#?(\d{1,18})(?:-#?(\d{1,18}))?$`)

// Resolve turns the values of a flag such as --keep into rising, distinct indices. Each value is
// a list, separated by commas, of names, numbers from 1 and ranges such as 3-9. Where a number
// is also the name of another site, #7 means the number and name:7 the name. A value may also be an [ExactList].
// flag starts the
// message of any error, which is an [Error].
func Resolve(s *rules.Sites, flag string, lists []string) ([]int, error) {
	indices, err := resolveRepeats(s, flag, lists)
	return slices.Compact(indices), err
}

// resolveRepeats is Resolve, with each index as often as it is listed.
func resolveRepeats(s *rules.Sites, flag string, lists []string) ([]int, error) {
	if len(lists) == 0 {
		return nil, nil
	}
	finder := spelling.NewFinder(s.Names)
	var indices []int
	for _, list := range lists {
		if exact, ok := parseExactList(list); ok {
			found, err := exact.resolve(s, finder.Exact)
			if err != nil {
				return nil, blame("", fmt.Errorf("%s: %w", flag, err))
			}
			indices = append(indices, found...)
			continue
		}
		items := []string{list}
		if _, whole := finder.Exact[list]; !whole { // a name may hold a comma
			r, closed := text.SplitCells(list, ',')
			if !closed {
				return nil, blame("", fmt.Errorf("%s: a quotation mark in %s is never closed", flag, message.Quote(list)))
			}
			items = r.Cells
		}
		for _, item := range items {
			found, err := resolve(s, item, finder)
			if err != nil {
				return nil, blame("", fmt.Errorf("%s: %w", flag, err))
			}
			indices = append(indices, found...)
		}
	}
	slices.Sort(indices)
	return indices, nil
}

// Resolve is [Resolve] on the sites of the input. It adds a note if a number does not count as the file does.
func (in *Input) Resolve(flag string, lists []string) ([]int, error) {
	indices, err := Resolve(in.Sites, flag, lists)
	if err != nil {
		return nil, err
	}
	typed := slices.DeleteFunc(slices.Clone(lists), func(list string) bool {
		_, exact := parseExactList(list)
		return exact
	})
	for _, item := range strings.Split(strings.Join(typed, ","), ",") {
		item = strings.TrimSpace(item)
		if !siteNumbers.MatchString(item) || slices.Contains(in.Sites.Names, item) {
			continue
		}
		numbered, _ := Resolve(in.Sites, flag, []string{item})
		if k := slices.IndexFunc(numbered, func(i int) bool { return in.shift(i) != "" }); k >= 0 {
			in.Sites.Notes = append(in.Sites.Notes, fmt.Sprintf("%s: %s. A name always means the same site", flag, in.shift(numbered[k])))
			break
		}
	}
	return indices, nil
}

// shift says where site i is in the file, if counting the file's sites or columns would lead elsewhere.
func (in *Input) shift(i int) string {
	place, columns := i, in.Matrix.columns
	if in.Sites.Places != nil {
		place = in.Sites.Places[i]
	}
	where := fmt.Sprintf("site %d", place+1)
	if columns != nil {
		where = fmt.Sprintf("column %d", columns[place])
		place = columns[place] - columns[0]
	}
	if place == i {
		return ""
	}
	return fmt.Sprintf("numbers count the sites that remain, so %d is %s, which is %s of the file", i+1, message.Quote(in.Sites.Name(i)), where)
}

func resolve(s *rules.Sites, item string, finder spelling.Finder) ([]int, error) {
	if item == "" {
		return nil, nil
	}
	name, forced := item, false
	if _, exact := finder.Exact[item]; !exact {
		name, forced = strings.CutPrefix(item, "name:")
	}
	named, exact := finder.Exact[name]
	if !exact && slices.Contains(s.Dropped, name) {
		return nil, fmt.Errorf("site %s %s", message.Quote(name), droppedAdvice)
	}
	if parts := siteNumbers.FindStringSubmatch(item); parts != nil && !forced {
		first, _ := strconv.Atoi(parts[1])
		last := first
		if parts[2] != "" {
			last, _ = strconv.Atoi(parts[2])
		}
		valid := first >= 1 && first <= last && last <= s.Len()
		switch {
		case valid && exact && item[0] != '#' && (first != last || named != first-1):
			return nil, fmt.Errorf("%s is both a site number and the name of site %d; write #%[3]s for the number or name:%[3]s for the name",
				message.Quote(item), named+1, item)
		case valid && (!exact || item[0] == '#'):
			indices := make([]int, last-first+1)
			for k := range indices {
				indices[k] = first - 1 + k
			}
			return indices, nil
		case !exact && (item[0] == '#' || finder.Find(item) < 0):
			return nil, fmt.Errorf("there is no site %s: numbers run from 1 to %d%s", message.Quote(item), s.Len(), message.Suggest(item, numericNames(s)))
		}
	}
	if i := finder.Find(name); i >= 0 {
		return []int{i}, nil
	}
	if s.Names == nil {
		return nil, fmt.Errorf("%s is not a number from 1 to %d, and the sites have no names; --sites gives them names", message.Quote(item), s.Len())
	}
	return nil, fmt.Errorf("there is no site %s%s", message.Quote(name), message.Suggest(name, s.Names))
}

func numericNames(s *rules.Sites) []string {
	return slices.DeleteFunc(slices.Clone(s.Names), func(name string) bool { return !siteNumbers.MatchString(name) })
}
