"""The controller that follows a plan."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from . import _native
from ._arguments import AnyPlan, Request, fields_of, native_plan
from ._errors import invalid
from ._files import load
from ._world import World, native_world


class Tracker:
    """Turns measured states into the commands that follow a plan. Use it from one thread at a time."""

    status: Literal["tracking", "strayed", "lost", "arrived", "held"] = "tracking"
    """At the last step. A new plan is due when it has `strayed`; when it is `lost`, the commands stop the vehicle."""
    plan_time: float = 0.0
    """The plan's time at the point that the last step had reached."""
    reached: float = 0.0
    """The same without the lead that the commands have on the vehicle: what a `Coordinator` is told."""
    deviation: float = 0.0
    """Metres from its planned place at the last step, of the axle that was furthest from it."""

    def __init__(self, scenario: Request, plan: AnyPlan, lag: float = 0.15) -> None:
        """Of the scenario, `vehicle` and the zones are read. `lag` is the actuators' time constant, in seconds."""
        fields = fields_of(scenario, load)
        if "vehicle" not in fields:
            raise invalid("/vehicle", "the field `vehicle` is required; add it")
        self._tracker = _native.Tracker(fields["vehicle"], native_plan(plan), lag)
        if isinstance(world := fields.get("world"), World):
            self._tracker.keep_zones(native_world(world))
        elif isinstance(world, Mapping) and world.get("zones"):
            self._tracker.keep_zones(native_world({"zones": world["zones"]}))

    def step(self, t: float, state: Mapping[str, Any] | np.void) -> tuple[float, float]:
        """`accel` and `steer_rate` for a state measured at `t` seconds, on any clock that does not run backwards.

        A differential drive's second number is its `turn_accel`.
        Call it at a steady rate, best 10 Hz or more, and apply every answer. Stop the vehicle if it raises.
        """
        control = self._tracker.step(t, state)
        self.status, self.plan_time, self.deviation = control["status"], control["plan_time"], control["deviation"]
        self.reached = control["reached"]
        return control["accel"], control["turn_accel" if "turn_accel" in control else "steer_rate"]

    def hold(self, plan_time: float | None) -> None:
        """Keeps the vehicle from going beyond this time of its plan, or with `None` lets it go on."""
        self._tracker.hold(plan_time)

    def follow(self, plan: AnyPlan) -> None:
        """Changes to a new plan, and keeps what has been learnt of the vehicle. That lifts any hold."""
        self._tracker.follow(native_plan(plan))
        self.status, self.plan_time, self.reached, self.deviation = "tracking", 0.0, 0.0, 0.0
