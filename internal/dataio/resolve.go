package dataio

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// siteNumbers matches a number or a range of them: 7, #7, 3-9, #3-9.
var siteNumbers = regexp.MustCompile(`^#?(\d{1,18})(?:-#?(\d{1,18}))?$`)

// Resolve turns the values of a flag such as --keep into rising, distinct indices. Each value is
// a list, separated by commas, of names, numbers from 1 and ranges such as 3-9. Where a number
// is also the name of another site, #7 means the number and name:7 the name. flag starts the
// message of any error, which is an [InputError].
func (s *Sites) Resolve(flag string, lists []string) ([]int, error) {
	finder := newNameFinder(s.Names)
	var indices []int
	for _, list := range lists {
		items := []string{list}
		if _, whole := finder.exact[list]; !whole { // a name may hold a comma
			r, closed := splitCells(list, ',')
			if !closed {
				return nil, blame("", fmt.Errorf("%s: a quotation mark in %s is never closed", flag, quote(list)))
			}
			items = r.cells
		}
		for _, item := range items {
			found, err := s.resolve(item, finder)
			if err != nil {
				return nil, blame("", fmt.Errorf("%s: %w", flag, err))
			}
			indices = append(indices, found...)
		}
	}
	slices.Sort(indices)
	return slices.Compact(indices), nil
}

func (s *Sites) resolve(item string, finder nameFinder) ([]int, error) {
	if item == "" {
		return nil, nil
	}
	name, forced := item, false
	if _, exact := finder.exact[item]; !exact {
		name, forced = strings.CutPrefix(item, "name:")
	}
	named, exact := finder.exact[name]
	if !exact && slices.Contains(s.dropped, name) {
		return nil, fmt.Errorf("site %s was dropped for missing readings; --missing and --max-missing decide that", quote(name))
	}
	if parts := siteNumbers.FindStringSubmatch(item); parts != nil && !forced {
		first, _ := strconv.Atoi(parts[1])
		last := first
		if parts[2] != "" {
			last, _ = strconv.Atoi(parts[2])
		}
		valid := first >= 1 && first <= last && last <= s.n
		switch {
		case valid && exact && item[0] != '#' && (first != last || named != first-1):
			return nil, fmt.Errorf("%s is both a site number and the name of site %d; write #%[3]s for the number or name:%[3]s for the name",
				quote(item), named+1, item)
		case valid && (!exact || item[0] == '#'):
			return upTo(last)[first-1:], nil
		case !exact && (item[0] == '#' || finder.find(item) < 0):
			return nil, fmt.Errorf("there is no site %s: numbers run from 1 to %d%s", quote(item), s.n, suggest(item, s.numericNames()))
		}
	}
	if i := finder.find(name); i >= 0 {
		return []int{i}, nil
	}
	if s.Names == nil {
		return nil, fmt.Errorf("%s is not a number from 1 to %d, and the sites have no names; --sites gives them names", quote(item), s.n)
	}
	return nil, fmt.Errorf("there is no site %s%s", quote(name), suggest(name, s.Names))
}

func (s *Sites) numericNames() []string {
	return slices.DeleteFunc(slices.Clone(s.Names), func(name string) bool { return !siteNumbers.MatchString(name) })
}

// KeepAndExclude resolves --keep and --exclude, and refuses a site that is in both.
func (s *Sites) KeepAndExclude(keep, exclude []string) (kept, excluded []int, err error) {
	if kept, err = s.Resolve("--keep", keep); err != nil {
		return nil, nil, err
	}
	if excluded, err = s.Resolve("--exclude", exclude); err != nil {
		return nil, nil, err
	}
	for _, i := range kept {
		if _, both := slices.BinarySearch(excluded, i); both {
			return nil, nil, blame("", fmt.Errorf("site %s is in both --keep and --exclude", quote(s.Name(i))))
		}
	}
	return kept, excluded, nil
}
