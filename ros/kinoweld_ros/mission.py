"""Taking the vehicle to a goal from RViz: a trajectory for the tracker, and a new one whenever it needs that."""

import threading
import time
from dataclasses import dataclass, field
from typing import Any

import kinoweld
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import Empty, Header
from trajectory_msgs.msg import JointTrajectory

from .failure import Failure
from .messages import from_status, name_of, to_trajectory
from .planning import Planned, Planning
from .running import every, now
from .settings import Json, Settings
from .workers import Workers

_RETRY = 1.0
"""Seconds between two plans for one goal, unless the map blocks the first."""


@dataclass
class _Goal:
    stamped: Any
    last_on_course: float
    cancel: kinoweld.CancellationToken = field(default_factory=kinoweld.CancellationToken)
    pose: Json | None = None
    """On the map. It is fixed once, since the frame that it came in may move with the vehicle."""
    planned: Planned | None = None
    driving: str | None = None
    """The name of the trajectory that the tracker should be following."""
    next_try: float = 0.0


class Mission:
    def __init__(self, node: Node, settings: Settings, planning: Planning, workers: Workers) -> None:
        self._node, self._log, self._patience, self._planning = node, node.get_logger(), settings.patience, planning
        self._workers = workers
        self._goal: _Goal | None = None
        self._heard, self._last_stamp = ("", ""), 0
        # Held to change the goal and to publish, so that no trajectory can follow the stop that cancelled it.
        self._lock = threading.RLock()
        # Not latched: a tracker that starts later must not set off on an old plan.
        self._trajectories = node.create_publisher(JointTrajectory, "trajectory", 10)
        node.create_subscription(PoseStamped, "goal_pose", self._take_goal, 1)
        node.create_subscription(Empty, "cancel_goal", lambda _: self.close(), 1)
        node.create_subscription(DiagnosticStatus, "tracking_status", self._take_status, 1)
        every(node, 0.05, self._tick, MutuallyExclusiveCallbackGroup())

    def close(self) -> None:
        """Drops the goal, and stops the vehicle."""
        with self._lock:
            self._change(None)
            self._publish(None)

    def _take_goal(self, stamped: Any) -> None:
        self._change(_Goal(stamped, now(self._node)))

    def _take_status(self, message: Any) -> None:
        self._heard = status, trajectory = from_status(message)
        goal = self._goal
        if goal and (status, trajectory) == ("tracking", goal.driving):
            goal.last_on_course = now(self._node)

    def _change(self, goal: _Goal | None) -> None:
        with self._lock:
            if self._goal:
                self._goal.cancel.cancel()
            self._goal = goal

    async def _tick(self) -> None:
        if goal := self._goal:
            await self._workers.run(lambda: self._pursue(goal))

    def _pursue(self, goal: _Goal) -> None:
        if self._heard == ("arrived", goal.driving):
            self._log.info("arrived")
            with self._lock:
                if goal is self._goal:
                    self._change(None)
        elif abs(now(self._node) - goal.last_on_course) > self._patience:
            self._give_up(goal, f"the vehicle has not been on a plan for {self._patience:g} s")
        elif goal.driving and goal.planned and not self._planning.is_clear(goal.planned):
            self._log.warning("the map now blocks the plan; stopping to plan again")
            self._send(goal, None)
            self._plan(goal)
        elif self._heard != ("tracking", goal.driving) and time.monotonic() >= goal.next_try:
            self._plan(goal)

    def _plan(self, goal: _Goal) -> None:
        try:
            goal.pose = goal.pose or self._planning.on_map(goal.stamped)
            goal.planned = self._planning.plan(None, [goal.pose], goal.planned, goal.cancel)
        except Failure as failure:
            if goal.planned is None:
                self._give_up(goal, str(failure))
            elif not goal.cancel.cancelled:
                self._log.warning(f"stopping until there is a plan: {failure}")
                self._send(goal, None)
        else:
            self._send(goal, goal.planned)
        goal.next_try = time.monotonic() + _RETRY

    def _give_up(self, goal: _Goal, reason: str) -> None:
        with self._lock:
            if goal is self._goal:
                self._log.error(f"giving up the goal: {reason}")
                self.close()

    def _send(self, goal: _Goal, planned: Planned | None) -> None:
        with self._lock:
            if goal is self._goal:
                name = self._publish(planned)
                goal.driving = name if planned else None

    def _publish(self, planned: Planned | None) -> str:
        # The stamp names the trajectory, so it differs even while a simulation's clock stands still.
        self._last_stamp = max(self._last_stamp + 1, self._node.get_clock().now().nanoseconds)
        frame = planned.clear_in.frame if planned else ""
        header = Header(stamp=Time(nanoseconds=self._last_stamp).to_msg(), frame_id=frame)
        message = to_trajectory(planned.plan if planned else None, header)
        self._trajectories.publish(message)
        return name_of(message)
