"""The results. Indices count from 0, and a number that is not finite is None."""

import functools
import html
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar, overload

import numpy as np

from ._tables import Floats

Fields = Mapping[str, Any]
T = TypeVar("T")

_SHOWN_ITEMS = 12


@dataclass(frozen=True)
class Reply:
    """The program's `result` event, with the caller's labels by their names."""

    event: Fields
    labels: Mapping[str, Hashable]

    def label(self, name: str | None) -> Hashable:
        return None if name is None else self.labels.get(name, name)

    @functools.cached_property
    def site_names(self) -> list[Hashable]:
        return [self.label(name) for name in self.event["site_names"]]

    def make(self, kind: type[T], fields: Fields) -> T:
        """Fills a dataclass from the fields of its own names. Absent ones keep their defaults."""
        known = {name: self._convert(name, value) for name, value in fields.items()}
        known.update(site_names=self.site_names, dropped=self.event["dropped"])
        if "selected" in known:
            known["names"] = [self.site_names[i] for i in fields["selected"] if self.site_names]
        if kind is Site:
            known["name"] = self.label(fields["name"])
        names = getattr(kind, "__dataclass_fields__")
        return kind(**{name: value for name, value in known.items() if name in names})

    def _convert(self, name: str, value: Any) -> object:
        if value is None:
            return None
        if name in _PARTS and isinstance(value, list):
            return [self.make(_PARTS[name], item) for item in value]
        if name in _PARTS:
            return self.make(_PARTS[name], value)
        if name in _ARRAYS:
            return np.array(value, dtype=np.float64)
        return value

    def result(self, kind: type[T]) -> T:
        return self.make(kind, {**self.event["result"], "report": self.event.get("report")})

    def sweep(self, kind: type[T]) -> "Sweep[T]":
        rows = [self.make(kind, row) for row in self.event["result"]]
        return Sweep(rows, report=self.event.get("report"))


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.9g}"
    if isinstance(value, list) and len(value) > _SHOWN_ITEMS:
        return f"{repr(value[:_SHOWN_ITEMS])[:-1]}, … {len(value)} in all]"
    return repr(value)


class _Shown:
    """Shows the fields named in `_shown`, and in a notebook the report."""

    _shown: ClassVar[tuple[str, ...]] = ()

    def __repr__(self) -> str:
        values = [(name, getattr(self, name)) for name in self._shown]
        lines = [f"    {name}={_text(v)},\n" for name, v in values if v is not None and v != []]
        return f"{type(self).__name__}(\n{''.join(lines)})"

    def _repr_html_(self) -> str | None:
        report = getattr(self, "report", None)
        if report is None:
            return None
        # The frame keeps the styles of the page and of the notebook apart.
        style = "width:100%;height:40em;border:0;resize:vertical"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(report)}"></iframe>'


@dataclass(frozen=True)
class Solution:
    """One subset, with its log-determinant."""

    selected: list[int]
    names: list[Hashable]
    value: float | None


@dataclass(frozen=True)
class Site:
    """One site, by its index and its label."""

    site: int
    name: Hashable


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class _Design(_Shown):
    """What every result says of its subset."""

    n: int
    s: int
    selected: list[int]
    names: list[Hashable]  # of the chosen sites; empty if the sites have none
    lower_bound: float | None
    efficiency: float | None
    explained: float | None
    criterion: str = "entropy"
    information: float | None = None
    notes: list[str]
    site_names: list[Hashable]  # of all sites, by index; empty if they have none
    dropped: list[int]  # the sites that were no candidates, for lack of readings
    report: str | None = None  # the HTML page


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result(_Design):
    """A subset from `solve` or `heuristic`. It is proven best only if `status` is "optimal"."""

    status: str
    upper_bound: float | None
    gap: float | None
    entropy: float | None = None
    conditional_variances: Floats
    nodes: int
    seconds: float
    solutions: list[Solution] = field(default_factory=list)
    rest: float | None = None
    singular: bool = False

    _shown: ClassVar[tuple[str, ...]] = (
        "status", "n", "s", "selected", "names", "lower_bound", "upper_bound",
        "information", "efficiency", "explained",
    )


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Evaluation(Result):
    """The caller's own subset, judged. `lower_bound` is its value."""

    feasible: bool
    remaining_variances: Floats
    adds_least: Site | None
    adds_most: Site | None
    better: Solution | None

    _shown = (*Result._shown, "adds_least", "adds_most", "better")


@dataclass(frozen=True, eq=False)
class DualPiece:
    """The part of a dual solution that belongs to one bound of a mix."""

    theta: Floats | None
    factor: Floats | None
    shift: float | None


@dataclass(frozen=True, eq=False)
class Dual:
    """A dual solution, over the sites that are neither kept, excluded nor dropped."""

    pieces: list[DualPiece] | None
    upsilon: Floats
    nu: Floats
    pi: Floats
    tau: float | None


@dataclass(frozen=True, repr=False, eq=False)
class Bound(_Shown):
    """One certified upper bound, and the sites that it fixes."""

    name: str
    solver: str
    upper_bound: float | None
    duality_gap: float | None
    gamma: float | None
    alpha: Floats | None
    fixed_to_zero: list[int]
    fixed_to_one: list[int]
    iterations: int
    seconds: float
    declined: str | None = None
    infeasible: bool = False
    x: Floats | None = None
    dual: Dual | None = None

    _shown = ("name", "upper_bound", "declined", "fixed_to_zero", "fixed_to_one")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Bounds(_Design):
    """The upper bounds at one s. `best` names the lowest."""

    best: str | None
    bounds: list[Bound]

    _shown = ("n", "s", "selected", "names", "lower_bound", "best", "upper_bound")

    @property
    def upper_bound(self) -> float | None:
        """The lowest of the bounds."""
        return next((b.upper_bound for b in self.bounds if b.name == self.best), None)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Verification(_Design):
    """What a proof shows. That of a stopped search verifies too, so test `optimal`."""

    verified: bool
    optimal: bool
    infeasible: bool
    constraints: int
    kept: list[int]
    excluded: list[int]
    upper_bound: float | None
    gap: float | None
    solutions: list[Solution]
    rest: float | None
    singular: bool
    nodes: int
    steps: int
    seconds: float

    _shown = ("verified", "optimal", "infeasible", "n", "s", "selected", "names",
              "lower_bound", "upper_bound")


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(_Shown, Sequence[T], Generic[T]):
    """A sequence of results in order of s: `Bounds`, or with `solve=True` a `Result` each."""

    rows: list[T]
    report: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[T]:
        return iter(self.rows)

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> list[T]: ...

    def __getitem__(self, index: int | slice) -> T | list[T]:
        return self.rows[index]

    def __repr__(self) -> str:
        columns = ("s", "status", "best", "lower_bound", "upper_bound", "explained")
        lines = [
            ", ".join(f"{c}={_text(getattr(row, c))}" for c in columns if hasattr(row, c))
            for row in self.rows
        ]
        return "Sweep(\n" + "".join(f"    {line}\n" for line in lines) + ")"


_PARTS: dict[str, type] = {
    "solutions": Solution, "better": Solution, "adds_least": Site, "adds_most": Site,
    "bounds": Bound, "dual": Dual, "pieces": DualPiece,
}
_ARRAYS = (
    "conditional_variances", "remaining_variances", "alpha", "x",
    "theta", "factor", "upsilon", "nu", "pi",
)
