"""The planner as Nav2's clients see it."""

import math
import subprocess

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav_msgs.msg import Goals, Path
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.time import Time
from rig import link
from rosgraph_msgs.msg import Clock
from stage import LATCHED, PATIENCE, TRUCK, pose, poses
from tf2_msgs.msg import TFMessage

CODES = ComputePathToPose.Result
ACROSS = {"start": pose(2, 5), "goal": pose(27, 5)}


def hall():
    """30 by 12 m in cells of 10 cm. Its pillar stands between the start and the goal."""
    cells = np.zeros((120, 300), np.int8)
    cells[45:65, 140:160] = 100
    return cells


def side(answer):
    """The y at which a path passes the pillar."""
    assert answer.error_code == 0, answer.error_msg
    x, y, _ = poses(answer.path).T
    return y[np.abs(x - 15).argmin()]


def test_a_client_gets_a_careful_path_on_a_map_that_was_published_earlier(stage):
    stage.publish_map(hall(), 0.1)
    stage.launch("planner", vehicle="forklift")
    shown = stage.listen(Path, "plan")
    answer = stage.ask_until(CODES.NONE, planner_id="GridBased", **ACROSS)
    path = poses(answer.path)
    assert answer.path.header.frame_id == "map" and path[0] == pytest.approx([2, 5, 0])
    assert math.dist(path[-1, :2], (27, 5)) <= 0.05
    # Half the pillar, half the forklift, and most of the careful style's margin.
    assert abs(side(answer) - 5.5) > 1 + 0.4 + 0.05
    stage.until(lambda: shown and shown[-1] == answer.path)

    # A goal in another frame, close behind and to the side, takes a change of gear.
    static = TFMessage(transforms=[link(Time().to_msg(), "map", "bay", 5, 3, math.pi / 2)])
    stage.publisher(TFMessage, "/tf_static", LATCHED).publish(static)
    path = poses(stage.ask_until(CODES.NONE, start=pose(5, 5), goal=pose(1, 0, -math.pi / 2, "bay")).path)
    assert path[-1] == pytest.approx([5, 4, 0], abs=0.05)
    steps = np.diff(path[:, :2], axis=0)
    ahead = steps[:, 0] * np.cos(path[1:, 2]) + steps[:, 1] * np.sin(path[1:, 2])
    assert ahead.min() < 0 < ahead.max() and 0.04 < np.abs(ahead).min() and np.abs(ahead).max() < 0.25


def test_each_failure_has_the_code_that_nav2_gives_it(stage):
    stage.launch("planner", vehicle="forklift")
    assert stage.ask(**ACROSS).error_code == CODES.TIMEOUT
    cells = hall()
    cells[:, 220:225], cells[90:, :50] = 100, -1
    stage.publish_map(cells, 0.1)
    stage.ask_until(CODES.NO_VALID_PATH, **ACROSS)
    cases = [
        ({"start": pose(-5, 5)}, CODES.START_OUTSIDE_MAP),
        ({"goal": pose(5, 50)}, CODES.GOAL_OUTSIDE_MAP),
        ({"start": pose(15, 5.5)}, CODES.START_OCCUPIED),
        ({"goal": pose(15, 5.5)}, CODES.GOAL_OCCUPIED),
        ({"goal": pose(2, 10.5)}, CODES.GOAL_OCCUPIED),
        ({"goal": pose(5, 5, frame="moon")}, CODES.TF_ERROR),
        ({"goal": pose(math.nan, 5)}, CODES.UNKNOWN),
        ({"planner_id": "Other"}, CODES.INVALID_PLANNER),
    ]
    for change, code in cases:
        outcome = stage.wait(stage.send(**ACROSS | change).get_result_async())
        assert (outcome.status, outcome.result.error_code) == (GoalStatus.STATUS_ABORTED, code), change
        assert outcome.result.error_msg and not outcome.result.path.poses
    assert stage.ask(goal=pose(5, 5)).error_code == CODES.TF_ERROR


def test_an_update_changes_the_path_and_the_last_plan_keeps_its_side(stage):
    stage.publish_map(hall(), 0.1)
    stage.launch("planner", vehicle="forklift")
    stage.ask_until(CODES.NONE, **ACROSS)
    # This one does not fit, and must do no harm.
    stage.update_map(100, 290, 40, 20, 20)
    for row, rows, is_above in (0, 45, True), (65, 55, False):
        # This request fails either way, and so leaves the last plan as it is.
        from_the_gap = {"start": pose(14.5, (row + rows / 2) / 10), "goal": pose(15, 5.5)}
        for value, code in (100, CODES.START_OCCUPIED), (0, CODES.GOAL_OCCUPIED):
            stage.update_map(value, 140, row, 20, rows)
            stage.ask_until(code, **from_the_gap)
            assert (side(stage.ask(**ACROSS)) > 5.5) == is_above


def test_in_a_cost_map_only_lethal_cells_block_and_the_others_cost(stage):
    topic = "global_costmap/costmap"
    stage.launch("planner", vehicle="forklift", map_topic=topic)
    cells = hall()
    cells[:45, 100:200] = 98
    cells[:, :10] = 99
    stage.publish_map(cells, 0.1, topic)
    assert side(stage.ask_until(CODES.NONE, start=pose(0.5, 5), goal=pose(27, 5))) > 6.5
    assert stage.ask(start=pose(2, 5), goal=pose(15, 2)).error_code == CODES.NONE
    assert stage.ask(start=pose(2, 5), goal=pose(15, 5.5)).error_code == CODES.GOAL_OCCUPIED


def test_a_path_goes_through_the_poses_in_order(stage):
    stage.publish_map(hall(), 0.1)
    stage.launch("planner", vehicle="forklift")
    stage.ask_until(CODES.NONE, **ACROSS)
    stops = [(22, 9, 0), (22, 2, math.pi), (6, 2, math.pi)]
    goals = Goals(goals=[pose(*stop, frame="") for stop in stops])
    goals.header.frame_id = "map"
    answer = stage.ask(ComputePathThroughPoses, start=pose(2, 5), goals=goals)
    assert answer.error_code == 0, answer.error_msg
    path, reached = poses(answer.path), []
    for x, y, heading in stops:
        # The radius, and half the spacing of the poses.
        is_near = np.hypot(path[:, 0] - x, path[:, 1] - y) < 0.25 + 0.1
        reached.append(np.flatnonzero(is_near & (np.cos(path[:, 2] - heading) > 0.98))[0])
    assert reached == sorted(reached)

    codes = ComputePathThroughPoses.Result
    assert stage.ask(ComputePathThroughPoses, start=pose(2, 5)).error_code == codes.NO_VIAPOINTS_GIVEN
    goals.goals[0] = pose(15, 5.5)
    assert stage.ask(ComputePathThroughPoses, start=pose(2, 5), goals=goals).error_code == codes.GOAL_OCCUPIED


def test_a_long_search_is_cancelled_overtaken_or_ended(stage):
    stage.publish_map(hall(), 0.1)
    stage.launch("planner", vehicle="forklift", **{"options.effort": "best", "options.time_limit": 600})
    stage.ask_until(CODES.GOAL_OCCUPIED, start=pose(2, 5), goal=pose(15, 5.5))
    first, second = stage.send(**ACROSS), stage.send(**ACROSS)
    assert stage.wait(first.get_result_async()).status == GoalStatus.STATUS_ABORTED
    second.cancel_goal_async()
    assert stage.wait(second.get_result_async()).status == GoalStatus.STATUS_CANCELED
    assert stage.send(**ACROSS).accepted
    stage.end("planner")


def test_a_change_of_parameters_is_refused(stage):
    stage.launch("planner", TRUCK)
    client = stage.node.create_client(SetParameters, "kinoweld_planner/set_parameters")
    stage.until(client.service_is_ready)
    request = SetParameters.Request(parameters=[Parameter("clearance", value=1.0).to_parameter_msg()])
    (outcome,) = stage.first_answer(lambda: client.call_async(request)).results
    assert not outcome.successful and "restart" in outcome.reason


@pytest.mark.parametrize(
    ("node", "parameters", "words"),
    [
        ("planner", {}, "give `vehicle`"),
        ("planner", {"vehicle": "caravan"}, "`hitch_joints`"),
        ("planner", {"vehicle": "car", "options.stile": "careful"}, "did you mean `style`"),
        ("planner", {"vehicle": "car", "state_timeout": -1, "clearence": 1}, "did you mean `clearance`"),
        ("planner", {"vehicle": {"wheelbase": 1, "body": {"polygon": [0, 0, 1, 0, 1]}}}, "/vehicle/body/polygon/2"),
        ("tracker", {"vehicle": "robot", "cmd_vel": "stamped"}, "`twist_stamped`"),
        ("tracker", {"vehicle": "car"}, "`steering_joints`"),
    ],
)
def test_a_bad_parameter_is_named_at_the_start(stage, node, parameters, words):
    run = subprocess.run(stage.command(node, **parameters), capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 2 and words in run.stderr, run.stderr


def test_a_path_needs_only_tf_and_goals_are_where_their_frame_was(stage):
    cells = hall()
    cells[50, 22] = 100
    stage.publish_map(cells, 0.1)
    stage.launch("planner", vehicle="robot", use_sim_time=True)
    stamps = [Time(seconds=second).to_msg() for second in (50, 52, 51, 20)]
    stage.tell("/clock", Clock(clock=stamps[1]))
    # The robot has driven from x = 6 back to x = 2, where it stands on a stray cell.
    stage.tell(
        "/tf",
        TFMessage(transforms=[link(at, "map", "base_link", x, 5, 0) for at, x in zip(stamps, (6, 2), strict=False)]),
    )
    goal = pose(4, 0, frame="base_link")
    for stamp, x in (Time().to_msg(), 6), (stamps[2], 8):
        goal.header.stamp = stamp
        path = poses(stage.ask_until(CODES.NONE, goal=goal).path)
        assert path[0] == pytest.approx([2, 5, 0]) and math.dist(path[-1, :2], (x, 5)) <= 0.05
    goal.header.stamp = stamps[3]
    assert stage.ask(goal=goal).error_code == CODES.TF_ERROR

    path = poses(stage.ask(goal=pose(8, 5), viapoints=[pose(5, 9)]).path)
    assert np.hypot(path[:, 0] - 5, path[:, 1] - 9).min() < 0.25 + 0.1
    spin = poses(stage.ask(start=pose(8, 5), goal=pose(8, 5, 2)).path)
    assert spin[-1, 2] == pytest.approx(2, abs=0.021) and np.abs(np.diff(spin[:, 2])).max() < 0.5
