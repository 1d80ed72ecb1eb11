"""Many vehicles at once."""

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from typing import Any

from . import _native
from ._answers import Plan, Verdict
from ._arguments import Request, native_request
from ._exports import Exported
from ._files import load
from ._native import CancellationToken
from ._values import Json, Path


class FleetPlan(Exported):
    """A plan for each member, and the order that keeps them apart when some are late."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        """Reads a fleet's answer, from this planner or another. `verify_fleet` says whether it is admissible."""
        self._answer = _native.FleetPlan(fields)

    def to_dict(self) -> Json:
        """The answer's JSON."""
        return self._answer.to_dict()

    @cached_property
    def plans(self) -> list[Plan]:
        """In the order of the members."""
        return [Plan._made(plan, None) for plan in self._answer.plans()]

    @cached_property
    def _facts(self) -> tuple[Json, Json, list[Json]]:
        return self._answer.facts()

    @property
    def summary(self) -> Json:
        """`makespan` and `flowtime`."""
        return self._facts[0]

    @property
    def stats(self) -> Json:
        """How long planning took."""
        return self._facts[1]

    @property
    def order(self) -> list[Json]:
        """Member `then` does not go beyond time `held` of its plan until member `first` has `reached` its own."""
        return self._facts[2]

    def __reduce__(self) -> tuple[type["FleetPlan"], tuple[Json]]:
        return type(self), (self.to_dict(),)

    def __repr__(self) -> str:
        return "<kinoweld.FleetPlan: makespan {makespan:.1f} s, flowtime {flowtime:.1f} s>".format(**self.summary)


AnyFleetPlan = FleetPlan | Mapping[str, Any] | Path


def _native_answer(answer: AnyFleetPlan) -> _native.FleetPlan:
    if isinstance(answer, str | PathLike):
        answer = _native.read_document(answer)
    return answer._answer if isinstance(answer, FleetPlan) else _native.FleetPlan(answer)


class Coordinator:
    """Keeps a fleet to its order. Tell it how far each member has come, and pass on the holds."""

    def __init__(self, answer: AnyFleetPlan) -> None:
        self._coordinator = _native.Coordinator(_native_answer(answer))

    def report(self, member: int, reached: float) -> None:
        """Notes the `reached` of a member's tracker or pilot."""
        self._coordinator.report(member, reached)

    def rule(self, member: int) -> Json | None:
        """The next rule that holds a member, whose `first` is the one that it waits for."""
        return self._coordinator.hold(member)

    def hold(self, member: int) -> float | None:
        """The time of its plan that a member must not go beyond, for the `hold` of its tracker or pilot."""
        rule = self.rule(member)
        return None if rule is None else float(rule["held"])


def plan_fleet(fleet: Request, *, cancel: CancellationToken | None = None, **options: Any) -> FleetPlan:
    """Plans every member, on all cores that are free. Keywords override the `options`."""
    answer = FleetPlan.__new__(FleetPlan)
    answer._answer, answer._drawing = _native.plan_fleet(*native_request(fleet, load, options), cancel)
    return answer


def verify_fleet(
    fleet: Request, answer: AnyFleetPlan, *, cancel: CancellationToken | None = None, **options: Any
) -> Verdict:
    """Checks the plans and their order, from any planner. Each violation also has its `members`."""
    return Verdict(**_native.verify_fleet(*native_request(fleet, load, options), _native_answer(answer), cancel))


def simulate_fleet(
    fleet: Request, answer: AnyFleetPlan, *, cancel: CancellationToken | None = None, **simulation: Any
) -> Json:
    """The report on drives in which members stall at random. Keywords are those of `simulate`, and `stalls`."""
    simulation.setdefault("drives", 10)
    return _native.simulate_fleet(*native_request(fleet, load, {}), _native_answer(answer), simulation, cancel)
