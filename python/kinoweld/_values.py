"""Between NumPy's arrays and the lists and dictionaries of JSON."""

import base64
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Path = str | PathLike[str]
Table = NDArray[Any]
"""A structured array: a row for each state or command, and a field for each of its JSON's."""


def plain(value: Any) -> Any:
    """The value one step nearer to JSON, or else itself. The native module asks this about what it does not know."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.names is None:
            return value.tolist()
        return list(value) if value.ndim else {name: value[name] for name in value.dtype.names}  # type: ignore
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return value


def table(rows: Sequence[Json]) -> Table:
    fields = [(name, float, np.shape(value)) for name, value in rows[0].items()] if rows else []
    return np.array([tuple(row[name] for name, _, _ in fields) for row in rows], dtype=fields)
