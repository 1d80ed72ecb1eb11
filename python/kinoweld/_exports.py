"""The files that the command line writes."""

import copy
from collections.abc import Sequence
from typing import Any, TypeVar

from . import _native
from ._errors import invalid
from ._values import Json

_Answer = TypeVar("_Answer", bound="Drawn")


class Drawn:
    _drawing: _native.Drawing | None = None

    def svg(self, *, plots: bool = True, animated: bool = False) -> str:
        """A picture of the world and the motion, with plots or a fleet's timeline. Notebooks show it by themselves."""
        return self._export(svg={"plots": plots, "animated": animated}).decode()

    def _repr_svg_(self) -> str | None:
        return None if self._drawing is None else self.svg()

    def _export(self, **kind: Json) -> bytes:
        if self._drawing is None:
            raise invalid(None, "only a rig's or a fleet's answer that was made in this process knows its world")
        return self._drawing.export(kind)

    def __copy__(self: _Answer) -> _Answer:
        copied = object.__new__(type(self))
        vars(copied).update(vars(self))
        return copied

    def __deepcopy__(self: _Answer, memo: dict[int, Any]) -> _Answer:
        """Native objects never change, so copies share them. Pickling would leave the world behind."""
        copied = self.__copy__()
        for name, value in vars(self).items():
            if type(value).__module__ != _native.__name__:
                vars(copied)[name] = copy.deepcopy(value, memo)
        return copied


class Exported(Drawn):
    def csv(self, *, rate: float | None = None) -> str:
        """A row for each state, or `rate` rows a second."""
        return self._export(csv={"rate": rate}).decode()

    def mcap(self, *, rate: float | None = None) -> bytes:
        """A recording for Foxglove or a ROS 2 bag's reader."""
        return self._export(mcap={"rate": rate})

    def geojson(self, *, origin: Sequence[float] | None = None) -> str:
        """The swept path: in metres, or in degrees about the latitude, longitude and any heading of an `origin`."""
        located = [*origin, 0.0] if origin is not None and len(origin) == 2 else origin
        return self._export(geojson={"origin": located}).decode()

    def dxf(self) -> str:
        """The swept path, for CAD."""
        return self._export(dxf={}).decode()
