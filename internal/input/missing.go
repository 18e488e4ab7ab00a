package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
	"github.com/mesp-solver/mesp/lapack"
)

// series is readings with a row per time and a column per site. NaN is a gap.
type series struct {
	lapack.Matrix
	names   []string // nil if the file has none
	dropped []string
}

func (s *series) name(j int) string {
	if s.names == nil {
		return fmt.Sprintf("column%d", j+1)
	}
	return s.names[j]
}

// gaps counts the missing readings of each time and of each site.
func (s *series) gaps() (byTime, bySite []int, total int) {
	byTime, bySite = make([]int, s.Rows), make([]int, s.Cols)
	for t := range s.Rows {
		for j, v := range s.Row(t) {
			if math.IsNaN(v) {
				byTime[t]++
				bySite[j]++
				total++
			}
		}
	}
	return byTime, bySite, total
}

// usualCodes are numbers that data sets write for a missing reading.
var usualCodes = []float64{-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999}

// markCodes turns the stated codes into gaps. With none stated, it refuses a usual code that
// lies far below all other readings.
func (s *series) markCodes(o Options, single bool) error {
	var codes []float64
	for _, code := range o.MissingCodes {
		if v, _, ok := spelling.ParseNumber(code, 0); ok {
			codes = append(codes, v)
		}
	}
	same := func(v float64) func(float64) bool {
		return func(code float64) bool { return v == code || (single && v == float64(float32(code))) }
	}
	suspect, lowest := 0.0, math.Inf(1)
	for k, v := range s.Data {
		switch {
		case math.IsInf(v, 0):
			return fmt.Errorf("reading %d of site %s is infinite", k/s.Cols+1, message.Quote(s.name(k%s.Cols)))
		case slices.ContainsFunc(codes, same(v)):
			s.Data[k] = math.NaN()
		case v <= usualCodes[0] && slices.ContainsFunc(usualCodes, same(v)):
			suspect = usualCodes[slices.IndexFunc(usualCodes, same(v))]
		case v < lowest:
			lowest = v
		}
	}
	if suspect != 0 && lowest > suspect*2/3 && !slices.Contains(o.MissingCodes, "none") {
		return fmt.Errorf("%v lies far below all other readings. If it marks a missing one, add --missing-code=%[1]v; "+
			"if it is a reading, --missing-code=none", suspect)
	}
	return nil
}

// dropTimes removes the times with more than most gaps.
func (s *series) dropTimes(most int, why string, log *message.Notes) {
	gaps, _, _ := s.gaps()
	kept := 0
	for t := range s.Rows {
		if gaps[t] <= most {
			copy(s.Row(kept), s.Row(t))
			kept++
		}
	}
	if kept < s.Rows {
		log.Add(fmt.Sprintf("dropped %d of %s %s", s.Rows-kept, message.Count(s.Rows, "row"), why))
		s.Rows = kept
	}
}

// dropSites removes the sites with more than most gaps.
func (s *series) dropSites(most int, why string, log *message.Notes) {
	_, gaps, _ := s.gaps()
	var kept []int
	var names, dropped []string
	for j := range s.Cols {
		if gaps[j] <= most {
			kept, names = append(kept, j), append(names, s.name(j))
		} else {
			dropped = append(dropped, s.name(j))
		}
	}
	if len(dropped) == 0 {
		return
	}
	log.Add(fmt.Sprintf("dropped %d of %s %s: %s. Site numbers count the %d that remain",
		len(dropped), message.Count(s.Cols, "site"), why, message.QuoteAll(dropped), len(kept)))
	for t := range s.Rows {
		row := s.Row(t)
		for k, j := range kept {
			row[k] = row[j]
		}
	}
	s.Cols, s.names, s.dropped = len(kept), names, append(s.dropped, dropped...)
}

// applyPolicy drops what the policy drops. Only Fill and Pairwise leave gaps.
func (s *series) applyPolicy(o Options, log *message.Notes) error {
	if s.Rows < 2 {
		return errors.New("a covariance needs readings at two times or more")
	}
	if _, bySite, total := s.gaps(); total == 0 {
		return nil
	} else if o.Missing == Refuse {
		return fmt.Errorf("the table lacks %s, the first of them at site %s; --missing fill, drop-rows, drop-sites "+
			"or pairwise says what to do", message.Count(total, "reading"),
			message.Quote(s.name(slices.IndexFunc(bySite, func(n int) bool { return n > 0 }))))
	}
	if s.dropTimes(s.Cols-1, "without any reading", log); s.Rows < 2 {
		return errors.New("a covariance needs readings at two times or more")
	}
	s.dropSites(s.Rows-2, "with fewer than two readings", log)
	switch share := cmp.Or(o.MaxMissing, DefaultMaxMissing); o.Missing {
	case DropRows:
		if s.dropTimes(0, "with a missing reading", log); s.Rows < 2 {
			return errors.New("--missing drop-rows leaves fewer than two complete rows; use --missing fill or drop-sites")
		}
	case DropSites:
		s.dropSites(0, "with a missing reading", log)
	default:
		s.dropSites(int(share*float64(s.Rows)), fmt.Sprintf("with over %.4g%% of the readings missing (--max-missing)", 100*share), log)
	}
	if s.Cols == 0 {
		return errors.New("no site has enough readings; use --missing fill with a larger --max-missing")
	}
	return nil
}
