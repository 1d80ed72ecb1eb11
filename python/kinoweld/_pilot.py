"""The pilot, which does whole jobs."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from . import _native
from ._answers import Plan
from ._arguments import AnyPlan, Request, native_plan, native_request
from ._errors import KinoweldError
from ._files import load, load_vehicle
from ._values import Json, Path
from ._world import World, native_world


class Pilot:
    """Plans, tracks and plans again until a job is done, and learns the vehicle. Use it from one thread at a time."""

    status: str = "idle"
    """`driving`, `arrived`, or a word that says why the vehicle is being stopped."""
    plan_time: float = 0.0
    """The time that the last step had reached in the present plan."""
    reached: float = 0.0
    """The same without the lead that the commands have on the vehicle: what a `Coordinator` is told."""
    deviation: float = 0.0
    """Metres from its planned place at the last step, of the axle that was furthest from it."""
    vias_passed: int = 0
    """How many of the job's via points have been passed."""
    plans: int = 0
    """How many plans have been taken up for this job."""

    def __init__(
        self, vehicle: Mapping[str, Any] | Path, lag: float = 0.15, blocking: bool = False, delay: float | None = None
    ) -> None:
        """`vehicle` is its JSON, a preset or a file, with any `calibration`. `lag` and `delay` are in seconds.

        If it is `blocking`, `step` waits for each plan, so that a simulation repeats exactly.
        """
        fields = load_vehicle(vehicle) if isinstance(vehicle, str | PathLike) else vehicle
        self._pilot = _native.Pilot(fields, {"lag": lag, "blocking": blocking, "delay": delay})
        self._unread: KinoweldError | None = None

    def go(self, scenario: Request) -> None:
        """A new job, from wherever the next step finds the vehicle. The clock may start anew.

        The scenario needs no `vehicle` and no `start`, and neither is read.
        """
        self._pilot.go(*self._job(scenario))
        self.status, self.reached = "planning", 0.0

    def follow(self, scenario: Request, plan: AnyPlan) -> None:
        """The same for a plan that others rely on, such as a fleet's: the pilot drives it, and never plans again."""
        self._pilot.follow(*self._job(scenario), native_plan(plan))
        self.status, self.reached = "driving", 0.0

    def _job(self, scenario: Request) -> tuple[Json, _native.World | None]:
        fields, world = native_request(scenario, load, {})
        return fields | {"vehicle": self.vehicle, "start": {"x": 0, "y": 0, "heading": 0}}, world

    def hold(self, plan_time: float | None) -> None:
        """Keeps the vehicle from going beyond this time of its plan, or with `None` lets it go on."""
        self._pilot.hold(plan_time)

    def cancel(self) -> None:
        """Drops the job. The next steps stop the vehicle."""
        self._pilot.cancel()
        self.status = "idle"

    def see(self, world: Mapping[str, Any] | World) -> None:
        """The world as it now is."""
        self._pilot.see(native_world(world))

    def step(self, t: float, state: Mapping[str, Any] | np.void | None) -> tuple[float, float]:
        """`accel` and `steer_rate` to hold from `t` seconds on. A `t` in the state is when that was measured.

        A differential drive's second number is its `turn_accel`.
        Call it at a steady rate, best 10 Hz or more, and apply every answer. A bad state raises nothing: the
        commands stop the vehicle, and `status` says why.
        """
        control, self._unread = self._pilot.step(t, state)
        self.status, self.plan_time, self.deviation = control["status"], control["plan_time"], control["deviation"]
        self.vias_passed, self.plans, self.reached = control["vias_passed"], control["plans"], control["reached"]
        return control["accel"], control["turn_accel" if "turn_accel" in control else "steer_rate"]

    @property
    def failure(self) -> KinoweldError | None:
        """Why the last state could not be read, or why planning has failed."""
        return self._unread or self._pilot.failure()

    @property
    def plan(self) -> Plan | None:
        """The plan that is being driven, or was last."""
        plan = self._pilot.plan()
        return None if plan is None else Plan._made(plan, None)

    @property
    def vehicle(self) -> Json:
        """The vehicle with its `calibration`. Save it, and a new pilot for it begins where this one is."""
        return self._pilot.vehicle()

    @property
    def calibration(self) -> Json:
        """What the driving so far has shown of the vehicle."""
        calibration: Json = self.vehicle["calibration"]
        return calibration

    def load(self, calibration: Mapping[str, Any]) -> None:
        """Takes over each estimate that a calibration has."""
        self._pilot.load(calibration)

    def forget_trailer(self, index: int) -> None:
        """Forgets what has been learnt of a trailer that has been swapped. The first is 0."""
        self._pilot.forget_trailer(index)
