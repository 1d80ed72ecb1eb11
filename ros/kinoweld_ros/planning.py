"""From poses in any frame to a plan on the latest map."""

from dataclasses import dataclass
from typing import Any

import kinoweld
from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Header

from .failure import Failure
from .frames import Frames, matrix, planar
from .maps import Map, Maps
from .messages import to_path
from .sensors import Sensors
from .settings import Json, Settings

_STANDSTILL = 0.01
"""A measured speed below this is noise, which must not commit a plan to a gear."""


@dataclass
class Planned:
    scenario: Json
    plan: kinoweld.Plan
    path: Any
    clear_in: Map
    """The last map that the plan is known to be clear in."""


class Planning:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._node, self._settings = node, settings
        self._frames = Frames(node)
        self._sensors, self._maps = Sensors(node, settings, self._frames), Maps(node, settings)
        self._paths = node.create_publisher(Path, "plan", 1)

    def frame(self) -> str:
        return self._maps.latest().frame

    def on_map(self, stamped: Any) -> Json:
        """A `PoseStamped` in the map's frame."""
        placed, _ = self._frames.locate(stamped.header.frame_id, self.frame())
        return planar(placed @ matrix(stamped.pose.position, stamped.pose.orientation))

    def plan(
        self, start: Json | None, poses: list[Json], previous: Planned | None, cancel: kinoweld.CancellationToken
    ) -> Planned:
        """From `start`, or else from the vehicle's state, through all `poses`. The path is published for display."""
        settings, latest = self._settings, self._maps.latest()
        *passed, goal = poses
        scenario: Json = {"vehicle": settings.vehicle, "goal": settings.goal | goal, "options": settings.options}
        if passed:
            names = ("x", "y", "heading") if settings.via_headings else ("x", "y")
            scenario["via"] = [
                {name: pose[name] for name in names} | {"radius": settings.via_radius} for pose in passed
            ]
        try:
            # Indexing may take a while, so the state is read after it.
            scenario["world"] = latest.world()
            scenario["start"] = start or self._measured(latest.frame)
            plan = kinoweld.plan(scenario | {"previous": previous and previous.plan}, cancel=cancel)
        except kinoweld.KinoweldError as error:
            raise Failure.of(error) from error
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=latest.frame)
        path = to_path(plan, header, latest.resolution)
        self._paths.publish(path)
        return Planned(scenario, plan, path, latest)

    def _measured(self, frame: str) -> Json:
        state = self._sensors.state(frame)
        return state | {"speed": 0.0} if abs(state["speed"]) < _STANDSTILL else state

    def is_clear(self, planned: Planned) -> bool:
        """Whether the plan is still admissible on the latest map."""
        try:
            latest = self._maps.latest()
            if latest is not planned.clear_in and latest.frame == planned.clear_in.frame:
                if kinoweld.verify(planned.scenario | {"world": latest.world()}, planned.plan):
                    planned.clear_in = latest
        except (Failure, kinoweld.KinoweldError):
            return False
        return latest is planned.clear_in
