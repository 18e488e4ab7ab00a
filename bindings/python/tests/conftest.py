import itertools
import json
import subprocess

import numpy as np
import pandas as pd
import pytest

import mesp


def best_subset(value, candidates, s):
    """The truth, by enumeration."""
    return list(max(itertools.combinations(candidates, s), key=value))


def logdet(c, subset):
    return np.linalg.slogdet(np.asarray(c)[np.ix_(subset, subset)])[1]


def best_entropy(c, s, allowed=lambda subset: True):
    return best_subset(lambda k: logdet(c, k) if allowed(k) else -np.inf, range(len(c)), s)


def program(*arguments):
    run = subprocess.run([mesp.version().program, *arguments], capture_output=True, check=True)
    return json.loads(run.stdout) if "--json" in arguments else run.stdout.decode()


@pytest.fixture
def readings():
    random = np.random.default_rng(1)
    return random.normal(size=(90, 8)) @ random.normal(size=(8, 8)) + 10 * np.arange(8)


@pytest.fixture
def c(readings):
    return np.cov(readings, rowvar=False)


@pytest.fixture
def frame(readings):
    days = pd.date_range("2024-01-01", periods=len(readings), name="date")
    return pd.DataFrame(readings, index=days, columns=[f"station {k}" for k in "abcdefgh"])
