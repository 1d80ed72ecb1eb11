"""Goals from RViz: handed to the tracker's pilot, or planned once for a controller of another make."""

from typing import Any

import kinoweld
from geometry_msgs.msg import PoseStamped
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup, ReentrantCallbackGroup
from rclpy.node import Node
from std_msgs.msg import Empty

from .failure import Failure
from .messages import to_pose
from .planning import Planned, Planning
from .running import every, now
from .settings import Json, Settings
from .trajectories import Trajectories
from .workers import Workers


class Goals:
    def __init__(self, node: Node, settings: Settings, planning: Planning, workers: Workers) -> None:
        self._log, self._planning, self._workers = node.get_logger(), planning, workers
        self._node, self._patience, self._cancel = node, settings.patience, kinoweld.CancellationToken()
        self._offer: tuple[Json, str, float] | None = None
        """The goal, its frame and when it came, until a pilot takes it. The tracker may still be starting."""
        self._planned: Planned | None = None
        self._trajectories = Trajectories(node)
        self._pilots = node.create_publisher(PoseStamped, "pilot_goal", 1)
        # rclpy awaits a coroutine, though its annotations do not say so.
        take: Any = self._take
        node.create_subscription(PoseStamped, "goal_pose", take, 1, callback_group=ReentrantCallbackGroup())
        node.create_subscription(Empty, "cancel_goal", lambda _: self.stop(), 1)
        every(node, 0.05, self._watch, MutuallyExclusiveCallbackGroup())

    def stop(self) -> None:
        self._drop()
        self._trajectories.publish(None)

    def _drop(self) -> None:
        self._cancel.cancel()
        self._cancel, self._planned, self._offer = kinoweld.CancellationToken(), None, None

    async def _take(self, stamped: Any) -> None:
        self._drop()
        cancel, planning, planned = self._cancel, self._planning, None
        try:
            pose, frame = await self._workers.run(lambda: (planning.on_map(stamped), planning.frame()))
            if not self._pilots.get_subscription_count():
                planned = await self._workers.run(lambda: planning.trajectory(pose, cancel))
        except Failure as failure:
            if not cancel.cancelled:
                self._log.error(f"giving up the goal: {failure}")
                self.stop()
            return
        if cancel.cancelled:
            return
        self._planned, self._offer = planned, (pose, frame, now(self._node))
        self._hand_over()
        if self._planned:
            self._trajectories.publish(self._planned.plan, frame)

    def _hand_over(self) -> None:
        if self._offer and self._pilots.get_subscription_count():
            pose, frame, since = self._offer
            if abs(now(self._node) - since) <= self._patience:
                self._drop()
                self._pilots.publish(to_pose(self._trajectories.header(frame), **pose))
            self._offer = None

    async def _watch(self) -> None:
        self._hand_over()
        planned = self._planned
        is_clear = planned is None or await self._workers.run(lambda: self._planning.is_clear(planned))
        if not is_clear and planned is self._planned:
            self._log.error("giving up the goal: the plan is no longer clear")
            self.stop()
