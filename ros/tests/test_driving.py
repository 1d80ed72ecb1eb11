"""Both nodes take a simulated truck to goals from RViz."""

import json
import math
import subprocess

import numpy as np
import pytest
from ackermann_msgs.msg import AckermannDriveStamped
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Twist
from rig import Rig
from stage import TRUCK, pose
from std_msgs.msg import Empty, UInt8
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

CELL = 0.25
AHEAD = pose(68, 30)


class Yard:
    """80 by 44 m, with a dock between two parked trailers. The truck has been sent off to `goal`."""

    def __init__(self, stage, goal, flaws=None, **parameters):
        self.stage, self.cells = stage, np.zeros((176, 320), np.int8)
        self.cells[:54, 138:149] = self.cells[:54, 171:182] = 100
        stage.publish_map(self.cells, CELL)
        for name in "planner", "tracker":
            stage.launch(name, TRUCK, **{"use_sim_time": True, "patience": 1000, **parameters})
        self.rig = Rig(stage, 16, 30, 0, **(flaws or {}))
        self.statuses = stage.listen(DiagnosticStatus, "tracking_status")
        self.trajectories = stage.listen(JointTrajectory, "trajectory")
        # A path from the vehicle's own pose shows that the planner has heard everything.
        stage.ask_until(0, goal=pose(20, 30))
        assert not self.trajectories and not self.rig.commands
        stage.tell("goal_pose", goal)
        stage.until(lambda: self.statuses and any(each.key == "pilot" for each in self.statuses[-1].values))
        self.await_status("tracking")
        self.rig.await_command()

    def await_status(self, status):
        """Returns the reason."""
        self.statuses.clear()
        self.stage.until(lambda: self.statuses and self.statuses[-1].message == status)
        return next(each.value for each in self.statuses[-1].values if each.key == "reason")

    def get_under_way(self):
        self.rig.drive_until(lambda: self.rig.speed > 2, 20)

    def await_braking(self):
        self.stage.until(lambda: (self.rig.command.speed, round(self.rig.command.acceleration, 3)) == (0, 0.7))

    def arrive(self):
        self.rig.drive_until(lambda: self.statuses and self.statuses[-1].message == "arrived", 600)
        self.rig.drive_until(lambda: abs(self.rig.speed) < 1e-3, 5)
        x, y = self.rig.outline()
        assert min(x.min(), y.min()) > 0 and not self.cells[(y / CELL).astype(int), (x / CELL).astype(int)].any()


def test_a_truck_backs_into_its_dock(stage):
    yard = Yard(stage, pose(40, 12, math.pi / 2))
    yard.arrive()
    rig = yard.rig
    assert math.hypot(rig.x - 40, rig.y - 12) < 0.12
    assert abs(math.remainder(rig.heading - math.pi / 2, math.tau)) < 0.04 and abs(rig.hitch) < 0.04
    speeds = [each.drive.speed for each in rig.commands]
    assert -1.4001 < min(speeds) < -0.5 and max(speeds) < 3.5001 and speeds[-1] == 0


def test_a_flawed_truck_docks_too_and_what_is_learnt_is_kept(stage, tmp_path):
    file = tmp_path / "learnt.json"
    flaws = {"length": 8.56, "hitch_error": 0.025, "delay": 4}
    yard = Yard(stage, pose(40, 12, math.pi / 2), flaws, calibration_file=str(file))
    yard.arrive()
    assert math.hypot(yard.rig.x - 40, yard.rig.y - 12) < 0.15 and abs(yard.rig.hitch) < 0.04
    stage.until(file.exists)
    [trailer] = json.loads(file.read_text())["trailers"]
    assert trailer["length"]["value"] == pytest.approx(8.56, abs=0.1)
    assert trailer["angle_offset"]["value"] == pytest.approx(0.025, abs=0.005)

    stage.end("tracker")
    stage.launch("tracker", TRUCK, calibration_file=str(file))
    delay = json.loads(file.read_text())["delay"]["value"]
    stage.until(lambda: stage.tell("trailer_swapped", UInt8(data=1)) or "length" not in file.read_text())
    assert json.loads(file.read_text())["delay"]["value"] == pytest.approx(delay, abs=0.02)


def test_a_file_that_is_no_calibration_is_left_alone(stage, tmp_path):
    file = tmp_path / "truck.json"
    file.write_text('{"wheelbase": 3.8}')
    ended = subprocess.run(stage.command("tracker", TRUCK, calibration_file=str(file)), capture_output=True, text=True)
    assert ended.returncode == 2 and "`calibration_file` holds no calibration" in ended.stderr
    assert file.read_text() == '{"wheelbase": 3.8}'


def test_each_node_works_with_a_stranger_in_the_place_of_the_other(stage):
    stage.publish_map(np.zeros((176, 320), np.int8), CELL)
    stage.launch("planner", TRUCK, use_sim_time=True)
    # The rig waits for a publisher of its commands.
    drives = stage.node.create_publisher(AckermannDriveStamped, "drive", 1)
    rig, trajectories = Rig(stage, 16, 30, 0), stage.listen(JointTrajectory, "trajectory")
    stage.node.destroy_publisher(drives)
    stage.ask_until(0, goal=pose(20, 30))
    stage.tell("goal_pose", AHEAD)
    stage.until(lambda: trajectories)
    planned = trajectories[0]
    assert planned.points[-1].positions[0] == pytest.approx(68, abs=0.06)
    stage.update_map(100, 180, 116, 4, 8)
    stage.until(lambda: not trajectories[-1].points)
    stage.end("planner")

    stage.launch("tracker", TRUCK, use_sim_time=True)
    statuses = stage.listen(DiagnosticStatus, "tracking_status")
    publisher = stage.publisher(JointTrajectory, "trajectory")
    stage.until(lambda: rig.commands or stage.holds_within(1, lambda: rig.commands) or publisher.publish(planned))
    rig.drive_until(lambda: statuses and statuses[-1].message == "arrived", 60)
    assert math.hypot(rig.x - 68, rig.y - 30) < 0.12


def test_a_new_obstacle_stops_the_truck_until_it_has_a_way_round(stage):
    yard = Yard(stage, AHEAD)
    yard.get_under_way()
    yard.cells[116:124, 180:184] = 100
    yard.trajectories.clear()
    stage.update_map(100, 180, 116, 4, 8)
    stage.until(lambda: any(not each.points for each in yard.trajectories) and yard.trajectories[-1].points)
    assert yard.trajectories[-1].points[0].positions[3] > 1.9
    yard.await_status("tracking")
    yard.arrive()
    assert math.hypot(yard.rig.x - 68, yard.rig.y - 30) < 0.12


@pytest.mark.parametrize(
    ("silent", "periods", "words"),
    [
        ("odom", 7, "odometry is"),
        ("joint_states", 7, "the joint"),
        ("dead reckoning", 7, "transform to `base_link`"),
        ("localisation", 41, "transform from `map`"),
    ],
)
def test_a_stale_state_stops_the_truck_until_it_is_fresh_again(stage, silent, periods, words):
    yard = Yard(stage, AHEAD)
    yard.get_under_way()
    yard.rig.silent = {silent}
    for _ in range(periods):
        yard.rig.roll()
        if silent != "odom":
            yard.rig.await_command()
    yard.await_braking()
    assert words in yard.await_status("stopped")
    yard.rig.drive_until(lambda: yard.rig.speed < 0.01, 8)

    yard.rig.silent = set()
    yard.rig.roll()
    yard.await_status("tracking")
    yard.get_under_way()


def test_a_goal_is_given_up_once_the_truck_has_long_been_off_its_plan(stage):
    yard = Yard(stage, AHEAD, patience=3)
    yard.rig.silent = {"joint_states"}
    yard.rig.drive_until(lambda: yard.rig.ticks > 1120, 7)
    yard.rig.silent = set()
    yard.rig.roll()
    yard.trajectories.clear()
    # The pilot would plan anew if it still had the goal.
    assert not stage.holds_within(3, lambda: any(each.points for each in yard.trajectories))
    stage.tell("goal_pose", AHEAD)
    yard.await_status("tracking")


@pytest.mark.parametrize("cause", ["cancel", "blocked goal", "bad trajectory", "planner", "tracker"])
def test_the_truck_is_stopped_by(stage, cause):
    yard = Yard(stage, AHEAD)
    yard.get_under_way()
    yard.rig.commands.clear()
    if cause == "cancel":
        stage.tell("cancel_goal", Empty())
    elif cause == "blocked goal":
        stage.tell("goal_pose", pose(36, 8, math.pi / 2))
    elif cause == "bad trajectory":
        publisher = stage.publisher(JointTrajectory, "trajectory")
        stage.until(lambda: publisher.get_subscription_count() == 2)
        publisher.publish(JointTrajectory(joint_names=["elbow"], points=[JointTrajectoryPoint(positions=[0.0])]))
    else:
        stage.end(cause)
    stage.until(lambda: any(each.drive.speed == 0 for each in yard.rig.commands))


def test_a_truck_is_also_commanded_by_twists(stage):
    yard = Yard(stage, pose(68, 36), cmd_vel="twist")
    twists = stage.listen(Twist, "cmd_vel")
    yard.rig.drive_until(lambda: yard.rig.speed > 1 and yard.rig.command.steering_angle > 0.02, 20)
    drive = yard.rig.command
    asked = pytest.approx((drive.speed, drive.speed * math.tan(drive.steering_angle) / 3.8), rel=1e-5)
    stage.until(lambda: any((each.linear.x, each.angular.z) == asked for each in twists))
