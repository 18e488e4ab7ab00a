package cli

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/dataio"
)

// parseSizes reads a list such as 5,10 or 2:62 or 20:200:20 (first:last:step). The sizes are returned
// rising and distinct.
func parseSizes(text string) (sizes []int, err error) {
	if text == "" {
		return nil, usagef("-s is missing: give the number of sites to choose")
	}
	seen := map[int]bool{}
	for item := range strings.SplitSeq(text, ",") {
		fields := strings.Split(item, ":")
		numbers := []int{0, 0, 1}
		for i, field := range fields {
			v, err := strconv.Atoi(strings.TrimSpace(field))
			if err != nil || i > 2 {
				return nil, usagef("-s is %q; give a whole number, or for many sizes 5,10 or 2:62 or 20:200:20 (first:last:step)", text)
			}
			if v < 1 || v > dataio.MaxOrder {
				return nil, usagef("-s has %d; sizes must be between 1 and n−1, and steps at least 1", v)
			}
			numbers[i] = v
		}
		first, last, step := numbers[0], numbers[min(1, len(fields)-1)], numbers[2]
		if last < first {
			return nil, usagef("-s has %s, which ends before it starts; the order is first:last:step", item)
		}
		for s := first; s <= last; s += step {
			if !seen[s] {
				seen[s], sizes = true, append(sizes, s)
			}
		}
	}
	slices.Sort(sizes)
	return sizes, nil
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
