package batch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp"
)

// The long options of sbatch, from Slurm 20 to 25. An option that is not listed may be a plug-in's.
var (
	// valuedOptions take a value: after "=", or as the next word.
	valuedOptions = strings.Fields(`account acctg-freq array batch bb bbf begin chdir cluster-constraint clusters
		comment constraint container container-id core-spec cores-per-socket cpu-freq cpus-per-gpu cpus-per-task
		deadline delay-boot dependency distribution error exclude export export-file extra extra-node-info gid
		gpu-bind gpu-freq gpus gpus-per-node gpus-per-socket gpus-per-task gres gres-flags hint input job-name
		kill-on-invalid-dep licenses mail-type mail-user mcs-label mem mem-bind mem-per-cpu mem-per-gpu mincpus
		network nodefile nodelist nodes ntasks ntasks-per-core ntasks-per-gpu ntasks-per-node ntasks-per-socket
		ntasks-per-tres open-mode output partition power prefer priority profile qos reservation segment signal
		sockets-per-node switches tasks-per-node thread-spec threads-per-core time time-min tmp tres-bind
		tres-per-task uid wait-all-nodes wckey wrap`)
	// bareOptions take none, or one only after "=".
	bareOptions = strings.Fields(`contiguous exclusive get-user-env help hold ignore-pbs nice no-kill no-requeue
		oom-kill-step overcommit oversubscribe parsable propagate quiet reboot requeue resv-ports spread-job stepmgr
		test-only usage use-min-nodes verbose version wait`)
)

var shortOptions = map[byte]string{
	'A': "account", 'a': "array", 'B': "extra-node-info", 'b': "begin", 'C': "constraint", 'c': "cpus-per-task",
	'D': "chdir", 'd': "dependency", 'e': "error", 'F': "nodefile", 'G': "gpus", 'H': "hold", 'h': "help",
	'i': "input", 'J': "job-name", 'k': "no-kill", 'L': "licenses", 'M': "clusters", 'm': "distribution",
	'N': "nodes", 'n': "ntasks", 'O': "overcommit", 'o': "output", 'p': "partition", 'Q': "quiet", 'q': "qos",
	'S': "core-spec", 's': "oversubscribe", 't': "time", 'V': "version", 'v': "verbose", 'W': "wait",
	'w': "nodelist", 'x': "exclude",
}

var (
	// refusedOptions would take the place of the array, of its script or of the submission itself.
	refusedOptions = []string{"array", "wrap", "test-only", "help", "usage", "version"}
	// keptFromArray would hide the job's number, or put off the merge's submission until the parts end.
	keptFromArray = slices.Concat(refusedOptions, []string{"quiet", "wait"})
	// keptFromMerge would hide the job's number, give it more than one CPU, or conflict with its having one.
	keptFromMerge = slices.Concat(refusedOptions, strings.Fields(`quiet core-spec cores-per-socket cpus-per-gpu
		cpus-per-task distribution exclusive extra-node-info gpus-per-socket mincpus nodefile nodelist nodes ntasks
		ntasks-per-core ntasks-per-gpu ntasks-per-node ntasks-per-socket ntasks-per-tres segment sockets-per-node
		tasks-per-node thread-spec threads-per-core tres-per-task`))
)

// sbatchOption is one of the user's options.
type sbatchOption struct {
	name, value string
	// words say it in a way that cannot take the word after them for a value.
	words []string
}

func optionErrorf(format string, args ...any) error {
	return &mesp.InputError{Message: fmt.Sprintf(format, args...)}
}

// parseSbatchOptions reads words as sbatch would: long names may be cut short, and letters run together.
func parseSbatchOptions(words []string) (options []sbatchOption, err error) {
	for len(words) > 0 {
		var o sbatchOption
		switch word := words[0]; {
		case len(word) > 2 && strings.HasPrefix(word, "--"):
			o, words, err = longOption(word, words[1:])
		case len(word) > 1 && word[0] == '-' && word != "--":
			o, words, err = shortOption(word, words[1:])
		default:
			err = optionErrorf("%q is not an option of sbatch", word)
		}
		if err != nil {
			return nil, err
		}
		if slices.Contains(refusedOptions, o.name) {
			return nil, optionErrorf("the sbatch option --%s cannot be passed on: submit makes the array and its script, and submits them", o.name)
		}
		options = append(options, o)
	}
	return options, nil
}

func startsWithValue(words []string) bool { return len(words) > 0 && !strings.HasPrefix(words[0], "-") }

func longOption(word string, rest []string) (sbatchOption, []string, error) {
	typed, value, attached := strings.Cut(word[2:], "=")
	name, err := fullName(typed)
	switch {
	case err != nil:
		return sbatchOption{}, nil, err
	case attached || slices.Contains(bareOptions, name):
		return sbatchOption{name: name, value: value, words: []string{word}}, rest, nil
	case slices.Contains(valuedOptions, name):
		return withNextWord(name, word, rest)
	case startsWithValue(rest):
		// Left apart, the value of an option that takes none would be run as the script.
		return sbatchOption{name: name, value: rest[0], words: []string{word + "=" + rest[0]}}, rest[1:], nil
	}
	// If this option does want a value, it takes a word that is given again later.
	return sbatchOption{name: name, words: []string{word, "--parsable"}}, rest, nil
}

// fullName returns the name that typed is short for, or typed itself if there is none.
func fullName(typed string) (string, error) {
	names := slices.DeleteFunc(slices.Concat(valuedOptions, bareOptions), func(name string) bool {
		return !strings.HasPrefix(name, typed)
	})
	switch {
	case len(names) == 0 || slices.Contains(names, typed):
		return typed, nil
	case len(names) == 1:
		return names[0], nil
	}
	return "", optionErrorf("the sbatch option --%s is ambiguous: it may be --%s or --%s", typed, names[0], names[1])
}

// shortOption reads the first letter of word. Letters that follow one that takes no value go back into rest.
func shortOption(word string, rest []string) (sbatchOption, []string, error) {
	name, known := shortOptions[word[1]]
	valued, tail := slices.Contains(valuedOptions, name), word[2:]
	switch {
	case !known:
		return sbatchOption{}, nil, optionErrorf("%q is not an option of sbatch", word)
	case valued && tail == "":
		return withNextWord(name, word, rest)
	case valued || tail == "" || name == "no-kill": // as in -koff
		return sbatchOption{name: name, value: tail, words: []string{word}}, rest, nil
	}
	return sbatchOption{name: name, words: []string{word[:2]}}, append([]string{"-" + tail}, rest...), nil
}

func withNextWord(name, word string, rest []string) (sbatchOption, []string, error) {
	if !startsWithValue(rest) && !slices.Contains(refusedOptions, name) {
		return sbatchOption{}, nil, optionErrorf("the sbatch option %s has no value; write --%s=VALUE", word, name)
	}
	taken := min(1, len(rest))
	o := sbatchOption{name: name, value: strings.Join(rest[:taken], ""), words: append([]string{word}, rest[:taken]...)}
	return o, rest[taken:], nil
}

// sbatchVariable names the variable of the environment that stands for an option.
func sbatchVariable(name string) string {
	if name == "array" {
		return "SBATCH_ARRAY_INX"
	}
	return "SBATCH_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
}
