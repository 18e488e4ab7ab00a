package native

// #include <stdlib.h>
// #include "shim.h"
import "C"

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"unsafe"
)

// errorLevel is the level of Ipopt's log that has errors alone.
const errorLevel = 1

// journal is a temporary file that takes Ipopt's messages: its C interface can log only to a named
// file. It is complete once the problem is freed.
type journal struct{ file *os.File }

func (j *journal) open(p C.mesp_ipopt, level int) (err error) {
	if j.file, err = os.CreateTemp("", "ipopt-*.log"); err != nil {
		return fmt.Errorf("keeping Ipopt's log: %w", err)
	}
	// Without a name, the file cannot outlive a process that is killed.
	defer func() { _ = os.Remove(j.file.Name()) }()
	path := C.CString(j.file.Name())
	defer C.free(unsafe.Pointer(path))
	if C.mesp_ipopt_log(p, path, C.int(level)) == 0 {
		return fmt.Errorf("cannot open %s for Ipopt's log", j.file.Name())
	}
	return nil
}

// copyTo copies nothing from a journal that was never opened.
func (j *journal) copyTo(w io.Writer) error {
	if j.file == nil {
		return nil
	}
	_, err := io.Copy(w, j.file)
	return err
}

func (j *journal) close() {
	if j.file != nil {
		_ = j.file.Close()
	}
}

var (
	// optionManual is the entry of Ipopt's manual that follows a complaint about an option.
	optionManual = regexp.MustCompile(`(?s)### .*?(Tried to set|Setting:|\z)`)
	// sourcePlace says where in Ipopt's source an exception was thrown, and which condition failed.
	sourcePlace = regexp.MustCompile(`Exception of type: (\w+) in file .* at line \d+:\s*Exception message:(?:.* evaluated false:)?`)
)

// reason puts the journal's errors on one line.
func (j *journal) reason() string {
	var text strings.Builder
	_ = j.copyTo(&text) // the failure is reported all the same
	short := optionManual.ReplaceAllString(text.String(), "\n$1")
	short = sourcePlace.ReplaceAllString(short, "$1:")
	var lines, typeComplaints []string
	for line := range strings.Lines(short) {
		line = strings.Join(strings.Fields(line), " ")
		switch {
		case strings.Contains(line, "but it is of type"):
			typeComplaints = []string{line}
		case line != "" && !slices.Contains(lines, line):
			lines = append(lines, line)
		}
	}
	// A value is tried as each type, so those complaints count only if there is no other.
	if lines == nil {
		lines = typeComplaints
	}
	return strings.Join(lines, " ")
}
