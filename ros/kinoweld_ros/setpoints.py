"""From the tracker's rates to the speed and the steering that a drive is asked for, on `drive` and `cmd_vel`."""

import math
from typing import Any

from ackermann_msgs.msg import AckermannDrive, AckermannDriveStamped
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from std_msgs.msg import Header

from .settings import Json, Settings


class Setpoints:
    """The integrals of the commands. A drive that follows them with a lag does what the tracker expects.

    For a differential drive, what is called steering here is its turn rate.
    """

    def __init__(self, node: Node, settings: Settings) -> None:
        self._settings, self._limits = settings, settings.vehicle["limits"]
        self.response_time = settings.lag + settings.delay
        self.has_commanded = False
        self._speed: float | None = None
        self._steer, self._steer_rate_limit = 0.0, self._limits["steer_rate" if settings.is_car else "turn_accel"]
        self._drives = node.create_publisher(AckermannDriveStamped, "drive", 1) if settings.is_car else None
        kind = {"twist": Twist, "twist_stamped": TwistStamped}.get(settings.cmd_vel)
        self._twists: Any = kind and node.create_publisher(kind, "cmd_vel", 1)

    def advance(self, state: Json, accel: float, steer_rate: float, period: float, stamp: Any) -> None:
        """Publishes what to reach by the end of the next `period`."""
        limits, steering = self._limits, self._settings.steering
        if self._speed is None:
            self._speed, self._steer = state["speed"], state[steering]
        # A working drive trails its setpoint by that time. One that is held back must not lurch after it.
        lead = 2 * (self.response_time + period)
        speed = _near(self._speed + accel * period, state["speed"], lead * max(limits["accel"], abs(accel)))
        steer = _near(self._steer + steer_rate * period, state[steering], lead * self._steer_rate_limit)
        self._speed = min(max(speed, -limits.get("reverse_speed", limits["speed"])), limits["speed"])
        self._steer = _near(steer, 0, limits[steering])
        self._publish(self._speed, accel, steer_rate, stamp)

    def stop(self, stamp: Any) -> None:
        """Brakes at the limit, and keeps a car's wheels where they are."""
        self._speed, self._steer = None, self._steer if self._settings.is_car else 0.0
        self._publish(0, self._limits.get("brake", self._limits["accel"]), self._steer_rate_limit, stamp)

    def _publish(self, speed: float, accel: float, steer_rate: float, stamp: Any) -> None:
        settings, self.has_commanded = self._settings, True
        header = Header(stamp=stamp, frame_id=settings.base_frame)
        if self._drives:
            drive = AckermannDrive(
                speed=float(speed),
                acceleration=float(abs(accel)),
                steering_angle=float(self._steer),
                steering_angle_velocity=float(abs(steer_rate)),
            )
            self._drives.publish(AckermannDriveStamped(header=header, drive=drive))
        if self._twists:
            turn_rate = (
                speed * math.tan(self._steer) / settings.vehicle["wheelbase"] if settings.is_car else self._steer
            )
            twist = Twist()
            twist.linear.x, twist.angular.z = float(speed), float(turn_rate)
            self._twists.publish(twist if settings.cmd_vel == "twist" else TwistStamped(header=header, twist=twist))


def _near(value: float, middle: float, reach: float) -> float:
    return min(max(value, middle - reach), middle + reach)
