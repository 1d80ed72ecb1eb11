"""The parameters of both nodes, so that one file serves both."""

import dataclasses
import difflib
import math
from dataclasses import dataclass
from typing import Any

import kinoweld
from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node

Json = dict[str, Any]

_OPTIONS = {"style": "careful", "recover": True}
# Wider than a vehicle's noise, so that one that is a centimetre out does not shunt to mend that.
_TOLERANCE = {"position": 0.05, "heading": 0.02, "hitch_angle": 0.02}
_MAY_BE_ZERO = ("clearance", "cost_weight", "via_radius", "lag", "delay")
_OF_RCLPY = ("use_sim_time", "start_type_description_service", "qos_overrides")


class BadParameter(Exception):
    pass


@dataclass(frozen=True)
class Settings:
    """docs/ros.md explains each."""

    vehicle: Json
    options: Json
    goal: Json
    base_frame: str = "base_link"
    steering_joints: tuple[str, ...] = ()
    hitch_joints: tuple[str, ...] = ()
    state_timeout: float = 0.3
    localisation_timeout: float = 2.0
    map_topic: str = "map"
    costmap: bool = False
    cost_weight: float = 2.0
    allow_unknown: bool = False
    clearance: float = 0.0
    planner_ids: tuple[str, ...] = ("GridBased",)
    via_radius: float = 0.25
    via_headings: bool = True
    patience: float = 10.0
    lag: float = 0.15
    delay: float = 0.0
    calibration_file: str = ""
    rate: float = 20.0
    cmd_vel: str = ""
    moving_topic: str = ""
    moving_radius: float = 0.3
    moving_timeout: float = 1.0

    @property
    def is_car(self) -> bool:
        return self.vehicle.get("model") != "differential"

    @property
    def steering(self) -> str:
        """The name of that part of a state."""
        return "steer" if self.is_car else "turn_rate"

    @property
    def trailers(self) -> int:
        return len(self.vehicle.get("trailers", []))


def read(node: Node) -> Settings:
    """Reads and checks the parameters, and refuses later changes, which would have no effect."""
    given = _nested({name: parameter.value for name, parameter in node.get_parameters_by_prefix("").items()})
    fields = {field.name: field.default for field in dataclasses.fields(Settings)}
    for name in given.keys() - fields.keys() - set(_OF_RCLPY):
        nearest = difflib.get_close_matches(name, fields, 1, 0)[0]
        node.get_logger().warning(f"the parameter `{name}` is not one of ours; did you mean `{nearest}`?")
    fields["costmap"] = "costmap" in node.resolve_topic_name(_typed("map_topic", given.get("map_topic", "map"), ""))
    if "vehicle" not in given:
        raise BadParameter("give `vehicle`: the name of a preset, the path of a file, or the vehicle's fields")
    goal = _group(given, "goal")
    settings = Settings(kinoweld.load_vehicle(given["vehicle"]), _OPTIONS | _group(given, "options"), goal)
    fields["cmd_vel"] = "" if settings.is_car else "twist_stamped"
    simple = {
        name: _typed(name, given[name], default) if name in given else default
        for name, default in fields.items()
        if default is not dataclasses.MISSING
    }
    tolerance = _TOLERANCE | ({"steer": 0.05} if settings.is_car else {}) | _group(goal, "tolerance")
    settings = dataclasses.replace(settings, goal=goal | {"tolerance": tolerance}, **simple)
    _check(settings)
    node.declare_parameters("", [(name, value) for name, value in simple.items() if name not in given and value != ()])
    node.add_on_set_parameters_callback(_refuse)
    return settings


def _refuse(parameters: list[Any]) -> Any:
    is_ours = any(parameter.name.split(".")[0] not in _OF_RCLPY for parameter in parameters)
    return SetParametersResult(successful=not is_ours, reason="restart the node to change this" if is_ours else "")


def _nested(flat: Json) -> Json:
    """Parameters hold no lists of objects or of pairs, so trailers are numbered and a polygon is flat."""
    tree: Json = {}
    for name, value in sorted(flat.items()):
        *parents, leaf = name.split(".")
        branch = tree
        for parent in parents:
            branch = branch.setdefault(parent, {})
            if not isinstance(branch, dict):
                raise BadParameter(f"`{name}` is given, and so is `{parent}` as a whole; give one or the other")
        if leaf == "polygon" and not isinstance(value, str | int | float | None):
            value = [list(value[i : i + 2]) for i in range(0, len(value), 2)]
        branch[leaf] = value
    vehicle = tree.get("vehicle")
    if isinstance(vehicle, dict) and isinstance(trailers := vehicle.get("trailers"), dict):
        numbers = [str(number + 1) for number in range(len(trailers))]
        if trailers.keys() != set(numbers):
            raise BadParameter(f"number `vehicle.trailers` from the car backwards: {', '.join(numbers)}")
        vehicle["trailers"] = [trailers[number] for number in numbers]
    return tree


def _group(tree: Json, name: str) -> Json:
    group = tree.get(name, {})
    if not isinstance(group, dict):
        raise BadParameter(f"`{name}` is a group of parameters, not a value")
    return group


def _typed(name: str, value: Any, default: object) -> Any:
    if isinstance(default, float):
        least = "0 or more" if name in _MAY_BE_ZERO else "above 0"
        if type(value) not in (int, float) or not 0 <= value < math.inf or (value == 0 and name not in _MAY_BE_ZERO):
            raise BadParameter(f"`{name}` is {value!r}; give a number that is {least}")
        return float(value)
    if isinstance(default, tuple):
        if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
            raise BadParameter(f"`{name}` is {value!r}; give a list of names")
        return tuple(value)
    if type(value) is not type(default):
        raise BadParameter(f"`{name}` is {value!r}; give {'true or false' if isinstance(default, bool) else 'a name'}")
    return value


def _check(settings: Settings) -> None:
    if len(settings.steering_joints) > 2:
        raise BadParameter("give one joint in `steering_joints`, or those of the two front wheels")
    if len(settings.hitch_joints) != settings.trailers:
        raise BadParameter(f"give a joint in `hitch_joints` for each trailer: {settings.trailers}")
    if settings.cmd_vel not in ("twist", "twist_stamped") and (settings.cmd_vel or not settings.is_car):
        raise BadParameter(f"`cmd_vel` is {settings.cmd_vel!r}; give `twist` or `twist_stamped`")
    if settings.rate < 2:
        raise BadParameter("`rate` must be 2 Hz at least, and is best 10 Hz or more")
    # The library checks the rest as it checks any request, so that a slip shows now and not at the first goal.
    pose = {"x": 0, "y": 0, "heading": 0}
    scenario = {
        "vehicle": settings.vehicle,
        "world": {"clearance": settings.clearance},
        "start": pose,
        "goal": settings.goal | pose,
        "options": settings.options,
    }
    at_rest = pose | {"t": 0, "speed": 0, settings.steering: 0, "hitch_angles": [0] * settings.trailers}
    plan = {"trajectory": [at_rest], "commands": []}
    kinoweld.verify(scenario, plan)
    kinoweld.Tracker(scenario, plan, settings.lag)
