"""The node that plans: for Nav2's actions, and for goals from RViz."""

from collections.abc import Callable

from rclpy.node import Node

from .actions import KINDS, Action
from .goals import Goals
from .planning import Planning
from .running import run
from .settings import Settings
from .workers import Workers


def _start(node: Node, settings: Settings) -> Callable[[], None]:
    planning, workers = Planning(node, settings), Workers(node)
    goals = Goals(node, settings, planning, workers)
    actions = [Action(node, settings, planning, workers, name) for name in KINDS]

    def close() -> None:
        goals.stop()
        for action in actions:
            action.close()
        workers.close()

    return close


def main() -> None:
    run("kinoweld_planner", _start)


if __name__ == "__main__":
    main()
