package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

type instance struct {
	path, size, kind string
	value            float64 // NaN if none is listed
}

func (in instance) String() string {
	return strings.TrimSuffix(filepath.Base(in.path), filepath.Ext(in.path)) + ", s=" + in.size
}

// readInstances returns those of expected/hard.csv, and then the paper's.
func readInstances(folder string) (all []instance, err error) {
	text, err := os.ReadFile(filepath.Join(folder, "expected", "hard.csv"))
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(records) == 0 || len(records[0]) < 4 {
		return nil, fmt.Errorf("hard.csv is not a table of matrix, s, kind and value")
	}
	for _, record := range records[1:] {
		in := instance{path: filepath.Join(folder, "hard", record[0]+".npy"), size: record[1], kind: record[2]}
		if in.value, err = strconv.ParseFloat(record[3], 64); err != nil {
			return nil, err
		}
		all = append(all, in)
	}
	paper := func(order, kind string, sizes ...string) {
		for _, size := range sizes {
			path := filepath.Join(folder, "matrices", "data"+order+".mat")
			all = append(all, instance{path: path, size: size, kind: kind, value: math.NaN()})
		}
	}
	paper("90", "paper", "45")
	paper("124", "paper", "50", "60", "70")
	paper("2000", "paper", "100", "120")
	paper("2000", "open", "140")
	return all, nil
}

// result is what solve or verify printed, and how long the whole process took.
type result struct {
	Status  string  `json:"status"`
	Value   float64 `json:"lower_bound"`
	Gap     float64 `json:"gap"`
	Nodes   int64   `json:"nodes"`
	Optimal bool    `json:"optimal"`
	seconds float64
}

func run(program string, args ...string) (r result, err error) {
	command := exec.Command(program, append(args, "--json", "--quiet")...)
	command.Stderr = os.Stderr
	started := time.Now()
	out, err := command.Output()
	r.seconds = time.Since(started).Seconds()
	if err != nil {
		return r, fmt.Errorf("%s: %w", command, err)
	}
	return r, json.Unmarshal(out, &r)
}

func (in instance) solve(program string, flags ...string) (result, error) {
	return run(program, append([]string{"solve", in.path, "-s", in.size}, flags...)...)
}

// prove is solve, which must end optimal at the listed value.
func (in instance) prove(program string, flags ...string) (result, error) {
	r, err := in.solve(program, flags...)
	if err == nil && (r.Status != "optimal" || math.Abs(r.Value-in.value) > agreement) {
		err = fmt.Errorf("%s: %s ends %s at %v, and the list has %v", in, program, r.Status, r.Value, in.value)
	}
	return r, err
}
