//go:build linux

package cli

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

const slurmConf = `ClusterName=test
SlurmctldHost=%[1]s(127.0.0.1)
SlurmctldPort=%[3]d
SlurmdPort=%[4]d
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=%[2]s/munge.sock
StateSaveLocation=%[2]s/state
SlurmdSpoolDir=%[2]s/spool
SlurmctldPidFile=%[2]s/slurmctld.pid
SlurmdPidFile=%[2]s/slurmd.pid
SlurmctldLogFile=%[2]s/slurmctld.log
SlurmdLogFile=%[2]s/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=%[1]s NodeAddr=127.0.0.1 CPUs=2
PartitionName=p Nodes=ALL Default=YES State=UP
`

func tool(name string, args ...string) (string, error) {
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	defer stop()
	out, err := exec.CommandContext(ctx, name, args...).CombinedOutput()
	return strings.TrimSpace(string(out)), err
}

func freePorts(t *testing.T) (ports [2]int) {
	for i := range ports {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		defer func() { _ = l.Close() }()
		ports[i] = l.Addr().(*net.TCPAddr).Port
	}
	return ports
}

func daemon(t *testing.T, name string, args ...string) {
	command := exec.Command(name, args...)
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM} // a test that is killed runs no clean-up
	require.NoError(t, command.Start())
	t.Cleanup(func() {
		_ = command.Process.Signal(syscall.SIGTERM)
		defer time.AfterFunc(10*time.Second, func() { _ = command.Process.Kill() }).Stop()
		_ = command.Wait()
	})
}

// startSlurm starts a cluster of one node on loopback, and points Slurm's commands at it.
func startSlurm(t *testing.T) {
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	var lacking []string
	if os.Geteuid() != 0 {
		lacking = append(lacking, "root")
	}
	for _, name := range []string{"mungekey", "munged", "slurmctld", "slurmd", "sbatch", "scancel", "scontrol", "sinfo", "squeue"} {
		if _, err := exec.LookPath(name); err != nil {
			lacking = append(lacking, name)
		}
	}
	if len(lacking) > 0 && os.Getenv("MESP_REQUIRE_TOOLS") == "" {
		t.Skipf("skipped: a private Slurm needs %v", lacking)
	}
	require.Empty(t, lacking, "a private Slurm needs these")

	dir, err := os.MkdirTemp("", "slurm") // munge needs a short path that anyone may enter
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	require.NoError(t, os.Chmod(dir, 0o755))
	host, err := os.Hostname()
	require.NoError(t, err)
	host, _, _ = strings.Cut(host, ".")
	ports := freePorts(t)
	require.NoError(t, os.WriteFile(dir+"/slurm.conf", fmt.Appendf(nil, slurmConf, host, dir, ports[0], ports[1]), 0o644))
	t.Setenv("SLURM_CONF", dir+"/slurm.conf")

	out, err := tool("mungekey", "-c", "-f", "-k", dir+"/munge.key")
	require.NoError(t, err, out)
	daemon(t, "munged", "--foreground", "--socket="+dir+"/munge.sock", "--key-file="+dir+"/munge.key",
		"--pid-file="+dir+"/munge.pid", "--log-file="+dir+"/munge.log", "--seed-file="+dir+"/munge.seed")
	await(t, "munged", func() bool { _, err := os.Stat(dir + "/munge.sock"); return err == nil })
	daemon(t, "slurmctld", "-D", "-c")
	daemon(t, "slurmd", "-D", "-c")
	t.Cleanup(func() {
		if t.Failed() {
			_, _ = tool("scancel", "--partition=p")
			t.Log(content(t, dir+"/slurmctld.log"))
		}
	})
	await(t, "an idle node", func() bool { state, _ := tool("sinfo", "-h", "-o", "%t"); return state == "idle" })
}

func TestSlurm(t *testing.T) {
	startSlurm(t)
	matrix, search, sweep := network(t, 30), temporary(t, `it's 100%j "a" $job`), temporary(t, "sweep")
	succeed(t, "split _ --parts 2 --out _ "+weak, matrix, search)
	caught := hold(t, search)
	t.Setenv("SBATCH_ARRAY_INX", "1-3")
	jobs := decoded[submission](t, succeed(t, "submit --job _ --json -- --time=30 --cpus-per-task=1 --qui", search).stdout)
	merge, err := tool("squeue", "-h", "-j", *jobs.MergeJob, "-o", "%i %C")
	require.NoError(t, err, merge)
	assert.Equal(t, *jobs.MergeJob+" 1", merge, "the merge is one job of one CPU")
	refused(t, "MaxArraySize of 1001", "submit _ -s 8 --parts 1001 --out _", matrix, sweep)
	release := caught()

	task, log := *jobs.ArrayJob+"_1", filepath.Join(search, "logs", "part-1.log")
	logged := func(path, text string) func() bool {
		return func() bool { got, _ := os.ReadFile(path); return strings.Contains(string(got), text) }
	}
	// While any task of the array is pending, scancel delivers the signal but fails, and tries again.
	await(t, "part 1", logged(log, "note"))
	await(t, "part 2", logged(filepath.Join(search, "logs", "part-2.log"), "note"))
	out, err := tool("scancel", "--batch", "--signal=USR1", task)
	require.NoError(t, err, out)
	await(t, "the signal", logged(log, "stopping"))
	release()
	succeed(t, "submit _ --sweep -s 3:5 --solve --parts 2 --out _", matrix, sweep)

	held := true
	await(t, "an empty queue", func() bool {
		queue, err := tool("squeue", "-h", "-o", "%i %r")
		// Slurm holds a requeued job for two minutes. It may start sooner, but not within the second in
		// which its old credential was revoked, or the node refuses it.
		if held && strings.Contains(queue, task+" BeginTime") {
			_, refused := tool("scontrol", "update", "jobid="+task, "StartTime=now+3")
			held = refused != nil
		}
		return err == nil && queue == ""
	})
	assert.Regexp(t, `(?s)Part 1 is not finished.*Part 1 is finished`, content(t, log))
	merged := decoded[answer](t, content(t, filepath.Join(search, "result.json")))
	assert.Equal(t, mesp.StatusOptimal, merged.Status)
	assert.Equal(t, ask[answer](t, "solve _ -s 8", matrix).Selected, merged.Selected)
	assert.True(t, ask[verification](t, "verify _ _", matrix, filepath.Join(search, "result.proof")).Optimal)

	rows := decoded[[]result](t, content(t, filepath.Join(sweep, "result.json")))
	require.Len(t, rows, 3)
	for _, row := range rows {
		assert.Equal(t, ask[answer](t, "solve _ -s _", matrix, strconv.Itoa(row.S)).Selected, row.Selected)
	}
}
