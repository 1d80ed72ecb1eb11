"""From the forms in which a request may be given to the one that the native module takes."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

import numpy as np

from . import _native
from ._answers import Plan
from ._errors import invalid
from ._files import load_plan
from ._values import Json, Path, plain
from ._world import native_world

Request = Mapping[str, Any] | Path
"""A request's JSON, or the file that holds it."""
AnyPlan = Plan | Mapping[str, Any] | Path


def fields_of(request: Request, read: Callable[[Path], Json]) -> Json:
    """A copy of the top level, which may be changed."""
    if isinstance(request, Mapping):
        return dict(request)
    if isinstance(request, str | PathLike):
        return read(request)
    raise invalid(None, f"give a dictionary or a path, not a {type(request).__name__}")


def native_request(request: Request, read: Callable[[Path], Json], options: Json) -> tuple[Json, _native.World | None]:
    """The request with these `options` over its own, and its world apart, which may be large or prepared."""
    fields, world = fields_of(request, read), None
    # Options that are no dictionary stay as they are, to be refused.
    if options and isinstance(own := fields.get("options", {}), Mapping):
        fields["options"] = {**own, **options}
    if "world" in fields:
        world, fields["world"] = native_world(fields["world"]), {}
    if isinstance(members := fields.get("fleet"), list | tuple):
        fields["fleet"] = [_with_plain_states(dict(own)) if isinstance(own, Mapping) else own for own in members]
    return _with_plain_states(fields), world


def _with_plain_states(fields: Json) -> Json:
    for name in ("previous", "trajectory", "first", "second"):
        if isinstance(states := fields.get(name), Plan):
            fields[name] = states._states()
    if isinstance(poses := fields.get("previous"), np.ndarray) and poses.shape[1:] == (3,):
        fields["previous"] = [{"x": x, "y": y, "heading": heading} for x, y, heading in poses.tolist()]
    for name in ("start", "goal"):
        if isinstance(row := fields.get(name), np.void):
            fields[name] = {key: value for key, value in plain(row).items() if key != "t"}
    return fields


def native_plan(plan: AnyPlan) -> _native.Plan:
    if isinstance(plan, str | PathLike):
        plan = load_plan(plan)
    return plan._plan if isinstance(plan, Plan) else _native.Plan(plan)
