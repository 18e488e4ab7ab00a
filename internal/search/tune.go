package search

import (
	"fmt"
	"os"
	"strconv"
	"sync"

	"github.com/mesp-solver/mesp/internal/bound"
)

func tune(name string, v float64) float64 {
	if s := os.Getenv("T_" + name); s != "" {
		v, _ = strconv.ParseFloat(s, 64)
	}
	return v
}

var statMu sync.Mutex
var statMap = map[string][3]int{}

func stats(m bound.Mix, its, n int) {
	statMu.Lock()
	v := statMap[m.String()]
	statMap[m.String()] = [3]int{v[0] + 1, v[1] + its, v[2] + n}
	statMu.Unlock()
}

func Stats() (s string) {
	for _, k := range append(bound.Names[:], "aug-fact+linx-double", "aug-fact+aug-fact-comp") {
		if v, ok := statMap[k]; ok {
			s += fmt.Sprintf(" %s:%d/%.1fit/n%d", k, v[0], float64(v[1])/float64(v[0]), v[2]/v[0])
		}
	}
	clear(statMap)
	return s
}
