"""Planning, checking, simulating and changing trajectories.

Each call releases the interpreter's lock, raises `KinoweldError` if it has no answer, and stops on Ctrl-C or when
another thread cancels its token.
"""

from typing import Any

from . import _native
from ._answers import Adjusted, Plan, Simulation, Verdict
from ._arguments import AnyPlan, Request, native_plan, native_request
from ._files import load
from ._native import CancellationToken
from ._values import Json


def plan(scenario: Request, *, cancel: CancellationToken | None = None, **options: Any) -> Plan:
    """Plans a trajectory. Keywords such as `style`, `effort`, `seed` and `time_limit` override the `options`."""
    return Plan._made(*_native.plan(*native_request(scenario, load, options), cancel))


def verify(scenario: Request, plan: AnyPlan, *, cancel: CancellationToken | None = None, **options: Any) -> Verdict:
    """Checks a plan, from any planner. One that is not admissible is no error: the verdict says what is wrong."""
    return Verdict(**_native.verify(*native_request(scenario, load, options), native_plan(plan), cancel))


def simulate(
    scenario: Request, plan: AnyPlan, *, cancel: CancellationToken | None = None, **simulation: Any
) -> Simulation:
    """Drives a plan many times under `Tracker`, or with `pilot=True` its job under `Pilot`.

    Keywords such as `drives`, `lag` and `flaws` describe the simulation. A pilot makes 10 drives by default.
    """
    if simulation.get("pilot"):
        simulation.setdefault("drives", 10)
    report, drawing = _native.simulate(*native_request(scenario, load, {}), native_plan(plan), simulation, cancel)
    result = Simulation(**report)
    result._drawing = drawing
    return result


def correct(request: Request, *, cancel: CancellationToken | None = None, **options: Any) -> Adjusted:
    """Moves the end of the request's `trajectory` to its `target`."""
    return _change("correct", request, cancel, options)


def gap_fill(request: Request, *, cancel: CancellationToken | None = None, **options: Any) -> Adjusted:
    """Joins the request's trajectories `first` and `second`."""
    return _change("gap_fill", request, cancel, options)


def repair(request: Request, *, cancel: CancellationToken | None = None, **options: Any) -> Adjusted:
    """Steers the request's `trajectory` round the obstacles of its `world`."""
    return _change("repair", request, cancel, options)


def feedback(request: Request, *, cancel: CancellationToken | None = None, **options: Any) -> Adjusted:
    """Leads a vehicle from the request's measured `state` to the end of its `trajectory`."""
    return _change("feedback", request, cancel, options)


def _change(name: str, request: Request, cancel: CancellationToken | None, options: Json) -> Adjusted:
    fields, drawing = _native.change(name, *native_request(request, _native.read_document, options), cancel)
    answer = Adjusted(fields)
    answer._drawing = drawing
    return answer
