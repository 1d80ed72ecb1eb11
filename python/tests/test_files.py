import json

import kinoweld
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
