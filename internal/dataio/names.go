package dataio

import "strconv"

// indexNames maps each name to its first position.
func indexNames(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for i, name := range names {
		if _, ok := index[name]; !ok {
			index[name] = i
		}
	}
	return index
}

// positional reports whether the names are absent, or only the count that pandas, R or MATLAB
// gives to columns without names.
func positional(names []string) bool {
	for _, style := range []struct {
		prefix string
		first  int
	}{{"", 0}, {"", 1}, {"V", 1}, {"X", 1}, {"Var", 1}} {
		i := 0
		for i < len(names) && names[i] == style.prefix+strconv.Itoa(style.first+i) {
			i++
		}
		if i == len(names) {
			return true
		}
	}
	return false
}
