"""The files that the command line reads."""

import warnings
from collections.abc import Mapping
from typing import Any

from . import _native
from ._answers import Plan
from ._values import Json, Path


def load(path: Path, *, vehicle: Path | Mapping[str, Any] | None = None) -> Json:
    """As much of a scenario as a file gives: JSON, YAML, a ROS map, a TPCAP case or a Dynobench problem.

    It reads a fleet or a CL-CBS instance too, for `plan_fleet`.

    A name with no folder or extension, which is no file, is that of a built-in example. A `vehicle`, as
    `load_vehicle` takes it, replaces the file's.
    """
    scenario, doubts = _native.read_scenario(path, None if vehicle is None else load_vehicle(vehicle))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return scenario


def calibrate(drive: Path, vehicle: Path | Mapping[str, Any]) -> Json:
    """A vehicle, as `load_vehicle` takes it, with the `calibration` that the table of a recorded drive shows."""
    calibrated, doubts = _native.read_calibrated(drive, load_vehicle(vehicle))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return calibrated


def load_vehicle(source: Path | Mapping[str, Any]) -> Json:
    """A vehicle in full, checked: from a preset's name, its JSON, a file of that, or a Dynobench model."""
    return _native.read_vehicle(source)


def load_poses(path: Path) -> list[Json]:
    """A scenario's `previous`, from a plan, a JSON list of poses, or a CSV of x, y and heading."""
    return _native.read_poses(path)


def load_tracks(path: Path, *, radius: float | None = None) -> list[Json]:
    """A world's `moving`, from a JSON list or a CSV of id, time, x and y. A CSV's discs are people by default."""
    moving, doubts = _native.read_tracks(path, radius)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return moving


def load_plan(path: Path) -> Plan:
    """A plan that was saved as JSON or YAML."""
    return Plan(_native.read_document(path))
