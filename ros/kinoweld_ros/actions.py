"""The two actions of Nav2's planner server. They compute a path, and move nothing."""

import threading
import time
from collections.abc import Callable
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
from .running import every
from .settings import Settings

_OVERTAKEN = "a newer goal took over, or the node is ending"


def serve(node: Node, settings: Settings, planning: Planning) -> list["Action"]:
    return [
        Action(node, settings, planning, ComputePathToPose, "compute_path_to_pose", lambda request: [request.goal]),
        Action(node, settings, planning, ComputePathThroughPoses, "compute_path_through_poses", _goals),
    ]


def _goals(request: Any) -> list[Any]:
    """A plain list up to Jazzy, and from Kilted on a `nav_msgs/Goals`, whose header stands in for missing ones."""
    if not hasattr(request.goals, "goals"):
        return list(request.goals)
    shared = request.goals.header
    return [
        each if each.header.frame_id else PoseStamped(header=shared, pose=each.pose) for each in request.goals.goals
    ]


class Action:
    """As in Nav2, a new goal takes over from the one that is being planned, which is aborted."""

    def __init__(
        self,
        node: Node,
        settings: Settings,
        planning: Planning,
        kind: Any,
        name: str,
        poses: Callable[[Any], list[Any]],
    ) -> None:
        self._log, self._settings, self._planning, self._kind, self._poses = (
            node.get_logger(),
            settings,
            planning,
            kind,
            poses,
        )
        self._previous: Planned | None = None
        self._lock = threading.Lock()
        self._current: tuple[Any, kinoweld.CancellationToken] = None, kinoweld.CancellationToken()
        self._server = ActionServer(
            node,
            kind,
            name,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            handle_accepted_callback=self._accept,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        every(node, 0.05, self._relay_cancel)

    def close(self) -> None:
        self._current[1].cancel()

    def _accept(self, handle: Any) -> None:
        with self._lock:
            self._current[1].cancel()
            self._current = handle, kinoweld.CancellationToken()
        handle.execute()

    def _relay_cancel(self) -> None:
        """rclpy marks a goal as cancelling only after its callback, too late for that to stop the work."""
        handle, token = self._current
        if handle is not None and handle.is_cancel_requested:
            token.cancel()

    def _execute(self, handle: Any) -> Any:
        began, result = time.monotonic(), self._kind.Result()
        current, token = self._current
        try:
            if current is not handle:
                raise Failure("UNKNOWN", _OVERTAKEN)
            self._previous = planned = self._plan(handle.request, token)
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
        poses = [self._planning.on_map(pose) for pose in self._poses(request)]
        if not poses:
            raise Failure("NO_VIAPOINTS_GIVEN", "give at least one pose")
        start = self._planning.on_map(request.start) if request.use_start else None
        return self._planning.plan(start, poses, self._previous, token)
