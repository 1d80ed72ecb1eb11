"""From poses in any frame to a plan on the latest map."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import kinoweld
from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Header

from .failure import Failure
from .frames import Frames, matrix, planar, seconds
from .maps import Map, Maps
from .messages import to_path
from .movers import Movers
from .running import now
from .sensors import Sensors
from .settings import Json, Settings

_STANDSTILL = 0.01
"""A measured speed below this is noise, which must not commit a plan to a gear."""


@dataclass
class Planned:
    scenario: Json
    plan: kinoweld.Plan
    path: Any
    begins: float
    clear_in: tuple[Map, Any]
    """The last map, and message of moving obstacles, that the plan is known to be clear of."""


class Planning:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._node, self._settings = node, settings
        self._frames = Frames(node)
        self._sensors, self._maps = Sensors(node, settings, self._frames), Maps(node, settings)
        self._movers = Movers(node, settings, self._frames)
        self._paths = node.create_publisher(Path, "plan", 1)

    def frame(self) -> str:
        return self._maps.latest().frame

    def on_map(self, stamped: Any) -> Json:
        """A `PoseStamped` in the map's frame, as that was at its stamp."""
        placed, _ = self._frames.locate(stamped.header.frame_id, self.frame(), seconds(stamped.header.stamp))
        return planar(placed @ matrix(stamped.pose.position, stamped.pose.orientation))

    def path(
        self, start: Json | None, poses: list[Json], previous: Planned | None, cancel: kinoweld.CancellationToken
    ) -> Planned:
        """From `start`, or else from the vehicle, through all `poses`. It has no times, so what moves is ignored."""
        return self._plan(lambda frame: (start or self._sensors.start(frame), []), poses, previous, cancel)

    def trajectory(self, goal: Json, cancel: kinoweld.CancellationToken) -> Planned:
        """To be driven as it is, and so from a state of which every part is fresh."""
        return self._plan(
            lambda frame: (self._sensors.state(frame), self._movers.tracks(frame, now(self._node))),
            [goal],
            None,
            cancel,
        )

    def _plan(
        self,
        observe: Callable[[str], tuple[Json, list[Json]]],
        poses: list[Json],
        previous: Planned | None,
        cancel: kinoweld.CancellationToken,
    ) -> Planned:
        """`observe` gives the start and what moves, in a frame. The path is published for display."""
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
            latest.world()
            begins, seen, (start, moving) = now(self._node), self._movers.latest, observe(latest.frame)
            scenario["start"] = start | {"speed": 0.0} if abs(start.get("speed", 0)) < _STANDSTILL else start
            scenario["world"] = latest.world_for(start).with_moving(moving)
            plan = kinoweld.plan(scenario | {"previous": previous and previous.plan}, cancel=cancel)
        except kinoweld.KinoweldError as error:
            raise Failure.of(error) from error
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=latest.frame)
        path = to_path(plan, header, latest.resolution)
        self._paths.publish(path)
        return Planned(scenario, plan, path, begins, (latest, seen))

    def is_clear(self, planned: Planned) -> bool:
        """Whether a trajectory is still admissible on the latest map, among the latest moving obstacles."""
        try:
            self._movers.check_fresh()
            latest, seen = self._maps.latest(), self._movers.latest
            if latest is planned.clear_in[0] and seen is planned.clear_in[1]:
                return True
            moving = self._movers.tracks(latest.frame, planned.begins)
            world = latest.world_for(planned.scenario["start"]).with_moving(moving)
            is_clear = bool(kinoweld.verify(planned.scenario | {"world": world}, planned.plan))
        except (Failure, kinoweld.KinoweldError):
            return False
        if is_clear := is_clear and latest.frame == planned.clear_in[0].frame:
            planned.clear_in = latest, seen
        return is_clear
