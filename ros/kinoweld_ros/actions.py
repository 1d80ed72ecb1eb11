"""The two actions of Nav2's planner server. They compute a path, and move nothing."""

import time
from typing import Any

import kinoweld
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.duration import Duration
from rclpy.node import Node

from .failure import Failure
from .planning import Planned, Planning
from .settings import Settings
from .workers import Workers

KINDS = {"compute_path_to_pose": ComputePathToPose, "compute_path_through_poses": ComputePathThroughPoses}
_OVERTAKEN = "a newer goal took over"


def _poses(request: Any) -> list[Any]:
    """Several are a plain list up to Jazzy, and then a `nav_msgs/Goals`, whose header stands in for missing ones."""
    if hasattr(request, "goal"):
        # Lyrical adds points to pass on the way.
        return [*getattr(request, "viapoints", ()), request.goal]
    if not hasattr(request.goals, "goals"):
        return list(request.goals)
    shared = request.goals.header
    return [
        each if each.header.frame_id else PoseStamped(header=shared, pose=each.pose) for each in request.goals.goals
    ]


class Action:
    """As in Nav2, a new goal takes over from the one that is being planned, which is aborted."""

    def __init__(self, node: Node, settings: Settings, planning: Planning, workers: Workers, name: str) -> None:
        self._log, self._settings, self._planning, self._workers = node.get_logger(), settings, planning, workers
        self._kind = KINDS[name]
        self._previous: Planned | None = None
        self._current: tuple[Any, kinoweld.CancellationToken] = None, kinoweld.CancellationToken()
        self._server = ActionServer(
            node,
            self._kind,
            name,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            handle_accepted_callback=self._accept,
            cancel_callback=self._cancel,
        )

    def close(self) -> None:
        self._current[1].cancel()

    def _accept(self, handle: Any) -> None:
        self.close()
        self._current = handle, kinoweld.CancellationToken()
        handle.execute()

    def _cancel(self, handle: Any) -> Any:
        if handle is self._current[0]:
            self.close()
        return CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> Any:
        began, result = time.monotonic(), self._kind.Result()
        current, token = self._current
        try:
            if current is not handle:
                raise Failure("UNKNOWN", _OVERTAKEN)
            self._previous = planned = await self._workers.run(lambda: self._plan(handle.request, token))
        except Failure as failure:
            if handle.is_cancel_requested:
                handle.canceled()
                return result
            detail = _OVERTAKEN if token.cancelled else str(failure)
            self._log.warning(f"no path: {detail}")
            # Humble's results have no code, and older ones no message.
            for field, value in ("error_code", getattr(result, failure.name, 0)), ("error_msg", detail):
                if hasattr(result, field):
                    setattr(result, field, value)
            handle.abort()
            return result
        result.path, result.planning_time = planned.path, Duration(seconds=time.monotonic() - began).to_msg()
        handle.succeed()
        return result

    def _plan(self, request: Any, token: kinoweld.CancellationToken) -> Planned:
        known = self._settings.planner_ids
        if request.planner_id and request.planner_id not in known:
            raise Failure("INVALID_PLANNER", f"`{request.planner_id}` is not among `planner_ids`: {', '.join(known)}")
        poses = [self._planning.on_map(pose) for pose in _poses(request)]
        if not poses:
            raise Failure("NO_VIAPOINTS_GIVEN", "give at least one pose")
        start = self._planning.on_map(request.start) if request.use_start else None
        return self._planning.path(start, poses, self._previous, token)
