"""Compares the MCAP of several scenarios with their plans. tests/files_mcap.sh runs it."""

import json
import math
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from numpy import interp
from rosbags.highlevel import AnyReader
from rosbags.interfaces import QosDurability, QosReliability
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from ruamel.yaml import YAML

Json = dict[str, Any]
Topics = dict[str, list[Any]]
CYLINDER = 3


def by_own_schemas(bag: Path) -> Topics:
    """Decodes as a viewer does, with the definitions in the file."""
    topics: Topics = defaultdict(list)
    with bag.open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        assert reader.get_header().profile == "ros2"
        for channel in reader.get_summary().channels.values():
            (offered,) = YAML(typ="safe").load(channel.metadata["offered_qos_profiles"])
            # Humble reads no names here.
            assert all(
                type(offered[policy]) is int for policy in ("history", "reliability", "durability", "liveliness")
            )
        for _, channel, record, message in reader.iter_decoded_messages():
            if channel.topic == "/drive":
                assert close(record.log_time * 1e-9, seconds(message.header))
            topics[channel.topic].append(message)
    return topics


def by_standard_types(bag: Path) -> Topics:
    """Decodes as a ROS 2 node does, with its distribution's definitions, which ours must equal."""
    store = get_typestore(Stores.ROS2_JAZZY)
    topics: Topics = defaultdict(list)
    with AnyReader([bag]) as reader:
        for connection in reader.connections:
            # This refuses a definition that differs from the standard one.
            store.register(get_types_from_msg(connection.msgdef.data, connection.msgtype))
            (offered,) = connection.ext.offered_qos_profiles
            is_latched = offered.durability == QosDurability.TRANSIENT_LOCAL
            assert is_latched == connection.topic.endswith(("/map", "/world", "/plan"))
            assert offered.reliability == QosReliability.RELIABLE
        for connection, _, data in reader.messages():
            topics[connection.topic].append(store.deserialize_cdr(data, connection.msgtype))
    return topics


def close(a: float, b: float, tolerance: float = 1e-6) -> bool:
    return abs(a - b) <= tolerance


def seconds(header: Any) -> float:
    return float(header.stamp.sec + header.stamp.nanosec * 1e-9)


def is_at(position: Any, rotation: Any, x: float, y: float, heading: float) -> bool:
    turn = math.remainder(2 * math.atan2(rotation.z, rotation.w) - heading, math.tau)
    return close(position.x, x) and close(position.y, y) and close(turn, 0)


def check_motion(topics: Topics, scenario: Json, plan: Json) -> None:
    (path,) = topics["/plan"]
    commands = [*plan["commands"], {"accel": 0, "steer_rate": 0}]
    rows = zip(plan["trajectory"], commands, path.poses, topics["/drive"], topics["/tf"], strict=True)
    for state, command, pose, stamped, tf in rows:
        x, y, heading, drive = state["x"], state["y"], state["heading"], stamped.drive
        assert close(seconds(pose.header), state["t"]) and close(seconds(stamped.header), state["t"])
        assert pose.header.frame_id == "map" and is_at(pose.pose.position, pose.pose.orientation, x, y, heading)
        assert close(drive.speed, state["speed"]) and close(drive.steering_angle, state["steer"])
        assert close(drive.acceleration, abs(command["accel"]))
        assert close(drive.steering_angle_velocity, abs(command["steer_rate"]))
        car, *towed = (item.transform for item in tf.transforms)
        assert is_at(car.translation, car.rotation, x, y, heading)
        trailers = scenario["vehicle"].get("trailers", [])
        for trailer, angle, body in zip(trailers, state["hitch_angles"], towed, strict=True):
            x -= trailer["hitch_offset"] * math.cos(heading) + trailer["length"] * math.cos(heading - angle)
            y -= trailer["hitch_offset"] * math.sin(heading) + trailer["length"] * math.sin(heading - angle)
            heading -= angle
            assert is_at(body.translation, body.rotation, x, y, heading)


def check_world(topics: Topics, world: Json) -> None:
    markers = [marker for marker in topics["/world"][0].markers if marker.ns == "obstacles"]
    for obstacle, marker in zip(world["obstacles"], markers, strict=True):
        origin = marker.pose.position
        points = [[origin.x + point.x, origin.y + point.y] for point in marker.points]
        if obstacle["type"] == "circle":
            assert [origin.x, origin.y] == obstacle["center"] and marker.scale.x == 2 * obstacle["radius"]
        elif obstacle["type"] == "box":
            assert close(math.dist(points[0], points[2]), math.hypot(*obstacle["size"]))
        else:
            assert points == obstacle["points"] + obstacle["points"][: obstacle["type"] == "polygon"]
    zones = [marker for marker in topics["/world"][0].markers if marker.ns == "zones"]
    for zone, marker in zip(world.get("zones", []), zones, strict=True):
        origin = marker.pose.position
        assert [[origin.x + point.x, origin.y + point.y] for point in marker.points[:-1]] == zone["points"]
    assert ("/map" in topics) == ("grid" in world)
    if grid := world.get("grid"):
        info, cells = topics["/map"][0].info, topics["/map"][0].data
        assert (info.width, info.height) == (grid["width"], grid["height"])
        assert close(info.resolution, grid["resolution"])
        assert is_at(info.origin.position, info.origin.orientation, *grid["origin"])
        assert list(cells) == [0 if 0 <= cell <= 25 else 100 for cell in grid["data"]]


def check_moving(topics: Topics, world: Json, plan: Json) -> None:
    assert ("/moving" in topics) == ("moving" in world)
    for state, shown in zip(plan["trajectory"], topics.get("/moving", []), strict=False):
        discs = [marker.pose.position for marker in shown.markers if marker.type == CYLINDER and marker.action == 0]
        for track in (obstacle["track"] for obstacle in world["moving"] if "radius" in obstacle.get("body", {})):
            if track[0]["t"] <= state["t"] <= track[-1]["t"]:
                x, y = (interp(state["t"], [at["t"] for at in track], [at[axis] for at in track]) for axis in "xy")
                assert any(close(disc.x, x) and close(disc.y, y) for disc in discs)


def check_fleet(topics: Topics, answer: Json) -> None:
    frames = defaultdict(list)
    for transform in (item for tf in topics["/tf"] for item in tf.transforms):
        frames[transform.child_frame_id].append(transform.transform)
    for index, plan in enumerate(answer["plans"]):
        name, states = f"member_{index}", plan["trajectory"]
        assert len(topics[f"/{name}/plan"][0].poses) == len(topics[f"/{name}/drive"]) == len(states)
        for state, body in zip(states, frames[f"{name}/base_link"], strict=True):
            assert is_at(body.translation, body.rotation, state["x"], state["y"], state["heading"])
    assert answer["order"] and any(len(marker.points) == 2 for shown in topics["/order"] for marker in shown.markers)


def main(kinoweld: str) -> None:
    def run(*arguments: str) -> Any:
        return json.loads(subprocess.run([kinoweld, *arguments], check=True, stdout=subprocess.PIPE).stdout)

    with tempfile.TemporaryDirectory() as folder:
        bag = Path(folder, "plan.mcap")
        for source in ["tests/fixtures/yard.json", "warehouse", "wagon-into-barn", "yard-walkway", "crosswalk"]:
            scenario = run("convert", source)
            plan = run("plan", source, "--quiet", "--effort", "first", "--time-limit", "120", "--mcap", str(bag))
            for topics in by_own_schemas(bag), by_standard_types(bag):
                check_motion(topics, scenario, plan)
                check_world(topics, scenario["world"])
                check_moving(topics, scenario["world"], plan)
            print(f"{source}: both decoders read all {len(plan['trajectory'])} states")
        source = "tests/fixtures/cl-cbs.yaml"
        answer = run("fleet", source, "--quiet", "--effort", "first", "--time-limit", "120", "--mcap", str(bag))
        for topics in by_own_schemas(bag), by_standard_types(bag):
            check_fleet(topics, answer)


if __name__ == "__main__":
    main(sys.argv[1])
