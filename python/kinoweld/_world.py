"""Prepared worlds, and grids that are given as arrays."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import invalid
from ._values import Json

_DATA = "/world/grid/data"


class World:
    """A scenario's `world`, checked and indexed once for any number of requests, on any threads.

    It holds a copy of what it was given, and never changes.
    """

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._world = native_world(fields).prepared()

    def with_obstacles(self, obstacles: Iterable[Mapping[str, Any]]) -> "World":
        """This world with more obstacles. Its grid is not indexed again."""
        more = World.__new__(World)
        more._world = self._world.with_obstacles(list(obstacles)).prepared()
        return more

    def with_moving(self, moving: Iterable[Mapping[str, Any]]) -> "World":
        """This world with these moving obstacles, in place of any that it had. Nothing else is indexed again."""
        later = World.__new__(World)
        later._world = self._world.with_moving(list(moving)).prepared()
        return later

    def cleared_under(self, vehicle: str | Mapping[str, Any], state: Mapping[str, Any]) -> "World":
        """This world without the unknown and the stray cells of its grid's `data` that a vehicle stands on."""
        cleared = World.__new__(World)
        cleared._world = self._world.cleared_under(vehicle, state).prepared()
        return cleared

    def to_dict(self) -> Json:
        """The world's JSON."""
        return self._world.to_dict()

    def __reduce__(self) -> tuple[type["World"], tuple[Json]]:
        return World, (self.to_dict(),)


def native_world(world: Any) -> _native.World:
    if isinstance(world, World):
        return world._world
    grid = world.get("grid") if isinstance(world, Mapping) else None
    if not isinstance(grid, Mapping) or isinstance(grid.get("data"), list | tuple | None):
        return _native.World(world, None)
    cells = _cells(np.asarray(np.ma.filled(grid["data"], 0)))
    if np.ma.is_masked(grid["data"]):
        cells = np.where(grid["data"].mask, np.int8(-1), cells)
    size = dict(zip(("height", "width"), cells.shape, strict=True)) if cells.ndim == 2 else {}
    for side, length in size.items():
        if grid.get(side, length) != length:
            raise invalid(f"/world/grid/{side}", f"the array's {side} is {length}; it is indexed as [y, x]")
    return _native.World({**world, "grid": {**grid, **size, "data": None}}, cells.tobytes())


def _cells(data: NDArray[Any]) -> NDArray[np.int8]:
    if data.ndim not in (1, 2):
        raise invalid(_DATA, f"give an array of rows and columns, not of {data.ndim} dimensions")
    if data.dtype == bool:
        return data.astype(np.int8) * np.int8(100)
    # Probabilities would be taken for percentages, and every wall for free ground.
    if data.dtype.kind not in "iu":
        raise invalid(_DATA, f"give booleans, or whole percentages and -1 for unknown, not {data.dtype}")
    least, most = int(data.min(initial=0)), int(data.max(initial=0))
    if least < -1 or most > 100:
        index = int(data.argmin() if least < -1 else data.argmax())
        raise invalid(f"{_DATA}/{index}", f"{data.flat[index]} is no occupancy; give 0 to 100, or -1 for unknown")
    if most == 1:
        warnings.warn("this grid's cells are 1 % occupied at most; for a mask of walls, give booleans", stacklevel=2)
    return data.astype(np.int8, copy=False)
