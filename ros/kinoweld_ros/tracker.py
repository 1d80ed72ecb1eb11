"""The node that drives: to a goal with the pilot, or along a trajectory. It stops the vehicle when it cannot."""

from typing import Any

import kinoweld
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory

from .failure import Failure
from .frames import Frames, seconds
from .messages import from_trajectory, name_of, to_status
from .piloting import Piloting
from .running import every, run
from .sensors import Sensors
from .setpoints import Setpoints
from .settings import BadParameter, Settings

_OVERTAKING = 1.0
"""Seconds by which a stop may overtake the goal that it cancels, since they come on two topics."""


class Driving:
    """It steps when odometry arrives, so that each command answers a fresh measurement. A timer watches over that."""

    def __init__(self, node: Node, settings: Settings) -> None:
        if settings.is_car and not settings.steering_joints:
            raise BadParameter("give `steering_joints`: the tracker needs the steering angle at a standstill too")
        self._node, self._settings, self._setpoints = node, settings, Setpoints(node, settings)
        frames = Frames(node)
        self._piloting = Piloting(node, settings, frames)
        self._tracker: kinoweld.Tracker | None = None
        self._status, self._reason, self._trajectory, self._frame = "idle", "", "", ""
        self._last_step: float | None = None
        self._last_stop = 0.0
        self._statuses = node.create_publisher(DiagnosticStatus, "tracking_status", 1)
        self._sensors = Sensors(node, settings, frames, self._step)
        node.create_subscription(JointTrajectory, "trajectory", self._follow, 10)
        node.create_subscription(PoseStamped, "pilot_goal", self._go, 1)
        every(node, 1 / settings.rate, self._watch)

    def close(self) -> None:
        self._stop("idle")
        self._piloting.close()

    def _go(self, stamped: Any) -> None:
        if 0 < self._last_stop - seconds(stamped.header.stamp) < _OVERTAKING:
            return
        try:
            self._piloting.take(stamped)
        except Failure as failure:
            self._stop("stopped", str(failure))
            return
        self._tracker, self._frame, self._last_step = None, stamped.header.frame_id, None
        self._status, self._reason = "idle", ""

    def _follow(self, message: Any) -> None:
        if self._piloting.trajectories.is_echo(message):
            return
        self._trajectory = name_of(message)
        self._piloting.drop()
        if not message.points:
            self._last_stop = seconds(message.header.stamp)
            # A stop that confirms this node's own must not hide the reason for that.
            if self._status != "stopped":
                self._stop("idle")
            return
        try:
            plan = from_trajectory(message, self._settings)
            if self._tracker and message.header.frame_id == self._frame:
                self._tracker.follow(plan)
            else:
                self._tracker = kinoweld.Tracker({"vehicle": self._settings.vehicle}, plan, self._settings.lag)
                self._frame, self._last_step = message.header.frame_id, None
            self._status, self._reason = "tracking", ""
        except (ValueError, kinoweld.KinoweldError) as error:
            self._stop("stopped", f"the trajectory cannot be followed: {error}")

    def _step(self, stamp: Any) -> None:
        t, period, tracker, piloting = seconds(stamp), 1 / self._settings.rate, self._tracker, self._piloting
        elapsed = period if self._last_step is None else t - self._last_step
        # Odometry at the same rate jitters, and must not lose every other step for that. While a simulation's clock
        # stands still, the pilot still takes up maps and plans.
        if not (tracker or piloting.goal) or 0 < elapsed < 0.75 * period or (tracker and elapsed == 0):
            return
        try:
            state = self._sensors.state(self._frame)
            accel, steer_rate = (tracker or piloting).step(t, state)
        except (Failure, kinoweld.KinoweldError) as error:
            self._interrupt(str(error))
            return
        self._last_step = t
        self._status, self._reason = (tracker.status, "") if tracker else piloting.status()
        if self._setpoints.has_commanded or tracker or piloting.pilot.plans:
            self._setpoints.advance(state, accel, steer_rate, elapsed, stamp)
        if self._status == "arrived":
            self._stop("arrived")

    def _watch(self) -> None:
        piloting = self._piloting
        if reason := piloting.why_give_up():
            piloting.pause()
            self._stop("stopped" if self._status == "stopped" else "idle", f"giving up the goal: {reason}")
        driver = self._tracker or (piloting.pilot if piloting.goal else None)
        details: dict[str, object] = {}
        if driver is None:
            self._brake()
        else:
            details = {"deviation": driver.deviation, "plan_time": driver.plan_time}
            try:
                self._sensors.state(self._frame)
            except Failure as failure:
                self._interrupt(str(failure))
        if piloting.goal:
            self._trajectory, details["pilot"] = piloting.trajectory, piloting.pilot.status
            self._setpoints.response_time = piloting.learning.response_time()
        self._statuses.publish(to_status(self._status, self._trajectory, reason=self._reason, **details))

    def _interrupt(self, reason: str) -> None:
        """The vehicle will not be where a trajectory expects, so that is dropped. A goal is planned for anew."""
        if self._piloting.goal:
            self._piloting.pause()
            self._halt("stopped", reason)
        else:
            self._stop("stopped", reason)

    def _stop(self, status: str, reason: str = "") -> None:
        self._tracker = None
        self._halt(status, reason)
        self._piloting.drop()

    def _halt(self, status: str, reason: str) -> None:
        if reason:
            self._node.get_logger().error(f"stopping: {reason}", throttle_duration_sec=1)
        self._status, self._reason, self._last_step = status, reason, None
        self._brake()

    def _brake(self) -> None:
        """Until its first command, the node leaves the vehicle to whoever else drives it."""
        if self._setpoints.has_commanded:
            self._setpoints.stop(self._node.get_clock().now().to_msg())


def main() -> None:
    run("kinoweld_tracker", lambda node, settings: Driving(node, settings).close)


if __name__ == "__main__":
    main()
