import json
import pickle

import kinoweld
import pytest


@pytest.mark.parametrize("name", ["correct", "gap-fill", "repair", "feedback"])
def test_each_correction_reads_its_file_or_its_dictionary(root, name):
    change, path = getattr(kinoweld, name.replace("-", "_")), root / f"api/examples/{name}.json"
    request = json.loads(path.read_text())
    answer = change(request, time_limit=120)
    assert answer.to_dict()["trajectory"] == change(path, time_limit=120).to_dict()["trajectory"]
    end = request.get("target") or request.get("second", request.get("trajectory"))[-1]
    assert answer.trajectory[["x", "y"]][-1].tolist() == pytest.approx((end["x"], end["y"]), abs=1e-6)
    assert len(answer.commands) == len(answer.trajectory) - 1


def test_a_corrected_plan_is_a_plan(yard):
    world, target = kinoweld.World(yard["world"]), {"x": 30.3, "y": 2.2, "heading": 0, "hitch_angles": [0]}
    request = {"vehicle": "caravan", "world": world, "trajectory": kinoweld.plan(yard), "target": target}
    moved = kinoweld.correct(request, time_limit=120)
    assert kinoweld.verify({**yard, "goal": target}, moved) and not kinoweld.verify(yard, moved)
    assert moved.svg().startswith("<svg") and "solver" in pickle.loads(pickle.dumps(moved)).to_dict()


def test_another_model_has_its_own_fields_and_no_drawing():
    arc = [{"t": 0, "x": 0, "y": 0, "heading": 0}, {"t": 10, "x": 8.414710, "y": 4.596977, "heading": 1}]
    request = {"vehicle": {"model": "unicycle"}, "trajectory": [{**pose, "speed": 1} for pose in arc]}
    first = kinoweld.correct({**request, "target": {"x": 9, "y": 6}}, time_limit=120)
    second = kinoweld.correct({**request, "trajectory": first, "target": {"x": 9, "y": 7}}, time_limit=120)
    assert second.trajectory.dtype.names == ("t", "x", "y", "heading", "speed")
    assert second.trajectory["y"][-1] == pytest.approx(7) and second._repr_svg_() is None
