"""The topic `trajectory`, on which both nodes say what the vehicle is to drive."""

from collections import deque
from typing import Any

import kinoweld
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory

from .messages import name_of, to_trajectory


class Trajectories:
    def __init__(self, node: Node) -> None:
        self._node, self._last_stamp = node, 0
        self._unheard: deque[Any] = deque(maxlen=10)
        # Not latched: a tracker that starts later must not set off on an old plan.
        self._publisher = node.create_publisher(JointTrajectory, "trajectory", 10)

    def header(self, frame: str) -> Any:
        """The stamp names a message, so it differs even while a simulation's clock stands still."""
        self._last_stamp = max(self._last_stamp + 1, self._node.get_clock().now().nanoseconds)
        return Header(stamp=Time(nanoseconds=self._last_stamp).to_msg(), frame_id=frame)

    def publish(self, plan: kinoweld.Plan | None, frame: str = "") -> str:
        """No plan means stop. Returns the message's name."""
        message = to_trajectory(plan, self.header(frame))
        self._unheard.append(message)
        self._publisher.publish(message)
        return name_of(message)

    def is_echo(self, message: Any) -> bool:
        """Whether a message that has come in is one of this node's own."""
        is_own = message in self._unheard
        if is_own:
            self._unheard.remove(message)
        return is_own
