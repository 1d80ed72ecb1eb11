import copy
import json
import pickle
import re
import subprocess
import sys
from xml.etree import ElementTree

import kinoweld
import numpy as np
import pytest


def test_a_plan_ends_at_the_goal_and_its_arrays_are_its_json(yard):
    before = copy.deepcopy(yard)
    plan = kinoweld.plan(yard, seed=3)
    fields = plan.to_dict()
    assert yard == before and fields == json.loads(json.dumps(fields))
    assert [plan.summary, plan.stats, plan.joins] == [fields["summary"], fields["stats"], fields["joins"]]
    for name, array in ("trajectory", plan.trajectory), ("commands", plan.commands):
        assert array.dtype.names == tuple(fields[name][0])
        for column in array.dtype.names:
            assert array[column].tolist() == [row[column] for row in fields[name]]
    assert plan.trajectory[["x", "y", "heading"]][-1].tolist() == pytest.approx((30, 2, 0), abs=1e-6)


def test_a_car_that_stays_put_has_one_state_and_no_hitch_angles(yard):
    plan = kinoweld.plan({**yard, "vehicle": "car", "goal": yard["start"]})
    assert (plan.trajectory["hitch_angles"].shape, plan.commands["accel"].shape) == ((1, 0), (0,))


def test_keywords_override_the_options(yard):
    assert kinoweld.plan(yard).commands["duration"].max() > 0.021
    assert kinoweld.plan(yard, dt=0.02).commands["duration"].max() < 0.021


def test_verify_takes_a_plan_in_any_form_and_names_the_broken_promise(yard, tmp_path):
    plan = kinoweld.plan(yard)
    (tmp_path / "plan.json").write_text(json.dumps(plan.to_dict()))
    for form in plan, plan.to_dict(), tmp_path / "plan.json", pickle.loads(pickle.dumps(plan)):
        assert kinoweld.verify(yard, form)
    yard["world"]["obstacles"].append({"type": "polyline", "points": np.array([[20, -15], [20, 20]])})
    verdict = kinoweld.verify(yard, plan)
    assert not verdict and verdict.violations[0]["promise"] == "collision"


def test_planning_again_takes_a_row_and_a_plan_an_array_or_poses(yard):
    plan = kinoweld.plan(yard)
    states = plan.trajectory
    again = {**yard, "start": states[len(states) // 3]}

    def hinted(previous):
        return kinoweld.plan({**again, "previous": previous}, seed=9).to_dict()["trajectory"]

    assert hinted(plan) == hinted(states) == hinted(plan.to_dict()["trajectory"]) != hinted(None)
    poses = np.column_stack([states["x"], states["y"], states["heading"]])
    assert hinted(poses) == hinted([{"x": x, "y": y, "heading": heading} for x, y, heading in poses])


def test_errors_have_a_code_and_a_pointer(yard, refusal):
    endless = []
    endless.append(endless)
    cases = [
        ({"goal": {"x": 12, "y": 0, "heading": 0}}, "goal_in_collision", "/goal"),
        ({"goal": {"x": 1, "y": 0}}, "invalid_request", "/goal/heading"),
        ({"options": {"margin": np.float32("nan")}}, "invalid_request", "/options/margin"),
        ({"options": {"seed": 10**30}}, "invalid_request", "/options/seed"),
        ({"options": {"time_limit": 601}}, "too_large", "/options/time_limit"),
        ({"world": {"obstacles": [{"type": {1}}]}}, "invalid_request", "/world/obstacles/0/type"),
        ({"start": {1: 2}}, "invalid_request", "/start"),
        ({"description": endless}, "invalid_request", "/description" + "/0" * 32),
    ]
    for change, code, pointer in cases:
        assert refusal(kinoweld.plan, {**yard, **change}) == (code, pointer)
    assert refusal(kinoweld.plan, 5) == ("invalid_request", None)
    assert refusal(kinoweld.verify, yard, {"trajectory": []}) == ("invalid_request", "/plan/commands")
    with pytest.raises(kinoweld.KinoweldError, match="at /options/sead: .* did you mean `seed`") as caught:
        kinoweld.plan(yard, sead=1)
    assert vars(pickle.loads(pickle.dumps(caught.value))) == vars(caught.value)


def test_a_notebook_gets_a_drawing_in_which_a_name_stays_text(yard, refusal):
    name = "<script>alert(1)</script> & co"
    plan = kinoweld.plan({**yard, "name": name})
    drawing = ElementTree.fromstring(plan._repr_svg_())
    assert drawing.findtext("{*}title") == name and drawing.find(".//{*}script") is None
    assert "animateTransform" in plan.svg(animated=True) and len(plan.svg(plots=False)) < len(plan.svg())
    loaded = kinoweld.Plan(plan.to_dict())
    assert loaded._repr_svg_() is None and refusal(loaded.svg) == ("invalid_request", None)


def test_the_manual_runs(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL):
        exec(block, names)
    assert names["plan"].summary["length"] > 0 and names["tracker"].status == "arrived"


def test_a_forked_process_plans_the_same_without_its_parents_threads(yard):
    script = f"""
import os, kinoweld
before = kinoweld.plan({yard!r}).summary
if os.fork() == 0:
    os._exit(0 if kinoweld.plan({yard!r}).summary == before else 1)
assert os.wait()[1] == 0
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
