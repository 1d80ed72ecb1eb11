"""What the requests return."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._exports import Drawn, Exported
from ._values import Json, Table, table

_RATES = "steer_rate", "turn_accel"
_COMMANDS = [np.dtype([(name, float) for name in ("t", "duration", "accel", it)]) for it in _RATES]


@cache
def _state(trailers: int, is_differential: bool) -> "np.dtype[np.void]":
    steering = "turn_rate" if is_differential else "steer"
    scalars = [(name, float) for name in ("t", "x", "y", "heading", "speed", steering)]
    return np.dtype([*scalars, ("hitch_angles", float, (trailers,))])


class Plan(Exported):
    """An admissible trajectory and the commands that drive it. Changing its arrays changes nothing else."""

    _plan: _native.Plan

    def __init__(self, fields: Mapping[str, Any]) -> None:
        """Reads a plan's JSON, from this planner or another. `verify` says whether it is admissible."""
        self._plan = _native.Plan(fields)

    @classmethod
    def _made(cls, plan: _native.Plan, drawing: _native.Drawing | None) -> "Plan":
        made = cls.__new__(cls)
        made._plan, made._drawing = plan, drawing
        return made

    def to_dict(self) -> Json:
        """The plan's JSON."""
        return self._plan.to_dict()

    @cached_property
    def trajectory(self) -> Table:
        """`t`, `x`, `y`, `heading`, `speed`, `steer` or `turn_rate`, and `hitch_angles` with a column a trailer."""
        numbers, trailers = self._plan.states()
        return np.frombuffer(numbers, _state(trailers, self._plan.is_differential()))

    @cached_property
    def commands(self) -> Table:
        """`t`, `duration`, `accel`, and `steer_rate` or `turn_accel`. Command k is held from state k to state k + 1."""
        return np.frombuffer(self._plan.commands(), _COMMANDS[self._plan.is_differential()])

    def columns(self) -> dict[str, NDArray[np.float64]]:
        """The trajectory as flat columns, with `hitch_angle_1` and so on, as `pandas.DataFrame` takes them."""
        columns = {name: self.trajectory[name].copy() for name in self.trajectory.dtype.names or ()}
        hitches = columns.pop("hitch_angles", np.empty((0, 0)))
        return columns | {f"hitch_angle_{number}": column for number, column in enumerate(hitches.T, 1)}

    @cached_property
    def _facts(self) -> tuple[Json, Json, list[Json]]:
        return self._plan.facts()

    @property
    def summary(self) -> Json:
        """`duration`, `length`, `cusps` and `least_distance`."""
        return self._facts[0]

    @property
    def stats(self) -> Json:
        """How long planning took."""
        return self._facts[1]

    @property
    def joins(self) -> list[Json]:
        """Each gap that was filled in this trajectory."""
        return self._facts[2]

    def _states(self) -> object:
        """The trajectory, as the native module reads it fastest."""
        return self._plan

    def __reduce__(self) -> tuple[type["Plan"], tuple[Json]]:
        return type(self), (self.to_dict(),)

    def __repr__(self) -> str:
        words = "{duration:.1f} s, {length:.1f} m, cusps: {cusps}".format(**self.summary)
        return f"<kinoweld.{type(self).__name__}: {words}>"


class Adjusted(Plan):
    """A changed trajectory. Its arrays have the fields of the vehicle's model, and a rig's is a plan like any other."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = dict(fields)

    def to_dict(self) -> Json:
        """A plan's JSON, and `solver`, `method`, `deformations`, `bent` and `retimed`."""
        return copy.deepcopy(self._fields)

    @cached_property
    def _plan(self) -> _native.Plan:  # type: ignore[override]
        return _native.Plan(self._fields)

    @cached_property
    def trajectory(self) -> Table:
        return table(self._fields["trajectory"])

    @cached_property
    def commands(self) -> Table:
        return table(self._fields["commands"])

    @cached_property
    def _facts(self) -> tuple[Json, Json, list[Json]]:
        return copy.deepcopy((self._fields["summary"], self._fields["stats"], self._fields["joins"]))

    def _states(self) -> object:
        return self._fields["trajectory"]


@dataclass(frozen=True)
class Verdict:
    """Whether a plan is admissible, which is also its truth value."""

    admissible: bool
    violations: list[Json]
    """Each has the `promise` that is broken, the index of the `sample`, and a `detail`."""

    def __bool__(self) -> bool:
        return self.admissible


@dataclass
class Simulation(Drawn):
    """How the drives of a plan went. Shares are from 0 to 1, and each other figure has `median`, `p95` and `max`."""

    drives: int
    passed: float
    touched: float
    jackknifed: float
    missed: float
    strayed: float
    deviation: dict[str, float]
    final_position: dict[str, float]
    final_angle: dict[str, float]
    duration: dict[str, float]
    traces: list[Json] = field(repr=False)

    def to_dict(self) -> Json:
        """The report's JSON."""
        return copy.deepcopy(self.__getstate__())

    def __getstate__(self) -> Json:
        return {name: value for name, value in vars(self).items() if name != "_drawing"}
