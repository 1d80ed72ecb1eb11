"""The pilot's side of the tracker: its goal, its map, and the plans that it shows."""

from dataclasses import dataclass
from typing import Any

import kinoweld
from nav_msgs.msg import Path
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from std_msgs.msg import Header

from .failure import Failure
from .frames import Frames, matrix, planar
from .learning import Learning
from .maps import Map, Maps
from .messages import to_path
from .movers import Movers
from .running import every, now
from .settings import Json, Settings
from .trajectories import Trajectories
from .workers import Workers

_ON_COURSE = ("driving", "steering", "changing_gear", "waiting")
_WORDS = {word: word for word in ("idle", "arrived", "lost")} | {"planning": "idle"}
"""What `tracking_status` says of a pilot that is not on course, if not `stopped`."""


@dataclass
class _Goal:
    pose: Json
    frame: str
    last_on_course: float
    is_begun: bool = False
    shown: int = 0
    """Which of the pilot's plans was last published; 0 is a stop."""


@dataclass
class _View:
    """What the pilot was last shown."""

    map: Map
    movers: Any
    still: kinoweld.World
    world: kinoweld.World


class Piloting:
    def __init__(self, node: Node, settings: Settings, frames: Frames) -> None:
        self._node, self._settings = node, settings
        self.pilot = kinoweld.Pilot(settings.vehicle, settings.lag, delay=settings.delay or None)
        self.learning = Learning(node, settings, self.pilot)
        self.goal: _Goal | None = None
        self.trajectory = ""
        """The name of the last one that was published."""
        self._maps, self._workers = Maps(node, settings), Workers(node)
        self._movers, self._state = Movers(node, settings, frames), Json()
        self._view: _View | Failure | None = None
        self.trajectories, self._paths = Trajectories(node), node.create_publisher(Path, "plan", 1)
        every(node, 0.05, self._look, MutuallyExclusiveCallbackGroup())

    def close(self) -> None:
        self.drop()
        self._workers.close()

    def take(self, stamped: Any) -> None:
        pose = planar(matrix(stamped.pose.position, stamped.pose.orientation))
        if self.goal is None:
            self._view, self._state = None, {}
        self.pause()
        self.goal = _Goal(pose, stamped.header.frame_id, now(self._node))

    def pause(self) -> None:
        """The next step begins the job anew."""
        self._show(0)
        self.pilot.cancel()
        if self.goal:
            self.goal.is_begun = False

    def drop(self) -> None:
        """Says nothing on `trajectory`, where someone else may have the word."""
        self.pilot.cancel()
        if self.goal:
            self.learning.save()
        self.goal = None

    def step(self, t: float, state: Json) -> tuple[float, float]:
        goal, view, self._state = self.goal, self._view, state
        self._movers.check_fresh()
        if isinstance(view, Failure):
            raise view
        if goal and view:
            if view.map.frame != goal.frame:
                raise Failure("TF_ERROR", f"the goal is in `{goal.frame}`, and the map in `{view.map.frame}`")
            if not goal.is_begun:
                job = {"goal": self._settings.goal | goal.pose, "options": self._settings.options}
                self.pilot.go(job | {"world": view.world})
                goal.is_begun = True
        commands = self.pilot.step(t, state)
        if goal and self.pilot.status in _ON_COURSE:
            goal.last_on_course = now(self._node)
        if self.pilot.status != "arrived":
            self._show(self.pilot.plans if self.pilot.status in _ON_COURSE else 0)
        return commands

    def status(self) -> tuple[str, str]:
        """With the reason for it."""
        status, failure = self.pilot.status, self.pilot.failure
        word = "tracking" if status in _ON_COURSE else _WORDS.get(status, "stopped")
        return word, "" if word != "stopped" else f"{status}: {failure}" if failure else status

    def why_give_up(self) -> str | None:
        goal, pilot, patience = self.goal, self.pilot, self._settings.patience
        if goal:
            # A simulation's clock is 0 until it is first heard.
            goal.last_on_course = goal.last_on_course or now(self._node)
        if goal and pilot.status == "no_plan" and not pilot.plans:
            return str(pilot.failure)
        if goal and pilot.status == "missed":
            return "the vehicle cannot be brought within the goal's tolerance"
        if goal and abs(now(self._node) - goal.last_on_course) > patience:
            return f"the vehicle has not been on a plan for {patience:g} s"
        return None

    def _show(self, number: int) -> None:
        goal, view = self.goal, self._view
        if goal is None or number == goal.shown:
            return
        goal.shown, plan = number, self.pilot.plan if number else None
        self.trajectory = self.trajectories.publish(plan, goal.frame)
        if plan is not None and isinstance(view, _View):
            header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=goal.frame)
            self._paths.publish(to_path(plan, header, view.map.resolution))

    async def _look(self) -> None:
        """A map is indexed on another thread, so that no step waits for that."""
        view, movers, state = self._view, self._movers.latest, self._state
        known = view if isinstance(view, _View) and self._maps.is_latest(view.map) else None
        if self.goal is None or not state or (known and known.movers is movers):
            return

        def prepare() -> _View:
            latest = known.map if known else self._maps.latest()
            still = known.still if known else latest.world_for(state)
            return _View(latest, movers, still, still.with_moving(self._movers.tracks(latest.frame)))

        try:
            view = await self._workers.run(prepare)
            self.pilot.see(view.world)
            self._view = view
        except Failure as failure:
            self._view = failure
        except kinoweld.KinoweldError as error:
            self._view = Failure.of(error)
