"""The six commands. Each keyword is the program's flag of that name, with underscores."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Literal, Protocol, overload

from numpy.typing import ArrayLike

from ._call import call
from ._program import Progress
from ._results import Bounds, Evaluation, Result, Sweep, Verification


class Frame(Protocol):
    """A data frame, such as one of pandas."""

    @property
    def columns(self) -> object: ...


Path = str | os.PathLike[str]
Data = Path | ArrayLike | Frame | Mapping[str, ArrayLike]
Sizes = int | str | Iterable[int]


def solve(
    data: Data, s: int, *, progress: Progress = True, html: bool = True, **keywords: object
) -> Result:
    """Finds the s sites whose covariance has the largest log-determinant, and proves it.

    `data` is an array, a data frame, a mapping of columns or the path of a file. It holds the
    covariance, unless `observations`, `model` or `features` says otherwise. Every flag of
    `mesp-ipopt solve` is a keyword, with underscores; None leaves the default. Among them:

    observations=True
        `data` has readings. With it go layout, site_column, time_column, value_column,
        ignore_columns, every, anomalies, missing, missing_code, max_missing, correlation
        and shrinkage.
    model="exponential", "gaussian", "spherical" or "matern"
        `data` is a table of sites. With it go range, sill, nugget, smoothness, anisotropy
        and coordinates.
    features=True
        `data` has a row of numbers for each candidate.
    criterion="entropy", "information", "targets" or "d-optimal"
        What is maximised. With it go targets, prior and replicates.
    sites, require, min_distance
        A table of names, coordinates, costs and the like, and rules such as ["cost<=100"].
    keep, exclude
        Sites. An integer is always an index from 0, and a string always a whole name.
    constraints
        The pair (A, b) of Ax <= b, a table or a path.
    time_limit, node_limit, gap, top, threads, seed
        Of the search. Times are in seconds.
    proof, checkpoint, report, plots, selection
        Files to write.

    `progress` shows a long run on standard error; a function gets each event instead.
    `html=False` spares the report that a notebook shows.

    Ctrl-C returns the best result so far. Notes come as `MespWarning`, and bad input raises
    `InputError`.
    """
    keywords.update(data=data, s=s)
    return call("solve", keywords, progress, {"report": html}, lambda r: r.result(Result))


def heuristic(
    data: Data, s: int, *, progress: Progress = True, html: bool = True, **keywords: object
) -> Result:
    """Finds a good subset fast, with a certified gap.

    It takes the data and the keywords of the input as `solve` does, and method, starts, bound
    and time_limit.
    """
    keywords.update(data=data, s=s)
    return call("heuristic", keywords, progress, {"report": html}, lambda r: r.result(Result))


def bound(
    data: Data, s: int, *, progress: Progress = True, html: bool = True, **keywords: object
) -> Bounds:
    """Computes certified upper bounds, and the sites that each fixes.

    It takes the data and the keywords of the input as `solve` does, and bound (such as
    ["fact", "linx"]), gamma, alpha, lower_bound, tolerance, dual, point and proof.
    """
    keywords.update(data=data, s=s)
    return call("bound", keywords, progress, {"report": html}, lambda r: r.result(Bounds))


@overload
def sweep(
    data: Data, s: Sizes, *, solve: Literal[True], progress: Progress = ..., html: bool = ...,
    **keywords: object,
) -> Sweep[Result]: ...


@overload
def sweep(
    data: Data, s: Sizes, *, solve: Literal[False] = ..., progress: Progress = ...,
    html: bool = ..., **keywords: object,
) -> Sweep[Bounds]: ...


def sweep(
    data: Data, s: Sizes, *, solve: bool = False, progress: Progress = True, html: bool = True,
    **keywords: object,
) -> Sweep[Result] | Sweep[Bounds]:
    """Computes bounds, or with `solve=True` optima, at each size in `s`, such as range(2, 10).

    It takes the keywords of `bound` or of `solve`. Limits apply to each size.
    """
    keywords.update(data=data, s=s, solve=solve)
    if solve:
        return call("sweep", keywords, progress, {"report": html}, lambda r: r.sweep(Result))
    return call("sweep", keywords, progress, {"report": html}, lambda r: r.sweep(Bounds))


def evaluate(
    data: Data, subset: Iterable[Hashable] | int, *, progress: Progress = True, html: bool = True,
    **keywords: object,
) -> Evaluation:
    """Judges a subset of your own, given by indices from 0 or by names.

    It takes the data and the keywords of the input as `solve` does. With `solve=True` the gap
    is against the proven optimum.
    """
    keywords.update(data=data, subset=subset)
    return call("evaluate", keywords, progress, {"report": html}, lambda r: r.result(Evaluation))


def verify(
    data: Data, proof: Path, *, progress: Progress = True, **keywords: object
) -> Verification:
    """Rechecks the proof in a file against your own data. Raises `ProofError` if it fails.

    Give the keywords of the input as when the proof was made.
    """
    keywords.update(data=data, proof=proof)
    return call("verify", keywords, progress, {}, lambda r: r.result(Verification))
