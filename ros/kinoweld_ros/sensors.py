"""The vehicle's state: its pose from TF, its speed from odometry, and its angles from joint states."""

import math
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from .failure import Failure
from .frames import Frames, Matrix, planar, seconds
from .running import now
from .settings import Json, Settings

_ROLLING = 0.1
"""Metres a second from which the turn rate tells the steering angle."""


class Sensors:
    def __init__(
        self, node: Node, settings: Settings, frames: Frames, on_odometry: Callable[[Any], None] | None = None
    ):
        self._node, self._settings, self._frames, self._on_odometry = node, settings, frames, on_odometry
        self._odometry: Any = None
        self._joints: dict[str, tuple[float, float]] = {}
        # A best-effort subscriber hears both kinds of publisher.
        any_kind = ReliabilityPolicy.BEST_EFFORT
        node.create_subscription(
            JointState, "joint_states", self._take_joints, QoSProfile(depth=10, reliability=any_kind)
        )
        node.create_subscription(Odometry, "odom", self._take_odometry, QoSProfile(depth=1, reliability=any_kind))

    def _take_joints(self, message: Any) -> None:
        for name, position in zip(message.name, message.position, strict=False):
            self._joints[name] = position, seconds(message.header.stamp)

    def _take_odometry(self, message: Any) -> None:
        self._odometry = message
        if self._on_odometry:
            self._on_odometry(message.header.stamp)

    def state(self, frame: str) -> Json:
        """The state in `frame` at the time of the last odometry, unless any part of it is missing or stale."""
        settings, odometry = self._settings, self._odometry
        self._check_fresh("odometry", odometry and seconds(odometry.header.stamp))
        placed, stamps = self._locate(frame)
        self._check_fresh(f"the transform to `{settings.base_frame}`", stamps[0] if stamps else None)

        # TF and odometry arrive apart, so the pose is carried on to the time of the speed.
        pose, speed, turn_rate = planar(placed), odometry.twist.twist.linear.x, odometry.twist.twist.angular.z
        behind = seconds(odometry.header.stamp) - stamps[0]
        state = {
            "x": pose["x"] + behind * speed * math.cos(pose["heading"]),
            "y": pose["y"] + behind * speed * math.sin(pose["heading"]),
            "heading": pose["heading"] + behind * turn_rate,
            "speed": speed,
            settings.steering: self._steer(speed, turn_rate) if settings.is_car else turn_rate,
        }
        if not all(map(math.isfinite, state.values())):
            raise Failure("TF_ERROR", "the vehicle's pose or odometry is not a number")
        return state | self._hitches()

    def start(self, frame: str) -> Json:
        """Where a path begins: in the whole state if that is fresh, and else at rest where TF has the vehicle."""
        try:
            return self.state(frame)
        except Failure:
            return planar(self._locate(frame)[0]) | self._hitches()

    def _locate(self, frame: str) -> tuple[Matrix, list[float]]:
        placed, stamps = self._frames.locate(self._settings.base_frame, frame)
        # Localisation is slower than odometry, and may date its transform ahead.
        if stamps and (age := now(self._node) - min(stamps)) > self._settings.localisation_timeout:
            raise Failure("TF_ERROR", f"the transform from `{frame}` is {age:.2f} s old")
        return placed, stamps

    def _hitches(self) -> Json:
        # A joint turns its child, the trailer, against its parent. A hitch angle is the other way round.
        return {"hitch_angles": [-self._joint(name) for name in self._settings.hitch_joints]}

    def _steer(self, speed: float, turn_rate: float) -> float:
        slopes = [math.tan(self._joint(name)) for name in self._settings.steering_joints]
        if not slopes:
            limit, wheelbase = self._settings.vehicle["limits"]["steer"], self._settings.vehicle["wheelbase"]
            steer = math.atan(wheelbase * turn_rate / speed) if abs(speed) > _ROLLING else 0.0
            return float(min(max(steer, -limit), limit))
        # In Ackermann steering, the middle's cotangent is the mean of the wheels'. Near straight, noise rules that out.
        left, right = slopes[0], slopes[-1]
        return math.atan(2 * left * right / (left + right) if left * right > 0 else (left + right) / 2)

    def _joint(self, name: str) -> float:
        position, stamp = self._joints.get(name, (math.nan, None))
        self._check_fresh(f"the joint `{name}`", stamp)
        if not math.isfinite(position):
            raise Failure("TF_ERROR", f"the joint `{name}` is not a number")
        return math.remainder(position, math.tau)

    def _check_fresh(self, what: str, stamp: float | None) -> None:
        if stamp is None:
            raise Failure("TF_ERROR", f"{what} has not been measured yet")
        age = now(self._node) - stamp
        if abs(age) > self._settings.state_timeout:
            when = f"{age:.2f} s old" if age > 0 else f"{-age:.2f} s ahead of this node's clock"
            raise Failure("TF_ERROR", f"{what} is {when}")
