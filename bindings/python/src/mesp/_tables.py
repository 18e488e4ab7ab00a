"""Describes arrays and data frames to the program, which decides what they mean."""

import datetime
import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Floats = NDArray[np.float64]

# Whole numbers up to here are exact as float64. Larger ones, which are identifiers, go as text.
_EXACT = 2**53


class Column(TypedDict, total=False):
    name: str
    text: list[str]
    truth: bool


@dataclass
class Table:
    """The numeric columns as one array, and the names, text and labels around them."""

    numbers: Floats
    single: bool = False
    columns: list[Column] | None = None
    index: Column | None = None
    incidental: Column | None = None  # labels that serve only if the sites have no others
    plain: bool = False  # whether every column is a site, whatever it is called
    labels: dict[str, Hashable] = field(default_factory=dict)  # the objects behind the names

    def description(self, keyword: str) -> dict[str, object]:
        rows, numeric = self.numbers.shape
        return {
            "keyword": keyword, "rows": rows, "numeric": numeric, "single": self.single,
            "by_row": not self.numbers.flags.f_contiguous,
            "columns": self.columns, "index": self.index, "incidental": self.incidental,
            "plain": self.plain,
        }

    def payload(self) -> memoryview:
        order = self.numbers.T if self.numbers.flags.f_contiguous else self.numbers
        return np.ascontiguousarray(order, dtype="<f8").reshape(-1).view(np.uint8).data

    def spell(self, values: Iterable[Hashable]) -> list[str]:
        """Returns values as text, and remembers what they were."""
        texts = []
        for value in values:
            texts.append(name_of(value))
            self.labels.setdefault(texts[-1], value)
        return texts


def name_of(value: object) -> str:
    """Returns the text under which the program knows a label or a cell."""
    if isinstance(value, str):
        return str(value)
    if _is_missing(value):
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, np.datetime64):
        return name_of(value.astype("datetime64[us]").item())
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if hasattr(value, "start_time"):  # a period of pandas
        return name_of(value.start_time)
    return str(value)


def _is_missing(value: object) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA is neither equal nor unequal
        return True


def to_table(keyword: str, value: Any) -> Table:
    """Takes an array, a data frame, a mapping of columns or, for constraints, the pair (A, b)."""
    if isinstance(value, Table):
        return value
    if keyword == "constraints" and isinstance(value, tuple) and len(value) == 2:
        return _constraints(*value)
    if hasattr(value, "to_frame") and keyword == "sites":
        value = value.to_frame()
    if hasattr(value, "toarray"):
        value = value.toarray()
    if hasattr(value, "iloc") and hasattr(value, "columns"):
        return _pandas(keyword, value)
    if isinstance(value, Mapping):
        return _frame(keyword, list(value.items()))
    names = getattr(value, "columns", None) or getattr(getattr(value, "dtype", None), "names", None)
    if names:
        return _frame(keyword, [(name, value[name]) for name in names])
    return _array(keyword, value)


def _array(keyword: str, value: Any) -> Table:
    try:
        array = np.asanyarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        floats = np.asarray(array, dtype=np.float64)
        if isinstance(array, np.ma.MaskedArray):
            floats = np.where(array.mask, np.nan, floats)
    except (TypeError, ValueError) as error:
        raise InputError(f"`{keyword}` is not a table of real numbers: {error}") from None
    if floats.ndim not in (1, 2):
        raise InputError(f"`{keyword}` has {floats.ndim} dimensions, and a table has two")
    if floats.ndim == 1:
        floats = floats[np.newaxis] if keyword == "constraints" else floats[:, np.newaxis]
    return Table(floats, single=array.dtype == np.float32)


def _pandas(keyword: str, frame: Any) -> Table:
    names, index = list(frame.columns), frame.index
    if index.nlevels > 1:
        return _pandas(keyword, frame.reset_index())
    table = _frame(keyword, [(name, frame.iloc[:, j]) for j, name in enumerate(names)])
    if _counts(frame.columns) and table.numbers.shape[1] == len(names):
        table.columns = None
    # Integers without a heading are what filtering or sorting leaves, unless they name sites.
    leftover = index.name is None and index.dtype.kind in "iu"
    names_sites = keyword == "sites" or (len(index) == len(names) and set(index) == set(names))
    if not _counts(index):
        labels: Column = {"name": name_of(index.name), "text": table.spell(index)}
        if names_sites or not leftover:
            table.index = labels
        else:
            table.incidental = labels
    return table


def _counts(labels: Any) -> bool:
    """Reports whether the labels are only those that pandas gives by itself."""
    return labels.name is None and labels.dtype.kind in "iu" and np.array_equal(
        labels, np.arange(len(labels))
    )


def _frame(keyword: str, columns: list[tuple[Hashable, Any]]) -> Table:
    table = Table(np.empty((0, 0)))
    table.columns = []
    numeric = []
    lengths = {len(values) if np.ndim(values) == 1 else -1 for _, values in columns}
    if len(lengths) != 1 or -1 in lengths:
        raise InputError(f"`{keyword}` needs columns of one dimension and equal length")
    for name, (_, values) in zip(table.spell(name for name, _ in columns), columns):
        kind, floats = _numbers(values)
        if floats is None:
            table.columns.append({"name": name, "text": table.spell(values)})
            continue
        table.columns.append({"name": name, "truth": kind == "b"})
        table.single = table.single or getattr(values, "dtype", None) == np.float32
        numeric.append(floats)
        if kind in "iu":  # they may be the numbers of stations
            table.spell(np.unique(floats[~np.isnan(floats)]).astype(np.int64).tolist())
    table.numbers = np.array(numeric, dtype=np.float64).reshape(len(numeric), lengths.pop()).T
    return table


def _numbers(values: Any) -> tuple[str, Floats | None]:
    """Returns NumPy's letter for the kind of a column, and its values if they are numbers."""
    array = np.asarray(values)
    kind = array.dtype.kind
    if kind == "O":
        present = [value for value in array if not _is_missing(value)]
        kinds = [("b", (bool, np.bool_)), ("i", (numbers.Integral,)), ("f", (numbers.Real,))]
        kind = next((k for k, of in kinds if all(isinstance(v, of) for v in present)), "O")
        if kind != "O":
            array = np.array([np.nan if _is_missing(v) else v for v in array], dtype=np.float64)
    if kind not in "biuf" or (kind in "iu" and np.any(np.abs(array) >= _EXACT)):
        return kind, None
    return kind, array.astype(np.float64)


def _constraints(a: Any, b: Any) -> Table:
    if hasattr(a, "to_frame"):
        a = a.to_frame().T
    table = to_table("constraints", a)
    limits = _array("constraints", np.atleast_1d(b)).numbers.reshape(-1)
    if len(limits) != len(table.numbers):
        raise InputError(
            f"`constraints` is (A, b), where A has {len(table.numbers)} rows and b {len(limits)}"
        )
    table.numbers = np.column_stack([table.numbers, limits])
    table.index = None
    if table.columns is not None:
        table.columns.append({"name": "b"})
    return table
