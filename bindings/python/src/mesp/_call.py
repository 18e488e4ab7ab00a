"""Turns keywords into a request, and what the program says into a result, warnings or an error."""

import datetime
import json
import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

import numpy as np

from ._errors import InputError, MespError, MespWarning, ProofError
from ._program import Progress, Transcript, run
from ._results import Reply
from ._tables import Table, name_of, to_table

T = TypeVar("T")

_TABLE_KEYWORDS = ("data", "sites", "constraints", "prior", "point")
_ERRORS: dict[str, type[MespError]] = {"input": InputError, "rejected": ProofError}


def call(
    command: str,
    keywords: Mapping[str, object],
    progress: Progress,
    wants: Mapping[str, bool],
    make: Callable[[Reply], T],
) -> T:
    """Runs a command, and makes its result."""
    tables = {key: to_table(key, value) for key, value in keywords.items() if _is_table(key, value)}
    request = {
        "command": command,
        "keywords": {key: _plain(value) for key, value in keywords.items() if key not in tables},
        "tables": [table.description(key) for key, table in tables.items()],
        "from": 0,
        "true": "True",
        "wants": wants,
    }
    line = json.dumps(request).encode() + b"\n"
    transcript = run([line, *(table.payload() for table in tables.values())], progress)
    _pass_on(transcript)
    result = None
    error = transcript.error or {"kind": "interrupted"}
    if transcript.reply is not None and error["kind"] != "rejected":
        result = make(Reply(transcript.reply, _labels(tables.values())))
    if error["kind"] == "usage":
        raise TypeError(error["message"])
    if error["kind"] != "interrupted":
        failure = _ERRORS.get(error["kind"], MespError)(error["message"])
        failure.result = result
        raise failure
    if result is None:
        raise KeyboardInterrupt
    return result


def _is_table(keyword: str, value: object) -> bool:
    if keyword == "prior" and isinstance(value, numbers.Real):
        return False
    return keyword in _TABLE_KEYWORDS and not isinstance(value, str | os.PathLike | None)


def _labels(tables: Iterable[Table]) -> dict[str, Hashable]:
    """The first table to have a name says what it stands for."""
    return {name: label for table in reversed(list(tables)) for name, label in table.labels.items()}


def _plain(value: object) -> object:
    """Returns a value that JSON can hold."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, np.timedelta64):  # which would pass for an integer
        return float(value / np.timedelta64(1, "s"))
    if isinstance(value, np.ndarray | np.bool_):
        return _plain(value.tolist())
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    return name_of(value)


def _pass_on(transcript: Transcript) -> None:
    for event in transcript.messages:
        if event["event"] == "log":
            print(event["message"], file=sys.stderr)
        else:
            _warn(event["message"])
    if transcript.interrupted and transcript.reply is not None:
        _warn("interrupted: this is the best result so far")


def _warn(message: str) -> None:
    warnings.warn(message, MespWarning, stacklevel=5)  # the line that called the package
