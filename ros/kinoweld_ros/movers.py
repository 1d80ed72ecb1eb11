"""Moving obstacles from a topic, as a world's `moving`."""

from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from trajectory_msgs.msg import MultiDOFJointTrajectory

from .failure import Failure
from .frames import Frames, seconds
from .running import now
from .settings import Json, Settings

_HORIZON = 5.0
"""Seconds for which an obstacle is taken to keep its last velocity."""


class Movers:
    """Each joint of the message is an obstacle, and each point a time."""

    def __init__(self, node: Node, settings: Settings, frames: Frames) -> None:
        self._node, self._settings, self._frames = node, settings, frames
        self.latest: Any = None
        if settings.moving_topic:
            any_kind = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
            node.create_subscription(MultiDOFJointTrajectory, settings.moving_topic, self._take, any_kind)

    def _take(self, message: Any) -> None:
        self.latest = message

    def check_fresh(self) -> None:
        """A sensor that has fallen silent does not show that the way is clear."""
        topic, timeout, latest = self._settings.moving_topic, self._settings.moving_timeout, self.latest
        if topic and (latest is None or abs(now(self._node) - seconds(latest.header.stamp)) > timeout):
            raise Failure("TIMEOUT", f"nothing on `{topic}` is from the last {timeout:g} s; send empty messages too")

    def tracks(self, frame: str, zero: float = 0.0) -> list[Json]:
        """In a frame, and on a clock that is 0 at the node's time `zero`."""
        self.check_fresh()
        message = self.latest
        if message is None or not message.points:
            return []
        if any(len(point.transforms) != len(message.joint_names) for point in message.points):
            raise Failure("UNKNOWN", f"each point on `{self._settings.moving_topic}` needs a transform for each name")
        stamp = seconds(message.header.stamp)
        placed, _ = self._frames.locate(message.header.frame_id, frame, stamp)

        def sample(point: Any, number: int, later: float = 0.0) -> Json:
            at = point.transforms[number].translation
            x, y = at.x, at.y
            if len(point.velocities) > number:
                x, y = x + later * point.velocities[number].linear.x, y + later * point.velocities[number].linear.y
            x, y, *_ = (placed @ [x, y, at.z, 1]).tolist()
            return {"t": stamp - zero + seconds(point.time_from_start) + later, "x": x, "y": y}

        body, last = {"radius": self._settings.moving_radius}, message.points[-1]
        return [
            {
                "body": body,
                "track": [*(sample(at, k) for at in message.points), sample(last, k, _HORIZON)],
                "leaves": True,
            }
            for k in range(len(message.joint_names))
        ]
