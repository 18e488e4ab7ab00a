package batch

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/atomicfile"
)

// Check finds, before any work is done, what would keep Submit from working.
func (s *Slurm) Check(dryRun bool) (err error) {
	if s.options, err = parseSbatchOptions(s.Options); err != nil {
		return err
	}
	if _, err := exec.LookPath("sbatch"); err != nil && !dryRun {
		return fmt.Errorf("submit needs Slurm; split, solve --job and merge work without it: %w", err)
	}
	return nil
}

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`(?m)^SchedulerParameters\s*=.*max_array_tasks=(\d+)`)
)

// CheckArray refuses an array of count parts, numbered up to highest, that the cluster would not take.
// The error ends with the advice. If the cluster does not tell its limits, sbatch is left to judge.
func (s *Slurm) CheckArray(count, highest int, advice string) error {
	config, _, _ := slurmTool(onCluster(s.clusters(), "scontrol", "show", "config"))
	limit := func(setting *regexp.Regexp) (value int, known bool) {
		match := setting.FindStringSubmatch(config)
		if match == nil {
			return 0, false
		}
		value, err := strconv.Atoi(match[1])
		return value, err == nil
	}
	if size, known := limit(maxArraySize); known && highest >= size {
		return optionErrorf("part numbers are array indices, and must be below this cluster's MaxArraySize of %d, but they reach %d. %s", size, highest, advice)
	}
	if tasks, known := limit(maxArrayTasks); known && count > tasks {
		return optionErrorf("this cluster's max_array_tasks allows %d parts in an array, not %d. %s", tasks, count, advice)
	}
	return nil
}

// Submit writes the scripts and submits them: both jobs or neither, as far as Slurm lets it. It returns
// the numbers of the jobs that it leaves in the queue, even with an error. Warnings of sbatch go to log.
func (s *Slurm) Submit(log io.Writer) (array, merge string, err error) {
	if err := s.writeScripts(); err != nil {
		return "", "", err
	}
	var parts queuedJob
	if len(s.Parts) > 0 {
		if parts, err = s.sbatch(s.ArrayCommand(), false, log); parts.number == "" {
			return "", "", fmt.Errorf("%w\n%s", err, s.retryAdvice(err))
		}
		if err != nil {
			_, _ = fmt.Fprintf(log, "%v\nSlurm took the parts all the same, as job %s.\n", err, parts.number)
		}
	}
	command := s.mergeCommand(parts)
	merging, err := s.sbatch(command, s.waits(), log)
	switch {
	case merging.number != "" && s.waits():
		return parts.number, merging.number, err
	case merging.number != "":
		return parts.number, merging.number, nil
	case parts.number == "":
		return "", "", fmt.Errorf("%w\nThe parts are done; to merge them here, run: merge %s", err, quote(s.Dir))
	}
	if _, _, refused := slurmTool(onCluster(parts.cluster, "scancel", parts.number)); refused != nil {
		return parts.number, "", fmt.Errorf("%w\nJob %s has no merge, and could not be cancelled: %w\n"+
			"Do not submit again. When the parts are done, run: merge %s", err, parts.number, refused, quote(s.Dir))
	}
	return "", "", fmt.Errorf("%w\nThe merge was not submitted, so job %s, which held the parts, was cancelled.\n%s", err, parts.number, s.retryAdvice(nil))
}

func (s *Slurm) writeScripts() error {
	if err := os.MkdirAll(filepath.Join(s.Dir, "logs"), 0o777); err != nil {
		return err
	}
	for _, script := range s.Scripts() {
		err := atomicfile.Replace(script.Path, func(w io.Writer) error {
			_, err := io.WriteString(w, script.Text)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// retryAdvice says what to do when no array is known to be queued. The cause is sbatch's error for the array.
func (s *Slurm) retryAdvice(cause error) string {
	switch {
	case errors.Is(cause, errUnsure):
		return "Before anything else, look in squeue for a job that runs " + s.Scripts()[0].Path +
			". If there is one, let it end, and then run: merge " + quote(s.Dir)
	case cause != nil && strings.Contains(cause.Error(), "Invalid job array"):
		return "Nothing is queued. The cluster takes no array of these part numbers, so make a new job of fewer parts."
	}
	return "Nothing is queued, and the job folder is ready. Correct what sbatch names, and give the same flags to: submit --job " + quote(s.Dir)
}

// queuedJob has no number if there is none. Its cluster is empty for the local one.
type queuedJob struct{ number, cluster string }

var errUnsure = errors.New("the job may have been queued all the same")

var (
	// jobNumber matches the answer of sbatch --parsable, or that of a site's wrapper that drops the option.
	jobNumber = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$`)
	// lostAnswer matches the complaints of an sbatch whose request may have arrived.
	lostAnswer = regexp.MustCompile(`(?i)timed out|zero bytes|receive failure|connection reset|unexpected message`)
)

// sbatch submits the script that ends the words. It may return both a job and an error. An interrupt does
// not reach it, unless it waits for the job: a job might be accepted whose number nobody learns.
func (s *Slurm) sbatch(words []string, waits bool, log io.Writer) (queuedJob, error) {
	script := words[len(words)-1]
	before, listed := s.jobsOf(script)
	command := exec.Command(words[0], words[1:]...)
	if !waits {
		shield(command)
	}
	out, complaints, err := output("sbatch", command)
	if err == nil {
		_, _ = io.WriteString(log, complaints)
	}
	if matches := jobNumber.FindAllStringSubmatch(out, -1); matches != nil {
		last := matches[len(matches)-1]
		return queuedJob{number: last[1], cluster: last[2]}, err
	}
	killed := command.ProcessState != nil && !command.ProcessState.Exited()
	if err != nil && !killed && !lostAnswer.MatchString(complaints) {
		return queuedJob{}, err
	}
	err = cmp.Or(err, fmt.Errorf("sbatch gave no job number: %q", out))
	after, _ := s.jobsOf(script)
	for _, number := range after {
		if listed && !slices.Contains(before, number) {
			return queuedJob{number: number}, err
		}
	}
	return queuedJob{}, fmt.Errorf("%w; %w", err, errUnsure)
}

// jobsOf lists the user's jobs in the local queue that run a script.
func (s *Slurm) jobsOf(script string) (numbers []string, listed bool) {
	if s.clusters() != "" {
		return nil, false
	}
	queue, _, err := slurmTool([]string{"squeue", "--noheader", "--user=" + strconv.Itoa(os.Getuid()), "--format=%F %o"})
	for line := range strings.Lines(queue) {
		if number, command, _ := strings.Cut(strings.TrimSpace(line), " "); command == script {
			numbers = append(numbers, number)
		}
	}
	return numbers, err == nil
}

func onCluster(cluster, tool string, args ...string) []string {
	if cluster != "" {
		args = append([]string{"--clusters=" + cluster}, args...)
	}
	return append([]string{tool}, args...)
}

// slurmTool runs a command of Slurm without the user's variables for it, which could filter or prompt.
func slurmTool(words []string) (out, complaints string, err error) {
	command := exec.Command(words[0], words[1:]...)
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, strings.ToUpper(words[0])+"_")
	})
	shield(command)
	return output(words[0], command)
}

func output(tool string, command *exec.Cmd) (out, complaints string, err error) {
	var stdout, stderr strings.Builder
	command.Stdout, command.Stderr = &stdout, &stderr
	if err = command.Run(); err != nil {
		err = fmt.Errorf("%s failed (%w): %s", tool, err, strings.TrimSpace(stderr.String()))
	}
	return stdout.String(), stderr.String(), err
}
