package cli

import (
	"strconv"
	"time"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/report"
)

// sampleEvery is fine enough to plot a search that takes under a second.
const sampleEvery = 10 * time.Millisecond

// progress follows a search: it prints the table, and keeps the history for the report. Both thin out
// as the search goes on, so that a week's run has a log and a plot of modest size.
type progress struct {
	log     *printer
	last    mesp.Progress
	printed time.Duration // when the last row was
	history []report.Progress
}

func (a *app) follow(o *mesp.SolveOptions) *progress {
	p := &progress{log: a.log}
	if o.Progress = p.update; a.drawing() {
		o.ProgressEvery = sampleEvery
	}
	return p
}

func (p *progress) update(now mesp.Progress) {
	p.last = now
	if n := len(p.history); n == 0 || now.Elapsed.Seconds() > 1.01*p.history[n-1].Seconds {
		p.record()
	}
	if now.Elapsed-p.printed >= min(max(time.Second, p.printed/10), 10*time.Minute) {
		p.print()
	}
}

func (p *progress) record() {
	p.history = append(p.history, report.Progress{Seconds: p.last.Elapsed.Seconds(), LowerBound: p.last.LowerBound, UpperBound: p.last.UpperBound})
}

func (p *progress) print() {
	const layout = "%9s %11s %10s %14s %14s %9s %9s\n"
	if p.printed == 0 {
		p.log.printf(layout, "Seconds", "Nodes", "Open", "Lower bound", "Upper bound", "Gap", "Explored")
	}
	now := p.last
	p.printed = now.Elapsed
	p.log.printf(layout, formatted("%.1f", now.Elapsed.Seconds()), strconv.FormatInt(now.Nodes, 10), strconv.FormatInt(now.Open, 10),
		valueText(now.LowerBound), valueText(now.UpperBound), gapText(now.UpperBound-now.LowerBound), formatted("%.2f%%", 100*now.Explored))
}

// finish adds the final state, and returns the history.
func (p *progress) finish() []report.Progress {
	if p.last.Elapsed == 0 {
		return nil
	}
	if p.last.Elapsed > p.printed {
		p.print()
	}
	p.log.printf("\n")
	p.record()
	return p.history
}

// statusLine is progress that overwrites itself. Away from a terminal it shows nothing.
type statusLine struct {
	log      *printer
	terminal bool
}

func (a *app) statusLine() statusLine { return statusLine{a.log, a.log.isTerminal()} }

// show replaces the line. The empty text clears it.
func (s statusLine) show(text string) {
	if s.terminal {
		s.log.printf("\r%s\x1b[K", text)
	}
}
