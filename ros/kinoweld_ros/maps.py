"""The latest map or cost map, with its updates, as a prepared world."""

import threading
from dataclasses import dataclass
from typing import Any

import kinoweld
import numpy as np
from map_msgs.msg import OccupancyGridUpdate
from nav_msgs.msg import OccupancyGrid
from numpy.typing import NDArray
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from .failure import Failure
from .frames import matrix, planar
from .settings import Json, Settings

_WAIT = 1.0
"""Seconds that a request waits for the first map."""


@dataclass(eq=False)
class Map:
    """The map at one time. A change makes a new one, so requests under way keep theirs."""

    frame: str
    resolution: float
    origin: list[float]
    cells: NDArray[np.int8]
    settings: Settings
    _world: kinoweld.World | None = None

    def world(self) -> kinoweld.World:
        if self._world is None:
            unknown = "free" if self.settings.allow_unknown else "blocked"
            grid = {"resolution": self.resolution, "origin": self.origin, "data": self.cells, "unknown": unknown}
            self._world = kinoweld.World({"grid": grid | self._reading(), "clearance": self.settings.clearance})
        return self._world

    def world_for(self, state: Json) -> kinoweld.World:
        """A vehicle that recovers takes a stray cell under itself for its own reflection."""
        is_lenient = self.settings.options["recover"]
        return self.world().cleared_under(self.settings.vehicle, state) if is_lenient else self.world()

    def _reading(self) -> Json:
        # Nav2 publishes lethal cells as 100, those within the inscribed radius of one as 99, and other costs as 1 to
        # 98. The planner checks the whole outline, so to block any but the lethal ones would count its size twice.
        if not self.settings.costmap:
            return {}
        weight = {"cost_weight": self.settings.cost_weight} if self.settings.cost_weight else {}
        return {"occupied_thresh": 1.0, "free_thresh": 0.995} | weight


class Maps:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._log, self._settings = node.get_logger(), settings
        self._topic = node.resolve_topic_name(settings.map_topic)
        self._latest: Map | None = None
        self._has_come = threading.Event()
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(OccupancyGrid, settings.map_topic, self._take_map, latched)
        node.create_subscription(OccupancyGridUpdate, f"{self._topic}_updates", self._take_update, 100)

    def latest(self) -> Map:
        self._has_come.wait(_WAIT)
        latest = self._latest
        if latest is None:
            # As Nav2's planner server answers while it has no cost map.
            raise Failure("TIMEOUT", f"there is no map on {self._topic}; it must be published as transient local")
        return latest

    def is_latest(self, seen: object) -> bool:
        return seen is not None and seen is self._latest

    def _take_map(self, message: Any) -> None:
        info = message.info
        try:
            cells = np.array(message.data, np.int8).reshape(info.height, info.width)
            origin = list(planar(matrix(info.origin.position, info.origin.orientation)).values())
        except (ValueError, Failure) as error:
            self._log.error(f"the map is malformed, and the last one is no longer trusted: {error}")
            self._latest = None
        else:
            self._replace(Map(message.header.frame_id, info.resolution, origin, cells, self._settings))
        self._has_come.set()

    def _take_update(self, patch: Any) -> None:
        old = self._latest
        if old is None:
            return
        cells = old.cells.copy()
        window = cells[patch.y : patch.y + patch.height, patch.x : patch.x + patch.width]
        if min(patch.x, patch.y) < 0 or window.shape != (patch.height, patch.width) or window.size != len(patch.data):
            self._log.warning("an update does not fit the map, and is left out")
            return
        window[:] = np.reshape(patch.data, window.shape)
        self._replace(Map(old.frame, old.resolution, old.origin, cells, self._settings))

    def _replace(self, new: Map) -> None:
        """A map that is merely sent again keeps its index."""
        old = self._latest
        is_in_place = old and (old.frame, old.resolution, old.origin) == (new.frame, new.resolution, new.origin)
        if not (old and is_in_place and np.array_equal(old.cells, new.cells)):
            self._latest = new
