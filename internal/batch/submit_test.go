//go:build unix

package batch

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

// standIn plays each of Slurm's commands. It records the call, and runs the shell code in the variable
// that bears its name; sbatch has one for the array and one for the merge.
const standIn = `#!/bin/sh
name=${0##*/}
echo "$name $*" >>"$CALLS"
case "$name $*" in sbatch*part.sh) name=array ;; sbatch*) name=merge ;; esac
eval "eval \"\$MOCK_$name\""
`

// mockSlurm puts stand-ins first on the path, and returns the way to list their calls other than squeue's.
func mockSlurm(t *testing.T, answers map[string]string) (calls func() []string) {
	bin := t.TempDir()
	for _, name := range []string{"sbatch", "scancel", "scontrol", "squeue"} {
		require.NoError(t, os.WriteFile(filepath.Join(bin, name), []byte(standIn), 0o700))
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	t.Setenv("CALLS", filepath.Join(bin, "calls"))
	t.Setenv("MOCK_array", "echo 7")
	t.Setenv("MOCK_merge", "echo 8")
	for name, code := range answers {
		t.Setenv("MOCK_"+name, code)
	}
	return func() (list []string) {
		for line := range strings.Lines(string(must(os.ReadFile(os.Getenv("CALLS"))))) {
			if !strings.HasPrefix(line, "squeue") {
				list = append(list, strings.TrimSpace(line))
			}
		}
		return list
	}
}

func slurm(t *testing.T, dir, options string) *Slurm {
	s := &Slurm{Program: "/bin/mesp", Dir: dir, Parts: []int{1, 2}, Options: strings.Fields(options)}
	require.NoError(t, s.Check(true))
	return s
}

func TestSbatchOptionsThatAreRefused(t *testing.T) {
	for options, cause := range map[string]string{
		"--array=1": "--array", "--arr 1-3": "--array", "-a1": "--array", "-va 1": "--array", "--array": "--array",
		"--wr=true": "--wrap", "--test": "--test-only", "-h": "--help", "--vers": "--version", "--us": "ambiguous",
		"--comment": "no value", "--time=5 -J": "no value", "--part --time=5": "no value", "-Hp": "no value",
		"--nice 5": `"5" is not`, "--hold script.sh": `"script.sh" is not`, "-t 5 : -t 6": `":" is not`,
		"--": `"--" is not`, "-": `"-" is not`, "-Z": `"-Z" is not`,
	} {
		err := (&Slurm{Options: strings.Fields(options)}).Check(true)
		var input *mesp.InputError
		require.ErrorAs(t, err, &input, options)
		assert.ErrorContains(t, err, cause, options)
	}
}

func TestSbatchOptionsGoToTheRightJobs(t *testing.T) {
	between := func(words []string, after, before string) string {
		_, rest, _ := strings.Cut(strings.Join(words, " "), after)
		own, _, _ := strings.Cut(rest, before)
		return strings.TrimSpace(own)
	}
	for options, want := range map[string][2]string{
		"--time=5 -p long":                  {"--time=5 -p long", "--time=5 -p long"},
		"--quiet --qui -Q -vQHt5":           {"-v -H -t5", "-v -H -t5"},
		"--wait --wait-all-nodes 1":         {"--wait-all-nodes 1", "--wait --wait-all-nodes 1"},
		"-c 8 -n2 --exclus -N 2 --mem 1G":   {"-c 8 -n2 --exclus -N 2 --mem 1G", "--mem 1G"},
		"--cpus-per-g 4 --tres-per-t=cpu=2": {"--cpus-per-g 4 --tres-per-t=cpu=2", ""},
		"--site-flag --site-name x -koff":   {"--site-flag --parsable --site-name=x -koff", "--site-flag --parsable --site-name=x -koff"},
	} {
		s := slurm(t, "/job", options)
		assert.Equal(t, want[0], between(s.ArrayCommand(), "USR1@0", "--array=1-2"), options)
		assert.Equal(t, want[1], between(s.MergeCommand("7"), "mesp-merge", "--nodes=1 --ntasks=1 --cpus-per-task=1"), options)
	}
}

func TestSbatchVariablesDoNotShapeTheMerge(t *testing.T) {
	mockSlurm(t, map[string]string{
		"array": `[ "${SBATCH_WAIT-}$SBATCH_CPUS_PER_GPU$SBATCH_ACCOUNT" = 4lab ] && echo 7`,
		"merge": `[ "${SBATCH_ARRAY_INX-}${SBATCH_CPUS_PER_GPU-}${SBATCH_EXCLUSIVE+set}$SBATCH_ACCOUNT" = lab ] && echo 8`,
	})
	for name, value := range map[string]string{"ARRAY_INX": "1-9", "CPUS_PER_GPU": "4", "EXCLUSIVE": "", "WAIT": "1", "ACCOUNT": "lab"} {
		t.Setenv("SBATCH_"+name, value)
	}
	array, merge, err := slurm(t, t.TempDir(), "").Submit(io.Discard)
	require.NoError(t, err)
	assert.Equal(t, []string{"7", "8"}, []string{array, merge})
}

func TestSubmitQueuesBothJobsOrNeither(t *testing.T) {
	const (
		rejected = "echo 'Invalid partition' >&2; exit 1"
		timedOut = "echo 'Socket timed out on send/recv operation' >&2; exit 1"
		arrives  = `echo "7 $JOB/part.sh" >>"$JOB/queue"; `
		retry    = "submit --job"
	)
	for name, c := range map[string]struct {
		answers      map[string]string
		options      string
		array, merge string
		lastCall     string
		advice       string
	}{
		"both":            {array: "7", merge: "8", lastCall: "afterany:7 "},
		"a wrapper":       {answers: map[string]string{"array": "echo Hello; echo Submitted batch job 7"}, array: "7", merge: "8", lastCall: "afterany:7 "},
		"another cluster": {answers: map[string]string{"array": "echo '7;far'"}, array: "7", merge: "8", lastCall: "afterany:7 --clusters=far"},
		"array rejected":  {answers: map[string]string{"array": rejected}, lastCall: "part.sh", advice: retry},
		"array too large": {answers: map[string]string{"array": "echo Invalid job array specification >&2; exit 1"}, lastCall: "part.sh", advice: "fewer parts"},
		"no number":       {answers: map[string]string{"array": arrives}, array: "7", merge: "8", lastCall: "afterany:7 "},
		"answer lost":     {answers: map[string]string{"array": arrives + timedOut}, array: "7", merge: "8", lastCall: "afterany:7 "},
		"fate unknown":    {answers: map[string]string{"array": timedOut}, lastCall: "part.sh", advice: "look in squeue"},
		"merge rejected":  {answers: map[string]string{"merge": rejected}, lastCall: "scancel 7", advice: retry},
		"cancel fails":    {answers: map[string]string{"merge": rejected, "scancel": "exit 1"}, array: "7", lastCall: "scancel 7", advice: "Do not submit again"},
		"merge job fails": {answers: map[string]string{"merge": "echo 8; exit 1"}, options: "-W", array: "7", merge: "8", lastCall: "merge.sh", advice: "sbatch failed"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			t.Setenv("JOB", dir)
			// An earlier array of the same folder must not be taken for the new one.
			t.Setenv("MOCK_squeue", `echo "3 $JOB/part.sh"; cat "$JOB/queue" 2>/dev/null; true`)
			calls := mockSlurm(t, c.answers)
			array, merge, err := slurm(t, dir, c.options).Submit(io.Discard)
			assert.Equal(t, []string{c.array, c.merge}, []string{array, merge})
			assert.Contains(t, calls()[len(calls())-1], c.lastCall)
			if c.advice == "" {
				require.NoError(t, err)
				return
			}
			require.ErrorContains(t, err, c.advice)
			assert.Equal(t, c.advice == retry, strings.Contains(err.Error(), retry))
		})
	}
}

func TestCheckArray(t *testing.T) {
	mockSlurm(t, map[string]string{"scontrol": `printf 'MaxArraySize            = 11\nSchedulerParameters     = defer,max_array_tasks=5\n'`})
	s := slurm(t, "/job", "")
	assert.NoError(t, s.CheckArray(5, 10, ""))
	assert.ErrorContains(t, s.CheckArray(1, 11, ""), "MaxArraySize of 11")
	assert.ErrorContains(t, s.CheckArray(6, 6, ""), "max_array_tasks")
	t.Setenv("MOCK_scontrol", "exit 1")
	assert.NoError(t, s.CheckArray(6, 11, ""))
}
