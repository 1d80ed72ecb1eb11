"""The installed nodes as processes, and a node of the test's own that stands for the rest of a robot."""

import math
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import yaml
from ament_index_python import get_package_prefix
from geometry_msgs.msg import PoseStamped, Quaternion
from map_msgs.msg import OccupancyGridUpdate
from nav2_msgs.action import ComputePathToPose
from nav_msgs.msg import OccupancyGrid
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

PATIENCE = 180
"""Seconds. It only tells a hang from a slow machine."""
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PREFIX = Path(get_package_prefix("kinoweld_ros"))
TRUCK = PREFIX / "share/kinoweld_ros/config/truck.yaml"


def turned(heading):
    return Quaternion(z=math.sin(heading / 2), w=math.cos(heading / 2))


def pose(x, y, heading=0.0, frame="map"):
    stamped = PoseStamped()
    stamped.header.frame_id, stamped.pose.orientation = frame, turned(heading)
    stamped.pose.position.x, stamped.pose.position.y = float(x), float(y)
    return stamped


def poses(path):
    """As rows of x, y and heading."""
    places = [(each.pose.position, each.pose.orientation) for each in path.poses]
    return np.array([(at.x, at.y, 2 * math.atan2(turn.z, turn.w)) for at, turn in places])


class Stage:
    def __init__(self, folder):
        self.folder, self.processes, self.publishers, self.clients = folder, {}, {}, {}
        self.node, self.executor = Node("stage"), SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.meanwhile = lambda: None

    def command(self, name, *files, **parameters):
        own = self.folder / f"{name}.yaml"
        own.write_text(yaml.safe_dump({"/**": {"ros__parameters": {"options.time_limit": 120, **parameters}}}))
        flags = [word for file in (*files, own) for word in ("--params-file", file)]
        return [PREFIX / "lib/kinoweld_ros" / name, "--ros-args", *flags]

    def launch(self, name, *files, **parameters):
        self.processes[name] = subprocess.Popen(self.command(name, *files, **parameters))

    def end(self, name):
        process = self.processes.pop(name)
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()

    def close(self):
        try:
            for name in list(self.processes):
                self.end(name)
        finally:
            for process in self.processes.values():
                process.kill()
            for client in self.clients.values():
                client.destroy()
            self.executor.shutdown()
            self.node.destroy_node()

    def holds_within(self, seconds, holds):
        give_up = time.monotonic() + seconds
        repeat = time.monotonic() + 0.1
        while not holds():
            assert all(process.poll() is None for process in self.processes.values()), "a node died"
            if time.monotonic() > give_up:
                return False
            if time.monotonic() > repeat:
                self.meanwhile()
                repeat = time.monotonic() + 0.1
            self.executor.spin_once(timeout_sec=0.02)
        return True

    def until(self, holds):
        assert self.holds_within(PATIENCE, holds), "gave up waiting"

    def listen(self, kind, topic):
        """A list that each message is added to."""
        heard = []
        subscription = self.node.create_subscription(kind, topic, heard.append, 100)
        self.until(subscription.get_publisher_count)
        return heard

    def publisher(self, kind, topic, qos=10):
        if topic not in self.publishers:
            self.publishers[topic] = self.node.create_publisher(kind, topic, qos)
        return self.publishers[topic]

    def tell(self, topic, message):
        publisher = self.publisher(type(message), topic)
        self.until(publisher.get_subscription_count)
        publisher.publish(message)

    def publish_map(self, cells, resolution, topic="map", origin=(0, 0, 0)):
        grid = OccupancyGrid(data=cells.ravel().tolist())
        grid.header.frame_id, grid.info.origin = "map", pose(*origin).pose
        grid.info.resolution, (grid.info.height, grid.info.width) = resolution, cells.shape
        self.publisher(OccupancyGrid, topic, LATCHED).publish(grid)

    def update_map(self, value, x, y, width, height):
        patch = OccupancyGridUpdate(x=x, y=y, width=width, height=height, data=[value] * (width * height))
        self.tell("map_updates", patch)

    def client(self, kind):
        if kind not in self.clients:
            name = "compute_path_to_pose" if kind is ComputePathToPose else "compute_path_through_poses"
            client = self.clients[kind] = ActionClient(self.node, kind, name)
            self.until(client.server_is_ready)
            handle = self.first_answer(lambda: client.send_goal_async(kind.Goal(planner_id="none")))
            self.first_answer(handle.get_result_async)
        return self.clients[kind]

    def first_answer(self, call):
        """Until a server has discovered its client in turn, its answers may be lost."""
        futures = []
        self.until(lambda: futures.append(call()) or self.holds_within(10, futures[-1].done))
        return futures[-1].result()

    def wait(self, future):
        self.until(future.done)
        return future.result()

    def send(self, kind=ComputePathToPose, **fields):
        return self.wait(self.client(kind).send_goal_async(kind.Goal(use_start="start" in fields, **fields)))

    def ask(self, kind=ComputePathToPose, **fields):
        return self.wait(self.send(kind, **fields).get_result_async()).result

    def ask_until(self, code, **fields):
        """For when a message that was just published is to change the answer."""
        answers = []
        self.until(lambda: answers.append(self.ask(**fields)) or answers[-1].error_code == code)
        return answers[-1]
