import copy
import json

import kinoweld
import numpy as np
import pandas
import pytest


@pytest.mark.parametrize("name", ["yard.json", "yard.yaml", "tpcap.csv", "dynobench.yaml"])
def test_a_file_and_its_dictionary_give_the_same_plan(root, name):
    path = root / "tests/fixtures" / name
    scenario = kinoweld.load(path)
    assert scenario == json.loads(json.dumps(scenario))
    direct, loaded = (kinoweld.plan(form, effort="first", time_limit=120) for form in (str(path), scenario))
    assert direct.summary["length"] > 0 and direct.to_dict()["trajectory"] == loaded.to_dict()["trajectory"]


def test_a_ros_map_gives_a_world_and_its_warning(root, tmp_path, refusal):
    scenario = kinoweld.load(root / "tests/fixtures/shed.yaml", vehicle="forklift")
    assert refusal(kinoweld.plan, scenario) == ("invalid_request", "/start")
    scenario |= {"start": {"x": 1, "y": 0.5, "heading": 0}, "goal": {"x": 4.4, "y": 3.5, "heading": 0}}
    assert refusal(kinoweld.plan, scenario) == ("goal_in_collision", "/goal")

    (tmp_path / "shed.pgm").write_text("P2 1 1 255 205")
    (tmp_path / "old.yaml").write_text((root / "tests/fixtures/shed.yaml").read_text().replace("0.196", "0.25"))
    with pytest.warns(UserWarning, match="old.yaml: `free_thresh`"):
        kinoweld.load(tmp_path / "old.yaml")


def test_names_stand_for_examples_and_presets(root):
    assert kinoweld.load("garage") == kinoweld.load(root / "scenarios/garage.json")
    assert kinoweld.load("garage", vehicle="caravan")["vehicle"] == kinoweld.load_vehicle("caravan")
    assert kinoweld.load_vehicle("caravan")["trailers"][0]["length"] == 3.9
    with pytest.raises(kinoweld.KinoweldError, match="did you mean `garage`"):
        kinoweld.load("garrage")


def test_poses_are_read_from_a_table(tmp_path):
    (tmp_path / "path.csv").write_text("y;x;yaw\n1,5;0;0\n1,5;2;0\n", encoding="utf-16")
    assert kinoweld.load_poses(tmp_path / "path.csv") == [{"x": x, "y": 1.5, "heading": 0} for x in (0, 2)]


def test_an_error_names_the_file_and_the_field(tmp_path, refusal):
    (tmp_path / "bad.yaml").write_text("start: {x: 0, y: 0, heading: north}")
    with pytest.raises(kinoweld.KinoweldError, match="at /start/heading: .*bad.yaml"):
        kinoweld.load(tmp_path / "bad.yaml")
    with pytest.raises(kinoweld.KinoweldError, match="cannot read .*gone.json"):
        kinoweld.load_plan(tmp_path / "gone.json")
    backwards = {**kinoweld.load_vehicle("car"), "wheelbase": -1}
    assert refusal(kinoweld.load_vehicle, backwards) == ("invalid_request", "/vehicle/wheelbase")


def test_a_plan_and_its_copies_give_the_files_of_the_command_line(yard, refusal):
    plan = kinoweld.plan(yard)
    columns, (header, *rows) = plan.columns(), plan.csv().splitlines()
    assert list(columns) == ["t", "x", "y", "heading", "speed", "steer", "hitch_angle_1"]
    assert pandas.DataFrame(columns).shape == (len(rows), 7) and set(columns) <= set(header.split(","))
    assert (columns["hitch_angle_1"] == plan.trajectory["hitch_angles"][:, 0]).all()
    assert len(plan.csv(rate=1).splitlines()) == pytest.approx(plan.summary["duration"] + 2, abs=1)
    assert plan.mcap().startswith(b"\x89MCAP") and "ENTITIES" in plan.dxf()
    track = json.loads(plan.geojson(origin=(48, 11)))["features"][1]["geometry"]["coordinates"]
    assert track[0] == pytest.approx([11, 48], abs=1e-4)
    assert refusal(plan.csv, rate=0) == ("invalid_request", "/rate")
    assert refusal(plan.geojson, origin=(120, 48)) == ("invalid_request", "/origin/0")
    for copied in copy.copy(plan), copy.deepcopy(plan):
        assert copied.svg() == plan.svg()
    assert not np.shares_memory(copy.deepcopy(plan).trajectory, plan.trajectory)


def test_masks_add_to_a_world(yard, tmp_path):
    (tmp_path / "mask.pgm").write_text("P2 3 1 255 0 153 255")
    mask = tmp_path / "mask.yaml"
    rest = "resolution: 2, origin: [20, 10, 0], negate: 0, occupied_thresh: 1, free_thresh: 0"
    mask.write_text(f"{{image: mask.pgm, mode: scale, {rest}}}")
    world = kinoweld.add_speed_mask(kinoweld.add_keepout_mask(yard["world"], mask, weight=5), mask, percent_of=3)
    assert [each["type"] for each in world["obstacles"]] == ["box", "polygon"] and len(yard["world"]["obstacles"]) == 1
    assert (world["zones"][0]["cost"], world["zones"][1]["speed"]) == (3, 1.8)
    assert kinoweld.add_keepout_mask({}, mask, zones=True)["zones"][0]["keep_out"]
    assert kinoweld.plan(yard | {"world": world}).summary["length"] > 30
