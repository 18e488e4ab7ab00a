package batch

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/atomicfile"
)

const (
	solutionsFormat  = "mesp-solutions"
	solutionsVersion = 1
)

type solutionsFile struct {
	stamp
	Subsets [][]int `json:"subsets"`
}

// Exchange returns the mesp.SolveOptions.Exchange of part k.
//
// Each part writes only its own file, by a rename, which needs no lock on NFS. It writes only when it
// has a subset that it has not seen in the folder, so most parts never do, and there are few files to
// read. Sharing only saves work, and the search checks what it is given, so failures are passed over.
func (j *Job) Exchange(k int) func([]mesp.Solution) [][]int {
	own, seen := j.solutionsPath(k), map[string]bool{}
	return func(best []mesp.Solution) (news [][]int) {
		entries, _ := os.ReadDir(filepath.Dir(own))
		for _, entry := range entries {
			if filepath.Ext(entry.Name()) != ".json" {
				continue
			}
			text, _ := os.ReadFile(filepath.Join(filepath.Dir(own), entry.Name()))
			for _, subset := range parseSolutions(text, j.Problem) {
				if key := fmt.Sprint(subset); !seen[key] {
					seen[key] = true
					news = append(news, subset)
				}
			}
		}
		file := solutionsFile{stamp: stamp{solutionsFormat, solutionsVersion}}
		for _, s := range best {
			file.Subsets = append(file.Subsets, s.Selected)
		}
		if slices.ContainsFunc(file.Subsets, func(subset []int) bool { return !seen[fmt.Sprint(subset)] }) {
			_ = atomicfile.Replace(own, func(w io.Writer) error { return json.NewEncoder(w).Encode(file) })
		}
		return news
	}
}

// parseSolutions returns the feasible subsets that text holds.
func parseSolutions(text []byte, p *mesp.Problem) [][]int {
	var file solutionsFile
	if decode(text, stamp{solutionsFormat, solutionsVersion}, &file) != nil {
		return nil
	}
	return slices.DeleteFunc(file.Subsets, func(subset []int) bool { return !p.Feasible(subset) })
}
