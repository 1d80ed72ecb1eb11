"""From the tracker's rates to the speed and the steering angle that an `AckermannDrive` asks for."""

from typing import Any

from ackermann_msgs.msg import AckermannDrive

from .settings import Json, Settings


class Setpoints:
    """The integrals of the commands. A drive that follows them with a lag does what the tracker expects."""

    def __init__(self, settings: Settings) -> None:
        self._limits, self.response_time = settings.vehicle["limits"], settings.lag + settings.delay
        self._speed: float | None = None
        self._steer = 0.0

    def advance(self, state: Json, accel: float, steer_rate: float, period: float) -> Any:
        """What to reach by the end of the next `period`."""
        limits = self._limits
        if self._speed is None:
            self._speed, self._steer = state["speed"], state["steer"]
        # A working drive trails its setpoint by that time. One that is held back must not lurch after it.
        lead = 2 * (self.response_time + period)
        speed = _near(self._speed + accel * period, state["speed"], lead * limits["accel"])
        steer = _near(self._steer + steer_rate * period, state["steer"], lead * limits["steer_rate"])
        self._speed = min(max(speed, -limits.get("reverse_speed", limits["speed"])), limits["speed"])
        self._steer = _near(steer, 0, limits["steer"])
        return _drive(self._speed, accel, self._steer, steer_rate)

    def stop(self) -> Any:
        """Brakes at the limit, and keeps the wheels where they are."""
        self._speed = None
        return _drive(0, self._limits["accel"], self._steer, self._limits["steer_rate"])


def _near(value: float, middle: float, reach: float) -> float:
    return min(max(value, middle - reach), middle + reach)


def _drive(speed: float, accel: float, steer: float, steer_rate: float) -> Any:
    return AckermannDrive(
        speed=float(speed),
        acceleration=float(abs(accel)),
        steering_angle=float(steer),
        steering_angle_velocity=float(abs(steer_rate)),
    )
