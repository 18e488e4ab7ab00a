package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"
)

// cleanUpTime is how long a second Ctrl-C waits for unfinished files to be removed.
const cleanUpTime = 200 * time.Millisecond

// interruption is the cause of a context that a signal has ended.
type interruption struct{ signal syscall.Signal }

func (i interruption) Error() string { return i.signal.String() }
func (i interruption) status() int   { return exitSignal + int(i.signal) }

// Main runs the program on the process's arguments and streams, and returns its exit status.
func Main() int {
	// Small problems would otherwise collect garbage every few milliseconds. These pages are never
	// touched, so they take no memory.
	defer runtime.KeepAlive(make([]byte, 32<<20))
	a := newApp(context.Background(), os.Args[1:], os.Stdout, os.Stderr)

	// Once SIGPIPE is caught, a closed pipe is an error of the write, and no longer a silent death.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, stopSignals...)
	go func() {
		first := interruption{(<-signals).(syscall.Signal)}
		a.cancel(first)
		notice := fmt.Sprintf("stopping on a signal (%v); Ctrl-C now ends it at once", first)
		a.say(messageEvent{Event: "log", Message: notice}, program)
		// Schedulers repeat their signals, and those must not cut the last save short.
		for <-signals != os.Interrupt {
		}
		quit := func() { os.Exit(interruption{syscall.SIGINT}.status()) }
		time.AfterFunc(cleanUpTime, quit)
		a.files.discard()
		quit()
	}()
	return a.run()
}
