"""The files that the command line reads."""

import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

from . import _native
from ._answers import Plan
from ._errors import invalid
from ._values import Json, Path

_Read = TypeVar("_Read")


def load(path: Path, *, vehicle: Path | Mapping[str, Any] | None = None) -> Json:
    """As much of a scenario as a file gives: JSON, YAML, a ROS map, a TPCAP case or a Dynobench problem.

    It reads a fleet or a CL-CBS instance too, for `plan_fleet`.

    A name with no folder or extension, which is no file, is that of a built-in example. A `vehicle`, as
    `load_vehicle` takes it, replaces the file's.
    """
    return _warned(*_native.read_scenario(path, None if vehicle is None else load_vehicle(vehicle)))


def calibrate(drive: Path, vehicle: Path | Mapping[str, Any]) -> Json:
    """A vehicle, as `load_vehicle` takes it, with the `calibration` that the table of a recorded drive shows."""
    return _warned(*_native.read_calibrated(drive, load_vehicle(vehicle)))


def load_vehicle(source: Path | Mapping[str, Any]) -> Json:
    """A vehicle in full, checked: from a preset's name, its JSON, a file of that, or a Dynobench model."""
    return _native.read_vehicle(source)


def load_poses(path: Path) -> list[Json]:
    """A scenario's `previous`, from a plan, a JSON list of poses, or a CSV of x, y and heading."""
    return _native.read_poses(path)


def load_tracks(path: Path, *, radius: float | None = None) -> list[Json]:
    """A world's `moving`, from a JSON list or a CSV of id, time, x and y. A CSV's discs are people by default."""
    return _warned(*_native.read_tracks(path, radius))


def load_plan(path: Path) -> Plan:
    """A plan that was saved as JSON or YAML."""
    return Plan(_native.read_document(path))


def add_keepout_mask(world: Mapping[str, Any], mask: Path, *, weight: float = 2.0, zones: bool = False) -> Json:
    """A world's JSON with a Nav2 keep-out mask: as obstacles, or else keep-out `zones`, and as costly zones."""
    return _joined(world, _warned(*_native.read_keepout_mask(mask, weight, zones)))


def add_speed_mask(
    world: Mapping[str, Any], mask: Path, *, percent_of: float | None, base: float = 100.0, multiplier: float = -1.0
) -> Json:
    """A world's JSON with a Nav2 speed mask. Its limits are percentages of a speed, or with None metres a second."""
    return _joined(world, _warned(*_native.read_speed_mask(mask, (base, multiplier), percent_of)))


def _joined(world: Mapping[str, Any], more: Json) -> Json:
    if not isinstance(world, Mapping):
        raise invalid("/world", f"give a dictionary, not a {type(world).__name__}")
    added = {name: [*(world.get(name) or ()), *more[name]] for name in ("obstacles", "zones") if more.get(name)}
    return {**world, **added}


def _warned(read: _Read, doubts: list[str]) -> _Read:
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    return read
