"""Keeping what the pilot has learnt of the vehicle from one run of the node to the next."""

import json
from pathlib import Path
from typing import Any

import kinoweld
from rclpy.node import Node
from std_msgs.msg import UInt8

from .settings import BadParameter, Settings


class Learning:
    def __init__(self, node: Node, settings: Settings, pilot: kinoweld.Pilot) -> None:
        self._log, self._settings, self._pilot = node.get_logger(), settings, pilot
        self._file = Path(settings.calibration_file) if settings.calibration_file else None
        # A file that holds anything else is refused now, and so is never overwritten.
        try:
            if self._file and self._file.exists():
                pilot.load(json.loads(self._file.read_bytes()))
        except (OSError, ValueError, TypeError, kinoweld.KinoweldError) as error:
            raise BadParameter(f"`calibration_file` holds no calibration of this vehicle: {error}") from error
        node.create_subscription(UInt8, "trailer_swapped", self._forget, 10)

    def save(self) -> None:
        if self._file is None:
            return
        beside = self._file.with_name(f".{self._file.name}.new")
        try:
            beside.write_text(json.dumps(self._pilot.calibration, indent=1))
            beside.replace(self._file)
        except OSError as error:
            self._log.error(f"the calibration cannot be saved: {error}")

    def response_time(self) -> float:
        """Seconds by which the drive follows its commands."""
        learnt = {name: each["value"] for name, each in self._pilot.calibration.items() if name != "trailers"}
        lag = max(self._settings.lag, learnt.get("drive_lag", 0), learnt.get("steer_lag", 0))
        return float(lag + learnt.get("delay", self._settings.delay))

    def _forget(self, message: Any) -> None:
        if 1 <= message.data <= self._settings.trailers:
            self._pilot.forget_trailer(message.data - 1)
            self.save()
        else:
            self._log.error(f"there is no trailer {message.data}: the vehicle has {self._settings.trailers}, from 1")
