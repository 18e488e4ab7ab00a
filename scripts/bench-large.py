#!/usr/bin/env python3
"""Measures designs on grids of up to a million sites, against their targets.

usage: bench-large.py PROGRAM BASELINE [SECTION...]

BASELINE is the program of commit a9864ed. The sections are grids, large, million and dense. It needs
NumPy and a quiet machine with two cores, and exits 1 if a target is missed.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

RANGE = 0.3
SIZE = 100
EXPONENTIAL = ["--model", "exponential", "--range", str(RANGE)]
MATERN = ["--model", "matern", "--range", repr(RANGE / math.sqrt(5)), "--smoothness", "2.5", "--nugget", "0.001"]


@dataclass
class Run:
    value: float
    efficiency: float
    seconds: float
    megabytes: float
    solving: float  # the seconds without start-up, reading and reporting

    def __str__(self) -> str:
        efficiency = "" if math.isnan(self.efficiency) else f"{self.efficiency:.3f}"
        return f"{self.value:10.3f} {efficiency:>10} {self.seconds:8.2f} {self.solving:8.2f} {self.megabytes:8.0f}"


def grid(side: int) -> Array:
    axis = np.linspace(0, 1, side)
    return np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2)


def write_sites(path: str, side: str) -> None:
    np.savetxt(path, grid(int(side)), fmt="%.17g", delimiter=",", header="x,y", comments="")


def write_matrix(path: str, side: str, family: str) -> None:
    x, y = grid(int(side)).T
    u = np.hypot(x[:, None] - x, y[:, None] - y) / RANGE
    if family == "exponential":
        np.save(path, np.exp(-u))
    else:
        u *= math.sqrt(5)
        np.save(path, (1 + u + u * u / 3) * np.exp(-u) + 0.001 * np.eye(len(x)))


def plain_greedy(side: str, size: str) -> None:
    """Prints the value and the time of a pivoted Cholesky factorisation, with no start-up or reading."""
    x, y = np.ascontiguousarray(grid(int(side)).T)
    started = time.perf_counter()
    left, factor, value = np.ones(len(x)), np.empty((int(size), len(x))), 0.0
    for k in range(len(factor)):
        j = int(np.argmax(left))
        value += math.log(left[j])
        row = np.exp(np.sqrt((x - x[j]) ** 2 + (y - y[j]) ** 2) / -RANGE)
        factor[k] = (row - factor[:k, j] @ factor[:k]) / math.sqrt(left[j])
        left -= factor[k] ** 2
    print(json.dumps({"lower_bound": value, "seconds": time.perf_counter() - started}))


def measure(label: str, command: list[str], environment: dict[str, str] | None = None) -> Run:
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as process:
        assert process.stdout is not None
        result = json.loads(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - started
    gap = result.get("upper_bound", math.nan) - result["lower_bound"]
    megabytes = usage.ru_maxrss * 1024 / 1e6
    run = Run(result["lower_bound"], math.exp(-gap / result.get("s", 1)), seconds, megabytes, result["seconds"])
    print(f"{label:<44}{run}", flush=True)
    return run


class Benchmark:
    def __init__(self, program: str, baseline: str, folder: Path) -> None:
        self.program, self.baseline, self.folder = program, baseline, folder
        self.verdicts: list[tuple[bool, str]] = []
        self.large_run: Run | None = None

    def write(self, name: str, step: str, *arguments: str) -> str:
        """Has a child write a file, since a child's peak memory counts this process's at its start."""
        path = str(self.folder / name)
        subprocess.run([sys.executable, __file__, step, path, *arguments], check=True)
        return path

    def sites(self, side: int) -> str:
        return self.write(f"{side}.csv", "--sites", str(side))

    def ours(self, label: str, path: str, *flags: str, size: int = SIZE) -> Run:
        return measure(label, [self.program, "heuristic", path, "-s", str(size), "--json", *flags])

    def numpy(self, side: int, size: int) -> Run:
        # NumPy gets one core, and the best kernels that its OpenBLAS has.
        environment = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
        command = [sys.executable, __file__, "--greedy", str(side), str(size)]
        return measure(f"{side}x{side}, NumPy's greedy, s = {size}", command, environment | {"OPENBLAS_NUM_THREADS": "1"})

    def at_most(self, what: str, got: float, limit: float) -> None:
        self.verdicts.append((got <= limit, f"{what}: {got:.4g}, at most {limit:.4g}"))

    def at_least(self, what: str, got: float, limit: float) -> None:
        self.verdicts.append((got >= limit, f"{what}: {got:.6g}, at least {limit:.6g}"))

    def grids(self) -> None:
        for side, model, least, share in (
            (30, EXPONENTIAL, -91.396 - 0.15, 1.0),
            (30, MATERN, -306.360 - 0.5, 1.0),
            (50, EXPONENTIAL, -91.092 - 0.15, 1 / 3),
        ):
            name = f"{side}x{side} {model[1]}"
            matrix = self.write("grid.npy", "--matrix", str(side), model[1])
            old = measure(f"{name}, a9864ed", [self.baseline, "heuristic", matrix, "-s", str(SIZE), "--json"])
            sites = self.sites(side)
            self.ours(f"{name}, greedy", sites, *model, "--method", "greedy")
            for kind, run in (
                ("matrix", self.ours(f"{name}, from the matrix", matrix)),
                ("model", self.ours(f"{name}, from the model", sites, *model)),
            ):
                self.at_least(f"{name} {kind}, value", run.value, least)
                self.at_most(f"{name} {kind}, seconds", run.seconds, share * old.seconds)

    def large(self) -> None:
        sites = self.sites(316)
        for size in (SIZE, 400):
            plain = self.numpy(316, size)
            greedy = self.ours(f"316x316, greedy, s = {size}", sites, *EXPONENTIAL, "--method", "greedy", size=size)
            self.at_most(f"316x316 greedy to {size}, seconds of solving, with a bound", greedy.solving, plain.solving)
        run = self.large_run = self.ours("316x316", sites, *EXPONENTIAL)
        self.at_least("316x316, value", run.value, -91.2)
        self.at_least("316x316, certified efficiency", run.efficiency, 0.88)
        self.at_most("316x316, MB", run.megabytes, 1000)
        self.at_most("316x316, seconds", run.seconds, 10 * plain.solving)

    def million(self) -> None:
        smaller = self.large_run or self.ours("316x316", self.sites(316), *EXPONENTIAL)
        self.numpy(1000, SIZE)
        run = self.ours("1000x1000", self.sites(1000), *EXPONENTIAL)
        self.at_most("1000x1000, seconds", run.seconds, 15 * smaller.seconds)
        self.at_most("1000x1000, MB", run.megabytes, 12 * smaller.megabytes)

    def dense(self) -> None:
        run = self.ours("80x80 from the matrix, s = 50", self.write("grid.npy", "--matrix", "80", "exponential"), size=50)
        self.at_most("order 6400, MB", run.megabytes, 2 * 8 * 6400**2 / 1e6)


def main(arguments: list[str]) -> int:
    match arguments:
        case ["--sites", path, side]:
            write_sites(path, side)
        case ["--matrix", path, side, family]:
            write_matrix(path, side, family)
        case ["--greedy", side, size]:
            plain_greedy(side, size)
        case [program, baseline, *chosen] if set(chosen) <= {"grids", "large", "million", "dense"}:
            print(f"{'':<44}{'value':>10} {'efficiency':>10} {'seconds':>8} {'solving':>8} {'peak MB':>8}")
            with tempfile.TemporaryDirectory() as folder:
                b = Benchmark(program, baseline, Path(folder))
                for section in (b.grids, b.large, b.million, b.dense):
                    if not chosen or section.__name__ in chosen:
                        section()
            print()
            for met, text in b.verdicts:
                print("met   " if met else "MISSED", text)
            return 0 if all(met for met, _ in b.verdicts) else 1
        case _:
            print(__doc__, file=sys.stderr)
            return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
