import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

# A search that cannot end. Once it has a subset, the script prints the program's process.
ENDLESS = """
import os, signal, time, numpy as np, mesp
signal.signal(signal.SIGINT, signal.default_int_handler)
told = []
def tell(event):
    if not told and event.get("lower_bound") is not None:
        told.append(open(f"/proc/self/task/{os.getpid()}/children").read())
        ACTION
        print(told[0], flush=True)
c = np.cov(np.random.default_rng(0).normal(size=(150, 200)))
result = mesp.solve(c, 75, threads=1, proof="endless.proof", progress=tell)
print(result.status, len(result.selected))
"""


def start(folder, action="pass"):
    return subprocess.Popen(
        [sys.executable, "-c", ENDLESS.replace("ACTION", action)],
        cwd=folder, env={**os.environ, "TMPDIR": str(folder)}, start_new_session=True,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
    )


def wait_for_end(pid):
    for _ in range(1200):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z":
                return
        except (FileNotFoundError, ProcessLookupError):
            return
        time.sleep(0.05)
    os.kill(pid, signal.SIGKILL)
    pytest.fail("the program outlived its caller")


def test_ctrl_c_returns_the_best_so_far(tmp_path):
    with start(tmp_path) as python:
        child = int(python.stdout.readline())
        os.killpg(python.pid, signal.SIGINT)
        out, err = python.communicate()
    assert out == "interrupted 75\n" and "best result so far" in err
    assert not Path(f"/proc/{child}").exists()


@pytest.mark.parametrize("action", ["pass", "os.fork() or (os.read(0, 1), os._exit(0))"])
def test_nothing_outlives_a_killed_interpreter(tmp_path, action):
    with start(tmp_path, action) as python:
        child = int(python.stdout.readline())
        python.kill()
        wait_for_end(child)
    assert set(os.listdir(tmp_path)) <= {"endless.proof"}


def test_an_exception_ends_the_program(tmp_path):
    with start(tmp_path, "raise SystemExit(told[0])") as python:
        child = int(python.communicate()[1])
    assert not Path(f"/proc/{child}").exists()
