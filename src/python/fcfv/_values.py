"""Python's values, checked and in the forms that the compiled half takes."""

import numbers
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Error

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Path: TypeAlias = str | os.PathLike[str]
Value: TypeAlias = (
    Path | float | np.generic | NDArray[Any] | Sequence[Any] | Mapping[str, Any] | None
)
"""What a key of a case may be set to."""

_Array = TypeVar("_Array", bound=NDArray[Any])

# A case takes a short escape such as \n for part of a Windows path, if it may be one.
_ESCAPES = {code: f"\\u{code:04x}" for code in [*range(32), 127]}
_ESCAPES |= {ord('"'): '\\"', ord("\\"): "\\\\"}

# As for the program's `--threads`.
_MOST_THREADS = 1024


def refusal(message: str, cure: str) -> Error:
    return Error(f"{message}\n  help: {cure}")


def toml(value: object) -> str:
    """The value as a case file has it. `None` is empty, which removes its key."""
    return "" if value is None else _written(value)


def assignments(table: Mapping[str, Any]) -> list[str]:
    return [
        f"{_key(str(key))} = {_written(value)}"
        for key, value in table.items()
        if value is not None
    ]


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _written(name)


def _written(value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return '"' + os.fsdecode(value).translate(_ESCAPES) + '"'
    if isinstance(value, Mapping):
        return "{ " + ", ".join(assignments(value)) + " }"
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return "[" + ", ".join(map(_written, value)) + "]"
    raise refusal(
        f"a case cannot hold {value!r}, which is a {type(value).__name__}",
        "give a number, a bool, text, a path, or a list or a dict of those",
    )


def thread_count(threads: int | None) -> int | None:
    if threads is None:
        return None
    if not isinstance(threads, numbers.Integral) or not 1 <= threads <= _MOST_THREADS:
        raise refusal(
            f"threads is {threads!r}, and must be from 1 to {_MOST_THREADS}",
            "leave it out for one on each core",
        )
    return int(threads)


def floats(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(values).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError) as cause:
        raise refusal(
            f"the {name} must be an array of real numbers",
            "give numbers only, and as many in each row",
        ) from cause
    # Rust cannot read numbers that are not aligned, as in a packed record.
    return np.require(array, requirements=["C", "A"])


def frozen(array: _Array) -> _Array:
    """An array that is kept and handed out again, which a caller must not change."""
    array.flags.writeable = False
    return array
