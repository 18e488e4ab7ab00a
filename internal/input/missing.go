package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
	"github.com/mesp-solver/mesp/internal/table"
	"github.com/mesp-solver/mesp/lapack"
)

// series is readings with a row per time and a column per site. NaN is a gap.
type series struct {
	lapack.Matrix
	names   []string // nil if the file has none
	dropped []string
	places  []int       // the position of each site before any was dropped
	days    []time.Time // of each time; nil without dates
}

func newSeries(r *table.Readings) *series {
	s := &series{Matrix: lapack.Matrix{Rows: r.Rows, Cols: r.Cols, Stride: r.Cols, Data: r.Data}, names: r.Names, days: r.Days}
	for j := range s.Cols {
		s.places = append(s.places, j)
	}
	return s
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

// dropTimes removes the times with more than most gaps.
func (s *series) dropTimes(most int, why string, log *message.Notes) {
	gaps, _, _ := s.gaps()
	kept := 0
	for t := range s.Rows {
		if gaps[t] <= most {
			copy(s.Row(kept), s.Row(t))
			if s.days != nil {
				s.days[kept] = s.days[t]
			}
			kept++
		}
	}
	if kept < s.Rows {
		log.Add(fmt.Sprintf("dropped %d of %s %s", s.Rows-kept, message.Count(s.Rows, "row"), why))
		s.Rows = kept
		if s.days != nil {
			s.days = s.days[:kept]
		}
	}
}

// dropSites removes the sites with more than most gaps. The note ends with the advice.
func (s *series) dropSites(most int, why, advice string, log *message.Notes) {
	_, gaps, _ := s.gaps()
	var kept, places []int
	var names, dropped []string
	for j := range s.Cols {
		if gaps[j] <= most {
			kept = append(kept, j)
			names = append(names, s.name(j))
			places = append(places, s.places[j])
		} else {
			dropped = append(dropped, s.name(j))
		}
	}
	if len(dropped) == 0 {
		return
	}
	log.Add(fmt.Sprintf("dropped %d of %s %s: %s. Site numbers count the %d that remain%s",
		len(dropped), message.Count(s.Cols, "site"), why, message.QuoteAll(dropped), len(kept), advice))
	for t := range s.Rows {
		row := s.Row(t)
		for k, j := range kept {
			row[k] = row[j]
		}
	}
	s.Cols, s.names, s.places = len(kept), names, places
	s.dropped = append(s.dropped, dropped...)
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
	s.dropSites(s.Rows-2, "with fewer than two readings", "", log)
	share := cmp.Or(o.MaxMissing, DefaultMaxMissing)
	advice := ""
	switch o.Missing {
	case DropRows:
		if s.dropTimes(0, "with a missing reading", log); s.Rows < 2 {
			return errors.New("--missing drop-rows leaves fewer than two complete rows; use --missing fill or drop-sites")
		}
	case DropSites:
		advice = ". --missing fill keeps sites with a few gaps"
		s.dropSites(0, "with a missing reading", advice, log)
	default:
		advice = s.adviseKeeping(share, o)
		s.dropSites(int(share*float64(s.Rows)), fmt.Sprintf("with over %.4g%% of the readings missing (--max-missing)", 100*share), advice, log)
	}
	if s.Cols == 0 {
		return errors.New("no site has enough readings" + advice)
	}
	return nil
}

// adviseKeeping names the flags that would keep the sites which lack more than a share of their readings.
func (s *series) adviseKeeping(share float64, o Options) string {
	_, gaps, _ := s.gaps()
	var sparse []int
	for j, lacking := range gaps {
		if lacking > int(share*float64(s.Rows)) {
			sparse = append(sparse, j)
		}
	}
	if sparse == nil {
		return ""
	}
	advice := fmt.Sprintf("--max-missing %v keeps all, on more predicted readings", math.Ceil(100*float64(slices.Max(gaps)+1)/float64(s.Rows))/100)
	if s.days == nil || s.days[0].Year() == spelling.NoYear {
		return ". " + advice
	}
	best, most := table.Period(""), 0
	for _, every := range []table.Period{table.Day, table.Week, table.Month} {
		// A longer period costs times, so it must keep many more.
		if kept := s.keptBy(every, sparse, share); every != o.Every && 2*kept > 3*most {
			best, most = every, kept
		}
	}
	if most == 0 {
		return ". " + advice
	}
	return fmt.Sprintf(". --every %s compares the means of each %[1]s, and keeps %d of the %d; %s", best, most, len(sparse), advice)
}

// keptBy counts the sites that would lack no more than a share of the periods.
func (s *series) keptBy(every table.Period, sites []int, share float64) (kept int) {
	const leastPeriods = 3
	periodOf, periods := every.Group(s.days)
	if len(periods) < leastPeriods {
		return 0
	}
	present := make([]bool, len(periods))
	for _, j := range sites {
		clear(present)
		lacking := len(periods)
		for t, period := range periodOf {
			if !present[period] && !math.IsNaN(s.At(t, j)) {
				present[period] = true
				lacking--
			}
		}
		if lacking <= int(share*float64(len(periods))) {
			kept++
		}
	}
	return kept
}
