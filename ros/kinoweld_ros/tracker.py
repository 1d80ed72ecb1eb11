"""The node that follows a trajectory, and stops the vehicle when it cannot."""

from typing import Any

import kinoweld
from ackermann_msgs.msg import AckermannDriveStamped
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory

from .failure import Failure
from .frames import Frames, seconds
from .messages import from_trajectory, name_of, to_status
from .running import every, run
from .sensors import Sensors
from .setpoints import Setpoints
from .settings import BadParameter, Settings


class Following:
    """It steps when odometry arrives, so that each command answers a fresh measurement. A timer watches over that."""

    def __init__(self, node: Node, settings: Settings) -> None:
        if not settings.steering_joints:
            raise BadParameter("give `steering_joints`: the tracker needs the steering angle at a standstill too")
        self._node, self._settings, self._setpoints = node, settings, Setpoints(settings)
        self._tracker: kinoweld.Tracker | None = None
        self._status, self._reason, self._trajectory, self._frame = "idle", "", "", ""
        self._last_step: float | None = None
        self._has_commanded = False
        self._drives = node.create_publisher(AckermannDriveStamped, "drive", 1)
        self._statuses = node.create_publisher(DiagnosticStatus, "tracking_status", 1)
        self._sensors = Sensors(node, settings, Frames(node), self._step)
        node.create_subscription(JointTrajectory, "trajectory", self._follow, 10)
        every(node, 1 / settings.rate, self._watch)

    def close(self) -> None:
        self._stop("idle")

    def _follow(self, message: Any) -> None:
        self._trajectory = name_of(message)
        if not message.points:
            # The planner confirms a stop, which must not hide the reason for it.
            if self._status != "stopped":
                self._stop("idle")
            return
        try:
            plan = from_trajectory(message, self._settings.trailers)
            if self._tracker and message.header.frame_id == self._frame:
                self._tracker.follow(plan)
            else:
                self._tracker = kinoweld.Tracker({"vehicle": self._settings.vehicle}, plan, self._settings.lag)
                self._frame, self._last_step = message.header.frame_id, None
            self._status, self._reason = "tracking", ""
        except (ValueError, kinoweld.KinoweldError) as error:
            self._stop("stopped", f"the trajectory cannot be followed: {error}")

    def _step(self, stamp: Any) -> None:
        t, period = seconds(stamp), 1 / self._settings.rate
        elapsed = period if self._last_step is None else t - self._last_step
        # Odometry at the same rate jitters, and must not lose every other step for that.
        if self._tracker is None or 0 <= elapsed < 0.75 * period:
            return
        try:
            state = self._sensors.state(self._frame)
            accel, steer_rate = self._tracker.step(t, state)
        except (Failure, kinoweld.KinoweldError) as error:
            self._stop("stopped", str(error))
            return
        self._last_step, self._status = t, self._tracker.status
        self._command(self._setpoints.advance(state, accel, steer_rate, elapsed), stamp)
        if self._status == "arrived":
            self._stop("arrived")

    def _watch(self) -> None:
        if self._tracker is None:
            self._brake()
        else:
            try:
                self._sensors.state(self._frame)
            except Failure as failure:
                self._stop("stopped", str(failure))
        tracker = self._tracker
        details = {"deviation": tracker.deviation, "plan_time": tracker.plan_time} if tracker else {}
        self._statuses.publish(to_status(self._status, self._trajectory, reason=self._reason, **details))

    def _stop(self, status: str, reason: str = "") -> None:
        """Drops the trajectory: the vehicle will not be where that expects, so only a new one moves it again."""
        if reason:
            self._node.get_logger().error(f"stopping: {reason}")
        self._tracker, self._status, self._reason = None, status, reason
        self._brake()

    def _brake(self) -> None:
        """Until its first command, the node leaves the vehicle to whoever else drives it."""
        if self._has_commanded:
            self._command(self._setpoints.stop(), self._node.get_clock().now().to_msg())

    def _command(self, drive: Any, stamp: Any) -> None:
        self._has_commanded = True
        header = Header(stamp=stamp, frame_id=self._settings.base_frame)
        self._drives.publish(AckermannDriveStamped(header=header, drive=drive))


def main() -> None:
    run("kinoweld_tracker", lambda node, settings: Following(node, settings).close)


if __name__ == "__main__":
    main()
