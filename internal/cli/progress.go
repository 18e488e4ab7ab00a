package cli

import (
	"fmt"
	"strconv"
	"time"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/report"
)

// sampleEvery is fine enough to plot a search that takes under a second.
const sampleEvery = 10 * time.Millisecond

// searchProgress follows a search: it prints the table, and keeps the history for the report. Both thin
// out as the search goes on, so that a week's run has a log and a plot of modest size.
type searchProgress struct {
	*console
	last    mesp.Progress
	printed time.Duration // when the last row was
	history []report.Progress
}

func (a *app) follow(o *mesp.SolveOptions) *searchProgress {
	a.stage("search")
	p := &searchProgress{console: &a.console}
	o.Progress = p.update
	if a.drawing() {
		o.ProgressEvery = sampleEvery
	}
	return p
}

func searchEvent(stage string, now mesp.Progress) progressEvent {
	return progressEvent{
		Stage:         stage,
		boundProgress: newBoundProgress(now.LowerBound, now.UpperBound),
		treeProgress:  &treeProgress{Nodes: now.Nodes, Open: now.Open, Explored: number(now.Explored)},
	}
}

func (p *searchProgress) update(now mesp.Progress) {
	first := p.history == nil
	p.last = now
	if first || now.Elapsed.Seconds() > 1.01*p.history[len(p.history)-1].Seconds {
		p.record()
	}
	if p.reportProgress(searchEvent("search", now), first) {
		return
	}
	if now.Elapsed-p.printed >= min(max(time.Second, p.printed/10), 10*time.Minute) {
		p.print()
	}
}

func (p *searchProgress) record() {
	p.history = append(p.history, report.Progress{Seconds: p.last.Elapsed.Seconds(), LowerBound: p.last.LowerBound, UpperBound: p.last.UpperBound})
}

func (p *searchProgress) print() {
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
func (p *searchProgress) finish() []report.Progress {
	if p.history == nil {
		return nil
	}
	p.record()
	if p.reportProgress(searchEvent("search", p.last), true) {
		return p.history
	}
	if p.last.Elapsed > p.printed {
		p.print()
	}
	p.log.printf("\n")
	return p.history
}

// sweepProgress follows a sweep, on a line that overwrites itself.
type sweepProgress struct {
	*console
	done, total int
}

func (p *sweepProgress) setDone(rows int) {
	p.done = rows
	p.reportProgress(progressEvent{Stage: "sweep", countProgress: &countProgress{Done: p.done, Total: p.total}}, true)
	p.showStatus(fmt.Sprintf("%d of %d done", p.done, p.total))
}

func (p *sweepProgress) update(s int, now mesp.Progress) {
	e := searchEvent("sweep", now)
	e.S = s
	e.countProgress = &countProgress{Done: p.done, Total: p.total}
	p.reportProgress(e, false)
	p.showStatus(fmt.Sprintf("%d of %d done; s = %d: %s, gap %s",
		p.done, p.total, s, count(now.Nodes, "node"), gapText(now.UpperBound-now.LowerBound)))
}
