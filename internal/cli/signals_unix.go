//go:build unix

package cli

import (
	"os"
	"syscall"
)

// stopSignals end a run in good order. Slurm sends SIGUSR1 ahead of a job's time limit.
var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGUSR1}
