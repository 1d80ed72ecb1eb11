"""The node that plans: for Nav2's actions, and for goals from RViz."""

from collections.abc import Callable

from rclpy.executors import MultiThreadedExecutor
from rclpy.node import Node

from . import actions
from .mission import Mission
from .planning import Planning
from .running import run
from .settings import Settings

_THREADS = 6
"""Both actions and the mission may be planning at once, and messages and new goals must still get through."""


def _start(node: Node, settings: Settings) -> Callable[[], None]:
    planning = Planning(node, settings)
    mission, served = Mission(node, settings, planning), actions.serve(node, settings, planning)

    def close() -> None:
        mission.close()
        for action in served:
            action.close()

    return close


def main() -> None:
    run("kinoweld_planner", lambda: MultiThreadedExecutor(_THREADS), _start)


if __name__ == "__main__":
    main()
