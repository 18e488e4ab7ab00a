package cli

import (
	"maps"
	"slices"
	"strconv"
	"strings"
)

// largestSize keeps a mistyped range from filling the memory.
const largestSize = 1 << 20

// parseSizes reads a list such as 5,10 or 2:62 or 20:200:20 (first:last:step). The sizes are returned
// rising and distinct.
func parseSizes(text string) ([]int, error) {
	sizes, _, err := parseSizesBelow(text, 0)
	return sizes, err
}

// parseSizesBelow is parseSizes for n sites: it cuts a range that ends at n, and reports that it has.
func parseSizesBelow(text string, n int) (sizes []int, cut bool, err error) {
	if text == "" {
		return nil, false, usagef("-s is missing: give the number of sites to choose")
	}
	seen := map[int]bool{}
	for item := range strings.SplitSeq(text, ",") {
		first, last, step, err := parseRange(item, text)
		if err != nil {
			return nil, false, err
		}
		last -= (last - first) % step
		if last == n && first < last {
			last, cut = n-1, true
		}
		for s := first; s <= last; s += step {
			seen[s] = true
		}
	}
	return slices.Sorted(maps.Keys(seen)), cut, nil
}

// parseRange reads one item of the list text. A single size is a range of one.
func parseRange(item, text string) (first, last, step int, err error) {
	fields := strings.Split(item, ":")
	numbers := []int{0, 0, 1}
	for i, field := range fields {
		v, err := strconv.Atoi(strings.TrimSpace(field))
		if err != nil || i > 2 {
			return 0, 0, 0, usagef("-s is %q; give a whole number, or for many sizes 5,10 or 2:62 or 20:200:20 (first:last:step)", text)
		}
		if v < 1 || v > largestSize {
			return 0, 0, 0, usagef("-s has %d; sizes must be between 1 and n−1, and steps at least 1", v)
		}
		numbers[i] = v
	}
	first, last, step = numbers[0], numbers[min(1, len(fields)-1)], numbers[2]
	if last < first {
		return 0, 0, 0, usagef("-s has %s, which ends before it starts; the order is first:last:step", item)
	}
	return first, last, step, nil
}

// parseSize reads the -s of a command that takes one.
func parseSize(text string) (int, error) {
	sizes, err := parseSizes(text)
	if err != nil {
		return 0, err
	}
	if len(sizes) > 1 {
		return 0, usagef("-s is %q, but this command takes one size; a sweep takes many", text)
	}
	return sizes[0], nil
}
