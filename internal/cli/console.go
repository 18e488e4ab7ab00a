package cli

import (
	"fmt"
	"io"
	"sync/atomic"
)

// console is the program's two streams. Results go to one; all else goes to the other, as text for people
// or, under --events, as JSON lines.
type console struct {
	out    *printer // results
	log    *printer // progress as text; it discards that under --quiet
	stderr io.Writer

	json, quiet, wantEvents bool
	events                  atomic.Pointer[eventStream] // nil without --events; the signal handler reads it too
}

// open applies the flags. It calls lost if nobody reads the events any more.
func (c *console) open(lost func()) {
	if c.wantEvents {
		events := newEventStream(c.stderr, c.quiet, lost)
		c.events.Store(events)
		c.log.w = &logWriter{events: events}
	}
	if c.quiet {
		c.log.w = io.Discard
	}
}

// close ends the progress events.
func (c *console) close() {
	if events := c.events.Load(); events != nil {
		events.stop()
	}
}

// rawLog takes text of other origin, such as Ipopt's log, which --quiet does not hide.
func (c *console) rawLog() io.Writer {
	if events := c.events.Load(); events != nil {
		return &logWriter{events: events}
	}
	return c.stderr
}

// note tells the user of something that is not a result.
func (c *console) note(format string, args ...any) {
	if !c.quiet {
		c.say(messageEvent{Event: "note", Message: fmt.Sprintf(format, args...)}, "note")
	}
}

// warn is a note that --quiet does not hide.
func (c *console) warn(format string, args ...any) {
	c.say(messageEvent{Event: "warning", Message: fmt.Sprintf(format, args...)}, "warning")
}

// say writes an event, or else its message after the prefix. Only an error may have several lines.
func (c *console) say(e messageEvent, prefix string) {
	if events := c.events.Load(); events != nil {
		events.send(e)
		return
	}
	text := plain(e.Message)
	if e.Kind != "" {
		text = plainLines(e.Message)
	}
	_, _ = fmt.Fprintf(c.stderr, "%s: %s\n", prefix, text)
}

// stage announces the next stretch of work to the readers of events.
func (c *console) stage(name string) { c.reportProgress(progressEvent{Stage: name}, true) }

// reportProgress returns false unless progress goes out as events. One that is not urgent waits for the next beat.
func (c *console) reportProgress(e progressEvent, urgent bool) bool {
	events := c.events.Load()
	if events != nil {
		events.update(e, urgent)
	}
	return events != nil
}

// showStatus replaces a line of progress, which the empty text clears. Away from a terminal it shows nothing.
func (c *console) showStatus(text string) {
	if c.log.isTerminal() {
		c.log.printf("\r%s\x1b[K", text)
	}
}

// tableOutput is where a table goes that grows during the work: among the results, unless those are JSON.
func (c *console) tableOutput() *printer {
	if c.json {
		return c.log
	}
	return c.out
}
