"""Where one frame is in another, by the transforms on /tf and /tf_static."""

import bisect
import math
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from .failure import Failure

Matrix = NDArray[np.float64]
_MEMORY = 10.0
"""Seconds for which transforms are kept, as in tf2."""
_MOST_KEPT = 10_000


def seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec / 1e9)


def matrix(position: Any, orientation: Any) -> Matrix:
    """The homogeneous matrix of a point and a quaternion."""
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    norm = x * x + y * y + z * z + w * w
    if not 0 < norm < math.inf:
        raise Failure("TF_ERROR", "an orientation is no rotation; its quaternion must have length 1")
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    placed = np.eye(4)
    placed[:3, :3] += 2 / norm * (w * cross + cross @ cross)
    placed[:3, 3] = position.x, position.y, position.z
    return placed


def planar(placed: Matrix) -> dict[str, float]:
    return {"x": float(placed[0, 3]), "y": float(placed[1, 3]), "heading": math.atan2(placed[1, 0], placed[0, 0])}


@dataclass(frozen=True)
class _Link:
    parent: str
    is_static: bool
    history: deque[tuple[float, Any]]
    """Stamps and transforms, the newest last."""

    def at(self, time: float) -> Matrix:
        """Time 0, or any after the newest, means the newest."""
        if self.is_static or not 0 < time < self.history[-1][0]:
            newest = self.history[-1][1]
            return matrix(newest.translation, newest.rotation)
        history = list(self.history)
        later = bisect.bisect(history, time, key=lambda each: each[0])
        if later == 0:
            raise Failure(
                "TF_ERROR", f"a stamp is {history[0][0] - time:.2f} s before all that is kept of `{self.parent}`"
            )
        (begin, before), (end, after) = history[later - 1 : later + 1]
        first, second = (matrix(each.translation, each.rotation) for each in (before, after))
        between = first + (time - begin) / (end - begin) * (second - first)
        # The rotation that is nearest to the blend of two.
        left, _, right = np.linalg.svd(between[:3, :3])
        between[:3, :3] = left @ right
        return between


class Frames:
    def __init__(self, node: Node) -> None:
        self._links: dict[str, _Link] = {}
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(TFMessage, "/tf", lambda message: self._take(message, is_static=False), 100)
        node.create_subscription(TFMessage, "/tf_static", lambda message: self._take(message, is_static=True), latched)

    def _take(self, message: Any, is_static: bool) -> None:
        for each in message.transforms:
            child, parent = each.child_frame_id.lstrip("/"), each.header.frame_id.lstrip("/")
            link, stamp = self._links.get(child), seconds(each.header.stamp)
            # A clock that has gone back, as in a simulation that starts again, makes the history void.
            if is_static or not link or link.is_static or link.parent != parent or stamp < link.history[-1][0]:
                self._links[child] = _Link(parent, is_static, deque([(stamp, each.transform)], _MOST_KEPT))
                continue
            link.history.append((stamp, each.transform))
            while link.history[1][0] < stamp - _MEMORY:
                link.history.popleft()

    def _ancestry(self, frame: str) -> tuple[list[str], list[_Link]]:
        """The frames from this one up to its root, and the links between them."""
        frames, links = [frame.lstrip("/")], []
        while (link := self._links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
            links.append(link)
        return frames, links

    def locate(self, frame: str, within: str, time: float = 0.0) -> tuple[Matrix, list[float]]:
        """Also returns the newest stamps of the moving links on the way, beginning with the one nearest to `frame`."""
        (own, up), (other, down) = self._ancestry(frame), self._ancestry(within)
        common = next((name for name in own if name in other), None)
        if common is None:
            raise Failure("TF_ERROR", f"no transform leads from the frame `{frame}` to `{within}`")
        up, down = up[: own.index(common)], down[: other.index(common)]
        stamps = [link.history[-1][0] for link in up + down[::-1] if not link.is_static]
        return np.linalg.inv(_chained(down, time)) @ _chained(up, time), stamps


def _chained(links: list[_Link], time: float) -> Matrix:
    placed = np.eye(4)
    for link in links:
        placed = link.at(time) @ placed
    return placed
