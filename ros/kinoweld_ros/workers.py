"""Slow work on other threads, for callbacks to await.

rclpy's multi-threaded executor would do, but takes three times the processor for each message of odometry and TF.
"""

import concurrent.futures
from collections.abc import Callable
from typing import Any, TypeVar

from rclpy.node import Node
from rclpy.task import Future

T = TypeVar("T")


class Workers:
    def __init__(self, node: Node) -> None:
        self._pool = concurrent.futures.ThreadPoolExecutor()
        self._waiting: dict[concurrent.futures.Future[Any], Any] = {}
        self._bell = node.create_guard_condition(self._wake)

    async def run(self, work: Callable[[], T]) -> T:
        job = self._pool.submit(work)
        woken: Any = Future()
        self._waiting[job] = woken
        job.add_done_callback(lambda _: self._bell.trigger())
        await woken
        return job.result()

    def _wake(self) -> None:
        for job in [job for job in self._waiting if job.done()]:
            self._waiting.pop(job).set_result(None)

    def close(self) -> None:
        """Waits for the work that is under way, so cancel that first."""
        self._pool.shutdown()
