import doctest
import html
import re
import subprocess
import sys

import numpy as np
import pytest
from conftest import best_entropy, logdet, program

import mesp


def test_solve_and_heuristic_agree_with_enumeration(c):
    best = best_entropy(c, 3)
    result = mesp.solve(c, np.int64(3), top=2, time_limit=1e3, keep=[], gap=None)
    assert (result.status, result.selected, result.names) == ("optimal", best, [])
    assert result.lower_bound == pytest.approx(logdet(c, best))
    assert [s.selected for s in result.solutions][0] == best
    assert f"selected={best}" in repr(result)
    assert mesp.heuristic(c, 3, method=["greedy", "tabu"]).selected == best


def test_bound_and_sweep(c):
    best = best_entropy(c, 3)
    result = mesp.bound(c, 3, bound=["fact", "linx"], dual=True, solver="newton")
    assert [b.name for b in result.bounds] == ["fact", "linx"]
    assert result.upper_bound >= logdet(c, best) - 1e-12
    for bound in result.bounds:
        assert set(bound.fixed_to_one) <= set(best) and not set(bound.fixed_to_zero) & set(best)
        assert bound.x.sum() == pytest.approx(3)
    at_point = mesp.bound(c, 3, bound="fact", point=np.full(8, 3 / 8), solver="newton")
    assert at_point.upper_bound > result.bounds[0].upper_bound

    optima = mesp.sweep(c, range(2, 5), solve=True)
    assert [row.selected for row in optima] == [best_entropy(c, s) for s in (2, 3, 4)]
    assert "s=4" in repr(optima)
    with_page, without = (mesp.sweep(c, [2], html=page)[0] for page in (True, False))
    assert [b.name for b in with_page.bounds] == [b.name for b in without.bounds]


def test_evaluate(c):
    result = mesp.evaluate(c, [0, 5], solve=True)
    given = c[:, [0, 5]]
    left = np.diag(c - given @ np.linalg.solve(given[[0, 5]], given.T))
    np.testing.assert_allclose(result.remaining_variances, left, atol=1e-10)
    assert result.adds_most.site == left.argmax()
    assert result.better.selected == best_entropy(c, 2)


def test_verify(c, tmp_path):
    proof = tmp_path / "-a 'proof'; $(x)"
    result = mesp.solve(c, 3, keep=[0], proof=proof)
    checked = mesp.verify(c, proof, keep=[0])
    assert checked.optimal and checked.kept == [0] and checked.selected == result.selected
    with pytest.raises(mesp.ProofError):
        mesp.verify(c + np.eye(8), proof, keep=[0])


def test_constraints(c):
    cost = np.arange(8.0)
    result = mesp.solve(c, 3, constraints=([cost], [6]))
    assert result.selected == best_entropy(c, 3, lambda k: sum(k) <= 6)
    assert mesp.solve(c, 3, sites={"cost": cost}, require="cost<=6").selected == result.selected
    none = mesp.solve(c, 3, constraints=(cost, 1))
    assert (none.status, none.selected, none.lower_bound) == ("infeasible", [], None)


def test_the_report_is_shown_and_names_stay_text(frame):
    c = frame.rename(columns=lambda name: f"<script>{name}").cov()
    shown = mesp.solve(c, 3)._repr_html_()
    page = html.unescape(re.fullmatch(r'<iframe sandbox [^<]*srcdoc="([^"]*)"></iframe>', shown)[1])
    assert "&lt;script&gt;station" in page and "<script>" not in page
    assert mesp.solve(c, 3, html=False)._repr_html_() is None


@pytest.mark.parametrize("keywords, error, message", [
    ({"time_limt": 1}, TypeError, 'no keyword "time_limt"; the nearest is "time_limit"'),
    ({"top": 1.5}, mesp.InputError, "`top` cannot be .* whole number"),
    ({"shrinkage": 0.5}, mesp.InputError, "need observations=True"),
    ({"keep": [8]}, mesp.InputError, "`keep`: .* from 0 to 7"),
    ({"keep": [-1]}, mesp.InputError, "index -1"),
    ({"keep": ["3"]}, mesp.InputError, "is a name"),
    ({"keep": np.ones(8, bool)}, mesp.InputError, "neither an index nor a name"),
    ({"constraints": (np.ones((2, 8)), [1])}, mesp.InputError, "2 rows and b 1"),
    ({"sites": "no such file"}, mesp.InputError, "no such file"),
])
def test_errors_speak_of_keywords(c, keywords, error, message):
    with pytest.raises(error, match=message) as raised:
        mesp.solve(c, 3, **keywords)
    assert "--" not in str(raised.value)


@pytest.mark.parametrize("data, message", [
    (np.ones((3, 5)), "observations=True"),
    (np.eye(3) * 1j, "real numbers"),
    ([[1, 2], [3]], "real numbers"),
    (np.ones((2, 2, 2)), "3 dimensions"),
    (np.empty((0, 0)), "empty"),
    (np.diag([1, np.nan, 1]), r"\[1, 1\]"),
])
def test_bad_data(data, message):
    with pytest.raises(ValueError, match=message):
        mesp.solve(data, 1)


@pytest.mark.parametrize("name", ["solve", "heuristic", "bound", "sweep", "evaluate", "verify"])
def test_every_flag_is_a_keyword_or_left_out_on_purpose(name, c):
    left_out = {"help", "json", "csv", "events", "quiet", "job", "part"}
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)(?: \S+)?  ", program(name, "--help"), re.M))
    assert len(flags) > 30
    positional = {"evaluate": "subset", "verify": "proof"}.get(name, "size")
    keywords = ["s" if f == "size" else f.replace("-", "_") for f in flags - {positional}]
    with pytest.raises(TypeError) as raised:
        getattr(mesp, name)(c, "2", **dict.fromkeys(keywords))
    assert set(re.findall(r'"(\w+)"', str(raised.value).split(";")[0])) == flags & left_out


def test_the_example_runs():
    assert doctest.testmod(mesp) == (0, 2)


def test_only_numpy_is_needed():
    code = """import sys
sys.modules.update(pandas=None, sklearn=None, scipy=None)
from mesp import *
assert solve({"a": [1, 2, 4], "b": [9, 0, 5]}, 1, observations=True).names == ["b"]
from mesp import MaxEntropySelector"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stderr.endswith("needs scikit-learn\n")
