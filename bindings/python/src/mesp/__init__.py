"""Choose the most informative sites, and prove it: maximum-entropy sampling.

>>> import mesp
>>> mesp.solve([[5, 4, 0], [4, 4, 0], [0, 0, 3]], 2).selected
[0, 2]

`help(mesp.solve)` describes the data and the keywords. Indices count from 0.
"""

from typing import TYPE_CHECKING

from ._commands import bound, evaluate, heuristic, solve, sweep, verify
from ._errors import InputError, MespError, MespWarning, ProofError
from ._program import Build, version
from ._results import (
    Bound, Bounds, Dual, DualPiece, Evaluation, Result, Site, Solution, Sweep, Verification,
)

if TYPE_CHECKING:
    from ._selector import MaxEntropySelector as MaxEntropySelector  # noqa: F401

# The selector is left out, so that `from mesp import *` needs no scikit-learn.
__all__ = [
    "solve", "heuristic", "bound", "sweep", "evaluate", "verify", "version",
    "Result", "Evaluation", "Bounds", "Sweep", "Verification",
    "Bound", "Build", "Dual", "DualPiece", "Site", "Solution",
    "MespError", "InputError", "ProofError", "MespWarning",
]


def __getattr__(name: str) -> type:
    if name != "MaxEntropySelector":
        raise AttributeError(f"module 'mesp' has no attribute {name!r}")
    try:
        from ._selector import MaxEntropySelector as selector
    except ModuleNotFoundError as error:
        raise ImportError("mesp.MaxEntropySelector needs scikit-learn") from error
    return selector
