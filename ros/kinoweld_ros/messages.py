"""Plans and the tracker's status, as standard messages."""

import math
from typing import Any

import kinoweld
import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.duration import Duration
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from .frames import seconds
from .settings import Json, Settings

_TURN = 0.2
"""Radians between the poses of a spin."""
_LEVELS = {"strayed": DiagnosticStatus.WARN, "lost": DiagnosticStatus.ERROR, "stopped": DiagnosticStatus.ERROR}


def to_path(plan: kinoweld.Plan, header: Any, spacing: float) -> Any:
    """The ends, the cusps, and poses about `spacing` apart between them.

    A plan's states crowd together at each stop, and Nav2's controllers find cusps from the steps between poses.
    """
    states = plan.trajectory
    steps = (states["speed"][:-1] + states["speed"][1:]) / 2 * np.diff(states["t"])
    driven, moving = np.r_[0, np.cumsum(np.abs(steps))], np.flatnonzero(steps)
    cusps = moving[1:][np.diff(np.sign(steps[moving])) != 0]
    turned = np.r_[0, np.cumsum(np.abs(np.diff(np.unwrap(states["heading"]))))]

    def apart(first: int, second: int) -> float:
        return float(max((driven[second] - driven[first]) / spacing, (turned[second] - turned[first]) / _TURN))

    kept = [0]
    for end in [*cusps, len(states) - 1] if len(moving) or turned[-1] else []:
        for k in range(kept[-1] + 1, end):
            if apart(kept[-1], k) >= 1 and apart(k, end) >= 0.5:
                kept.append(k)
        kept.append(end)
    return Path(header=header, poses=[to_pose(header, *pose) for pose in states[["x", "y", "heading"]][kept].tolist()])


def to_pose(header: Any, x: float, y: float, heading: float) -> Any:
    stamped = PoseStamped(header=header)
    stamped.pose.position.x, stamped.pose.position.y = x, y
    stamped.pose.orientation.z, stamped.pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
    return stamped


def to_trajectory(plan: kinoweld.Plan | None, header: Any) -> Any:
    """With no plan it has no points, which means stop."""
    message = JointTrajectory(header=header)
    if plan is not None:
        columns = plan.columns()
        times, message.joint_names = columns.pop("t").tolist(), list(columns)
        rows = np.column_stack(list(columns.values())).tolist()
        message.points = [
            JointTrajectoryPoint(positions=row, time_from_start=Duration(seconds=t).to_msg())
            for t, row in zip(times, rows, strict=True)
        ]
    return message


def from_trajectory(message: Any, settings: Settings) -> Json:
    fields = ("x", "y", "heading", "speed", settings.steering)
    names = [*fields, *(f"hitch_angle_{number + 1}" for number in range(settings.trailers))]
    if list(message.joint_names) != names or any(len(point.positions) != len(names) for point in message.points):
        raise ValueError(f"each point needs these positions, in this order: {', '.join(names)}")
    # States that are less than a nanosecond apart have become one.
    rows = {seconds(point.time_from_start): list(point.positions) for point in message.points}
    states = [
        {"t": t, **dict(zip(fields, row, strict=False)), "hitch_angles": row[len(fields) :]} for t, row in rows.items()
    ]
    return {"trajectory": states, "commands": []}


def name_of(trajectory: Any) -> str:
    """By which a status says what it is about."""
    return f"{trajectory.header.stamp.sec}.{trajectory.header.stamp.nanosec:09}"


def to_status(status: str, trajectory: str, **details: object) -> Any:
    values = [KeyValue(key=key, value=str(value)) for key, value in {"trajectory": trajectory, **details}.items()]
    level = _LEVELS.get(status, DiagnosticStatus.OK)
    return DiagnosticStatus(level=level, name="kinoweld tracker", message=status, values=values)
