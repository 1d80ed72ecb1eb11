"""The life of a node: its parameters, its signals, and the last word that stops the vehicle."""

import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import rclpy
from kinoweld import KinoweldError
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from . import settings

_LAST_WORD = 0.2
"""Seconds for the last message to leave."""


def run(name: str, start: Callable[[Node, settings.Settings], Callable[[], None]]) -> None:
    """`start` sets the node up, and returns what to call when it ends, however that comes about."""
    # rclpy's own handlers would close the publishers before anything could be said.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    ending = threading.Event()
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: ending.set())
    node = Node(name, automatically_declare_parameters_from_overrides=True)
    try:
        close = start(node, settings.read(node))
    except (settings.BadParameter, KinoweldError) as error:
        node.get_logger().fatal(f"bad parameters: {error}")
        sys.exit(2)
    spinner = SingleThreadedExecutor()
    spinner.add_node(node)
    try:
        while not ending.is_set():
            spinner.spin_once(timeout_sec=0.1)
    finally:
        close()
        time.sleep(_LAST_WORD)
        rclpy.shutdown()


def every(node: Node, seconds: float, callback: Callable[[], Any], group: Any = None) -> None:
    """A timer that no change of the node's clock can hold up."""
    node.create_timer(seconds, callback, group, Clock(clock_type=ClockType.STEADY_TIME))


def now(node: Node) -> float:
    return float(node.get_clock().now().nanoseconds) / 1e9
