package batch

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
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

	options []sbatchOption // Check makes them of Options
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
// The withheld options are left out, and so are the variables that stand for them.
func (s *Slurm) command(defaults, withheld, essentials []string, script Script) []string {
	var environment, options []string
	for _, name := range withheld {
		if _, set := os.LookupEnv(sbatchVariable(name)); set {
			environment = append(environment, "-u", sbatchVariable(name))
		}
	}
	if environment != nil {
		environment = append([]string{"/usr/bin/env"}, environment...)
	}
	for _, o := range s.options {
		if !slices.Contains(withheld, o.name) {
			options = append(options, o.words...)
		}
	}
	return slices.Concat(environment, []string{"sbatch"}, defaults, options, essentials, []string{"--parsable", script.Path})
}

// ArrayCommand returns the words that submit the parts.
func (s *Slurm) ArrayCommand() []string {
	array := "--array=" + Ranges(s.Parts)
	if s.MaxRunning > 0 {
		array += "%" + strconv.Itoa(s.MaxRunning)
	}
	defaults := append(s.logOption("part-%a.log"), "--job-name=mesp", "--nodes=1", "--requeue", fmt.Sprintf("--signal=B:USR1@%d", s.Warning/time.Second))
	return s.command(defaults, keptFromArray, []string{array}, s.Scripts()[0])
}

// MergeCommand returns the words that submit the merge, to run after the array job if there is one.
func (s *Slurm) MergeCommand(array string) []string { return s.mergeCommand(queuedJob{number: array}) }

func (s *Slurm) mergeCommand(array queuedJob) []string {
	essentials := []string{"--nodes=1", "--ntasks=1", "--cpus-per-task=1"}
	if array.number != "" {
		essentials = append(essentials, "--dependency=afterany:"+array.number)
	}
	if array.cluster != "" {
		essentials = append(essentials, "--clusters="+array.cluster)
	}
	return s.command(append(s.logOption("merge.log"), "--job-name=mesp-merge"), keptFromMerge, essentials, s.Scripts()[1])
}

// setting returns what the user gave for an option of sbatch, in words or else in the environment.
func (s *Slurm) setting(name string) (value string, given bool) {
	for _, o := range slices.Backward(s.options) {
		if o.name == name {
			return o.value, true
		}
	}
	return os.LookupEnv(sbatchVariable(name))
}

// clusters lists those that the user has asked for in place of the local one.
func (s *Slurm) clusters() string {
	list, _ := s.setting("clusters")
	return cmp.Or(list, os.Getenv("SLURM_CLUSTERS"))
}

// waits reports whether the merge's sbatch returns only when its job has ended.
func (s *Slurm) waits() bool {
	_, given := s.setting("wait")
	return given
}
