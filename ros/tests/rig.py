"""The truck of config/truck.yaml, simulated over topics. It owns the clock, which waits for each command."""

import math

import numpy as np
from ackermann_msgs.msg import AckermannDrive, AckermannDriveStamped
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from stage import turned
from tf2_msgs.msg import TFMessage

WHEELBASE, HITCH_OFFSET, LENGTH, LAG, PERIOD, SUBSTEPS = 3.8, -0.6, 8.0, 0.15, 0.05, 10
ODOM = (7.0, -3.0, math.pi / 2)
"""Where the odometry's frame is on the map."""


def link(stamp, parent, child, x, y, heading):
    stamped = TransformStamped(child_frame_id=child)
    stamped.header.stamp, stamped.header.frame_id, stamped.transform.rotation = stamp, parent, turned(heading)
    stamped.transform.translation.x, stamped.transform.translation.y = float(x), float(y)
    return stamped


class Rig:
    def __init__(self, stage, x, y, heading, length=LENGTH, hitch_error=0.0, delay=0):
        """The trailer tracks with `length`, and commands are `delay` periods late."""
        self.length, self.hitch_error, self.waiting = length, hitch_error, [AckermannDrive()] * delay
        self.stage, self.ticks, self.silent = stage, 1000, set()
        self.x, self.y, self.heading, self.hitch = x, y, heading, 0.0
        # The speed and the steering angle, and the ramps that they follow with a lag.
        self.actual, self.ramps = np.zeros(2), np.zeros(2)
        self.noise, self.track = np.random.default_rng(0), []
        self.commands = stage.listen(AckermannDriveStamped, "drive")
        self.measure()
        stage.meanwhile = self.report

    @property
    def speed(self):
        return self.actual[0]

    @property
    def command(self):
        return self.commands[-1].drive if self.commands else AckermannDrive()

    def measure(self):
        stamp = Time(nanoseconds=round(self.ticks * PERIOD * 1e9)).to_msg()
        dx, dy, turn, fold = self.noise.normal(size=4) * [0.005, 0.005, 0.002, 0.002]
        in_odom = self.y + dy - ODOM[1], ODOM[0] - self.x - dx, self.heading + turn - ODOM[2]
        odometry = Odometry()
        odometry.header.stamp, odometry.twist.twist.linear.x = stamp, float(self.speed)
        odometry.twist.twist.angular.z = float(self.speed * math.tan(self.actual[1]) / WHEELBASE)
        fifth_wheel = fold - self.hitch - self.hitch_error
        joints = JointState(name=["fifth_wheel", "steering"], position=[fifth_wheel, self.actual[1]])
        joints.header.stamp = stamp
        links = {"localisation": ("map", "odom", *ODOM), "dead reckoning": ("odom", "base_link", *in_odom)}
        self.stamp = stamp
        self.messages = {
            "/clock": Clock(clock=stamp),
            "/tf": TFMessage(
                transforms=[link(stamp, *each) for name, each in links.items() if name not in self.silent]
            ),
            "joint_states": joints,
            "odom": odometry,
        }

    def report(self):
        for topic, message in self.messages.items():
            if topic not in self.silent:
                self.stage.publisher(type(message), topic).publish(message)

    def roll(self):
        """Drives for one period under the last command."""
        self.waiting.append(self.command)
        command, dt = self.waiting.pop(0), PERIOD / SUBSTEPS
        wanted = np.array([command.speed, command.steering_angle])
        most = np.array([command.acceleration or 0.7, command.steering_angle_velocity or 0.45]) * dt
        for _ in range(SUBSTEPS):
            self.ramps += np.clip(wanted - self.ramps, -most, most)
            self.actual += (self.ramps - self.actual) * dt / LAG
            turn_rate = self.speed * math.tan(self.actual[1]) / WHEELBASE
            towed = (self.speed * math.sin(self.hitch) - HITCH_OFFSET * turn_rate * math.cos(self.hitch)) / self.length
            self.x += self.speed * math.cos(self.heading) * dt
            self.y += self.speed * math.sin(self.heading) * dt
            self.heading, self.hitch = self.heading + turn_rate * dt, self.hitch + (turn_rate - towed) * dt
        self.track.append((self.x, self.y, self.heading, self.hitch))
        self.ticks += 1
        self.measure()
        self.report()

    def await_command(self):
        self.stage.until(lambda: self.commands and self.commands[-1].header.stamp == self.stamp)

    def drive_until(self, holds, seconds):
        for _ in range(round(seconds / PERIOD)):
            if holds():
                return
            self.roll()
            self.await_command()
        raise AssertionError(f"not within {seconds} simulated seconds; the rig is at {self.track[-1]}")

    def outline(self):
        """Points about 20 cm apart round both bodies, at each step so far."""
        x, y, heading, hitch = np.array(self.track).T[..., None]
        car, trailer = np.exp(1j * heading), np.exp(1j * (heading - hitch))
        axle = x + 1j * y

        def box(front, rear, width):
            along, across = np.linspace(-rear, front, 70), 1j * np.linspace(-width / 2, width / 2, 14)
            return np.r_[along + across[0], along + across[-1], across + front, across - rear]

        towed = axle - HITCH_OFFSET * car - LENGTH * trailer
        points = np.hstack([axle + car * box(5.2, 0.9, 2.5), towed + trailer * box(9.6, 4.0, 2.55)]).ravel()
        return points.real, points.imag
