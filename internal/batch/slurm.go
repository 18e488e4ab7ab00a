package batch

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mesp-solver/mesp"
)

// Slurm submits the parts of a job folder as a job array, and a merge that waits for them.
type Slurm struct {
	Program, Dir string // absolute, and the same on every node
	Sweep, Proof bool
	Parts        []int
	Options      []string      // the user's, for sbatch
	MaxRunning   int           // 0 for no limit
	Warning      time.Duration // how long before its time limit a task saves and is requeued
	SaveEvery    time.Duration
}

// Script is a batch script, and where it goes.
type Script struct{ Path, Text string }

// Slurm signals the script, not the program, so the script passes the signal on. A trap ends a wait
// early, hence the loop. A task is named by its array and index: the last task's own job number stands
// for the whole array.
const partScript = `#!/bin/sh
# Runs one part of a mesp-ipopt job. Ahead of the time limit it saves, and is requeued.
child= requeue= woken=
trap 'requeue=yes woken=yes; [ -z "$child" ] || kill -USR1 "$child"' USR1
trap 'woken=yes; [ -z "$child" ] || kill -TERM "$child"' TERM
%s --part "$SLURM_ARRAY_TASK_ID" \
    --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" &
child=$!
[ -z "$requeue" ] || kill -USR1 "$child"
while :; do
    woken=
    wait "$child"
    latest=$?
    [ "$latest" -eq 127 ] && [ -n "${status-}" ] && break
    status=$latest
    [ -n "$woken" ] || break
done
if [ -n "$requeue" ] && [ "$status" -gt 128 ]; then
    trap - TERM
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
`

const mergeScript = `#!/bin/sh
# Merges the parts of a mesp-ipopt job, finished or not.
set -eu
cd %[2]s
%[1]s merge . --json >result.json.tmp
mv result.json.tmp result.json
%[1]s merge . >result.txt.tmp
mv result.txt.tmp result.txt
`

// PartCommand names the command that runs a part.
func PartCommand(sweep bool) string {
	if sweep {
		return "sweep"
	}
	return "solve"
}

// Scripts returns the script of a part, and that of the merge.
func (s *Slurm) Scripts() []Script {
	run := CommandLine([]string{s.Program, PartCommand(s.Sweep), "--job", s.Dir, "--checkpoint-every", s.SaveEvery.String()})
	merge := fmt.Sprintf(mergeScript, quote(s.Program), quote(s.Dir))
	if s.Proof {
		merge += quote(s.Program) + " merge . --proof result.proof >/dev/null\n"
	}
	return []Script{{filepath.Join(s.Dir, "part.sh"), fmt.Sprintf(partScript, run)}, {filepath.Join(s.Dir, "merge.sh"), merge}}
}

// logOption sends a job's output to the folder's logs. In Slurm's patterns % and \ are not plain text,
// and a \ turns off the substitutions, so under such a name the logs are left to Slurm's default.
func (s *Slurm) logOption(pattern string) []string {
	if strings.Contains(s.Dir, `\`) {
		return nil
	}
	return []string{"--output=" + strings.ReplaceAll(s.Dir, "%", "%%") + "/logs/" + pattern, "--open-mode=append"}
}

// command puts the user's options after the defaults, which they override, and before the essentials.
func (s *Slurm) command(defaults, essentials []string, script Script) []string {
	return slices.Concat([]string{"sbatch"}, defaults, s.Options, essentials, []string{"--parsable", script.Path})
}

// ArrayCommand returns the words that submit the parts.
func (s *Slurm) ArrayCommand() []string {
	array := "--array=" + Ranges(s.Parts)
	if s.MaxRunning > 0 {
		array += "%" + strconv.Itoa(s.MaxRunning)
	}
	defaults := append(s.logOption("part-%a.log"), "--job-name=mesp", "--nodes=1", "--requeue", fmt.Sprintf("--signal=B:USR1@%d", s.Warning/time.Second))
	return s.command(defaults, []string{array}, s.Scripts()[0])
}

// MergeCommand returns the words that submit the merge, to run after the array job if there is one.
func (s *Slurm) MergeCommand(array string) []string {
	essentials := []string{"--cpus-per-task=1"}
	if array != "" {
		essentials = append(essentials, "--dependency=afterany:"+array)
	}
	return s.command(append(s.logOption("merge.log"), "--job-name=mesp-merge", "--nodes=1"), essentials, s.Scripts()[1])
}

// Check finds, before any work is done, what would keep Submit from working.
func (s *Slurm) Check(dryRun bool) error {
	for i, option := range s.Options {
		name, _, _ := strings.Cut(option, "=")
		if name == "--array" || name == "--wrap" || name == "--test-only" || strings.HasPrefix(name, "-a") || name == "--" {
			return &mesp.InputError{Message: fmt.Sprintf("the sbatch option %s cannot be passed on: submit makes the array and its script", name)}
		}
		if !strings.HasPrefix(option, "-") && (i == 0 || !strings.HasPrefix(s.Options[i-1], "-") || strings.Contains(s.Options[i-1], "=")) {
			return &mesp.InputError{Message: fmt.Sprintf("%q is not an option of sbatch", option)}
		}
	}
	if _, err := exec.LookPath("sbatch"); err != nil && !dryRun {
		return fmt.Errorf("submit needs Slurm; split, solve --job and merge work without it: %w", err)
	}
	return nil
}

// Submit writes the scripts and submits them. It returns the numbers of the jobs that Slurm accepted,
// even with an error. Warnings of sbatch go to log.
func (s *Slurm) Submit(log io.Writer) (array, merge string, err error) {
	if err := os.MkdirAll(filepath.Join(s.Dir, "logs"), 0o777); err != nil {
		return "", "", err
	}
	for _, script := range s.Scripts() {
		if err := replace(script.Path, func(w io.Writer) error { _, err := io.WriteString(w, script.Text); return err }); err != nil {
			return "", "", err
		}
	}
	if len(s.Parts) > 0 {
		if array, err = sbatch(s.ArrayCommand(), log); err != nil {
			return "", "", fmt.Errorf("%w\nThe job folder is ready; to try again: submit --job %s", err, quote(s.Dir))
		}
	}
	if merge, err = sbatch(s.MergeCommand(array), log); err != nil {
		err = fmt.Errorf("%w\nThe merge was not submitted; when the parts are done, run: merge %s", err, quote(s.Dir))
	}
	return array, merge, err
}

// jobNumber matches the answer of sbatch --parsable, which may add the cluster's name.
var jobNumber = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

// sbatch is not interrupted: a job might be accepted whose number nobody learns.
func sbatch(words []string, log io.Writer) (string, error) {
	var complaints strings.Builder
	command := exec.Command(words[0], words[1:]...)
	command.Stderr = &complaints
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("sbatch failed (%w): %s", err, strings.TrimSpace(complaints.String()))
	}
	_, _ = io.WriteString(log, complaints.String())
	match := jobNumber.FindSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("sbatch gave no job number: %q", out)
	}
	return string(match[1]), nil
}
