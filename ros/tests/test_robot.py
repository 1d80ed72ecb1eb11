"""Both nodes take a simulated differential robot past a person, by `cmd_vel`."""

import math

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Transform, Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.time import Time
from rig import LAG, PERIOD, link
from rosgraph_msgs.msg import Clock
from stage import pose
from tf2_msgs.msg import TFMessage
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

WALKING = -0.6
"""Metres a second, along the straight line from the goal to the robot."""


class Robot:
    """It owns the clock, which waits for each command."""

    def __init__(self, stage):
        self.stage, self.ticks, self.sees = stage, 1000, True
        self.x, self.y, self.heading, self.rates, self.person = 2.0, 4.0, 0.0, np.zeros(2), 11.0
        self.commands = stage.listen(TwistStamped, "cmd_vel")
        stage.meanwhile = self.report

    @property
    def stamp(self):
        return Time(nanoseconds=round(self.ticks * PERIOD * 1e9)).to_msg()

    def report(self):
        odometry, people = Odometry(), MultiDOFJointTrajectory(joint_names=["person"])
        odometry.header.stamp = people.header.stamp = self.stamp
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = self.rates.tolist()
        people.header.frame_id = "map"
        at, velocity = Transform(translation=Vector3(x=self.person, y=4.0)), Twist(linear=Vector3(x=WALKING))
        people.points = [MultiDOFJointTrajectoryPoint(transforms=[at], velocities=[velocity])]
        frames = TFMessage(transforms=[link(self.stamp, "map", "base_link", self.x, self.y, self.heading)])
        for topic, message in {
            "/clock": Clock(clock=self.stamp),
            "/tf": frames,
            "people": people,
            "odom": odometry,
        }.items():
            if self.sees or topic != "people":
                self.stage.publisher(type(message), topic).publish(message)

    def roll(self):
        asked = self.commands[-1].twist
        self.rates += (np.array([asked.linear.x, asked.angular.z]) - self.rates) * (1 - math.exp(-PERIOD / LAG))
        ahead, turn = self.rates * PERIOD
        self.x, self.y = self.x + ahead * math.cos(self.heading), self.y + ahead * math.sin(self.heading)
        self.heading, self.person, self.ticks = self.heading + turn, self.person + WALKING * PERIOD, self.ticks + 1
        self.report()
        self.stage.until(lambda: self.commands[-1].header.stamp == self.stamp)


def test_a_robot_leaves_a_stray_cell_avoids_a_person_and_stops_when_it_is_blind(stage):
    cells = np.zeros((80, 160), np.int8)
    cells[40, 21] = 100
    stage.publish_map(cells, 0.1)
    for name in "planner", "tracker":
        stage.launch(name, vehicle="robot", moving_topic="people", use_sim_time=True, patience=1000)
    robot, statuses = Robot(stage), stage.listen(DiagnosticStatus, "tracking_status")
    stage.ask_until(0, goal=pose(4, 4))
    stage.tell("goal_pose", pose(13, 4, 1))
    stage.until(lambda: robot.commands and statuses and statuses[-1].message == "tracking")
    nearest, has_been_blind = math.inf, False
    while statuses[-1].message != "arrived":
        robot.roll()
        nearest = min(nearest, math.hypot(robot.x - robot.person, robot.y - 4))
        assert robot.ticks < 3000
        if robot.x > 10 and not has_been_blind:
            robot.sees, has_been_blind = False, True
            for _ in range(25):
                robot.roll()
            stage.until(lambda: any("nothing on `people`" in each.value for each in statuses[-1].values))
            assert robot.commands[-1].twist == Twist()
            robot.sees = True
            stage.until(lambda: statuses[-1].message == "tracking")
    # The person's radius, and half the robot's width.
    assert nearest > 0.3 + 0.31 and math.hypot(robot.x - 13, robot.y - 4) < 0.1 and abs(robot.heading - 1) < 0.05
