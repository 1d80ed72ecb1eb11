"""Where one frame is in another, by the latest transforms on /tf and /tf_static."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from .failure import Failure

Matrix = NDArray[np.float64]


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
    transform: Any
    stamp: float | None
    """None if it is static."""


class Frames:
    def __init__(self, node: Node) -> None:
        self._links: dict[str, _Link] = {}
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(TFMessage, "/tf", lambda message: self._take(message, is_static=False), 100)
        node.create_subscription(TFMessage, "/tf_static", lambda message: self._take(message, is_static=True), latched)

    def _take(self, message: Any, is_static: bool) -> None:
        for each in message.transforms:
            stamp = None if is_static else seconds(each.header.stamp)
            self._links[each.child_frame_id.lstrip("/")] = _Link(
                each.header.frame_id.lstrip("/"), each.transform, stamp
            )

    def _ancestry(self, frame: str) -> tuple[list[str], list[_Link]]:
        """The frames from this one up to its root, and the links between them."""
        frames, links = [frame.lstrip("/")], []
        while (link := self._links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
            links.append(link)
        return frames, links

    def locate(self, frame: str, within: str) -> tuple[Matrix, list[float]]:
        """Also returns the stamps of the moving links on the way, beginning with the one nearest to `frame`."""
        (own, up), (other, down) = self._ancestry(frame), self._ancestry(within)
        common = next((name for name in own if name in other), None)
        if common is None:
            raise Failure("TF_ERROR", f"no transform leads from the frame `{frame}` to `{within}`")
        up, down = up[: own.index(common)], down[: other.index(common)]
        stamps = [link.stamp for link in up + down[::-1] if link.stamp is not None]
        return np.linalg.inv(_chained(down)) @ _chained(up), stamps


def _chained(links: list[_Link]) -> Matrix:
    placed = np.eye(4)
    for link in links:
        placed = matrix(link.transform.translation, link.transform.rotation) @ placed
    return placed
