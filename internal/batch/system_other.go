//go:build !unix

package batch

import (
	"io"
	"os/exec"
)

// recordLock holds nothing: Windows has one kind of lock, which spans machines.
func recordLock(string) (io.Closer, error) { return io.NopCloser(nil), nil }

func shield(*exec.Cmd) {}
