package cli

import (
	"bytes"
	"encoding/json"
	"io"
	"sync"
	"time"
)

// beat is the longest pause between progress events. Each also finds out whether the reader is still there.
const beat = time.Second

// messageEvent is a note, a warning, a line of a log, or an error.
type messageEvent struct {
	Event      string    `json:"event"`
	Kind       errorKind `json:"kind,omitempty"`
	Message    string    `json:"message"`
	ExitStatus int       `json:"exit_status,omitempty"`
}

// progressEvent has those of its parts that the stage knows.
type progressEvent struct {
	Event   string  `json:"event"`
	Stage   string  `json:"stage"`
	Seconds float64 `json:"seconds"`
	S       int     `json:"s,omitempty"`
	Round   int     `json:"round,omitempty"`
	*countProgress
	*boundProgress
	*treeProgress
}

type countProgress struct {
	Done  int `json:"done"`
	Total int `json:"total"`
}

type boundProgress struct {
	LowerBound number `json:"lower_bound"`
	UpperBound number `json:"upper_bound"`
	Gap        number `json:"gap"`
}

func newBoundProgress(lower, upper float64) *boundProgress {
	return &boundProgress{LowerBound: number(lower), UpperBound: number(upper), Gap: number(upper - lower)}
}

type treeProgress struct {
	Nodes    int64  `json:"nodes"`
	Open     int64  `json:"open"`
	Explored number `json:"explored"`
}

// eventStream writes the JSON lines of --events, which docs/usage.md describes. It is safe for concurrent use.
type eventStream struct {
	started time.Time
	lost    func() // called when a write fails

	mu     sync.Mutex
	w      io.Writer
	latest progressEvent
	silent bool        // there is to be no progress, or no more
	timer  *time.Timer // of the next beat
}

func newEventStream(w io.Writer, quiet bool, lost func()) *eventStream {
	s := &eventStream{started: time.Now(), lost: lost, w: w, silent: quiet}
	s.update(progressEvent{Stage: "input"}, true)
	return s
}

func (s *eventStream) send(e messageEvent) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.check(json.NewEncoder(s.w).Encode(e))
}

func (s *eventStream) check(err error) {
	if err != nil {
		s.lost()
	}
}

// update sets the progress that the beats repeat.
func (s *eventStream) update(e progressEvent, urgent bool) {
	s.mu.Lock()
	s.latest = e
	s.mu.Unlock()
	if urgent {
		s.sendProgress()
	}
}

func (s *eventStream) sendProgress() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.silent {
		return
	}
	s.latest.Event = "progress"
	s.latest.Seconds = time.Since(s.started).Seconds()
	s.check(json.NewEncoder(s.w).Encode(s.latest))
	if s.timer == nil {
		s.timer = time.AfterFunc(beat, s.sendProgress)
	} else {
		s.timer.Reset(beat)
	}
}

// stop ends the progress. Messages can still be sent.
func (s *eventStream) stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.silent = true
}

// logWriter makes an event of each line of text that is not blank.
type logWriter struct {
	events *eventStream

	mu      sync.Mutex
	pending []byte // a line that has yet to end
}

func (w *logWriter) Write(text []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.pending = append(w.pending, text...)
	for {
		line, rest, ended := bytes.Cut(w.pending, []byte("\n"))
		if !ended {
			return len(text), nil
		}
		if len(bytes.TrimSpace(line)) > 0 {
			w.events.send(messageEvent{Event: "log", Message: string(line)})
		}
		w.pending = rest
	}
}
