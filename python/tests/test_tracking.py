import math
import pickle

import kinoweld
import pytest


def test_the_tracker_brings_a_displaced_car_to_the_goal(yard):
    yard["vehicle"] = "car"
    tracker = kinoweld.Tracker(yard, kinoweld.plan(yard).to_dict(), lag=0)
    state, period = {"x": 0, "y": 0.15, "heading": 0, "speed": 0, "steer": 0}, 0.01
    for k in range(10_000):
        accel, steer_rate = tracker.step(k * period, state)
        if tracker.status == "arrived":
            break
        speed, heading = state["speed"], state["heading"]
        turn_rate = speed * math.tan(state["steer"]) / 2.7
        rates = speed * math.cos(heading), speed * math.sin(heading), turn_rate, accel, steer_rate
        state = {name: value + period * rate for (name, value), rate in zip(state.items(), rates, strict=True)}
    assert tracker.status == "arrived" and math.hypot(state["x"] - 30, state["y"] - 2) < 0.03


def test_the_status_tells_of_a_wrong_place_until_there_is_a_plan_from_it(yard, refusal):
    tracker = kinoweld.Tracker({"vehicle": "caravan"}, kinoweld.plan(yard))
    other = kinoweld.plan({**yard, "start": {"x": 0, "y": 5, "heading": 0}})
    tracker.step(0, other.trajectory[0])
    assert tracker.status == "lost" and tracker.deviation > 4
    tracker.follow(other)
    tracker.step(0.05, other.trajectory[0])
    assert tracker.status == "tracking"
    assert refusal(tracker.step, 0, other.trajectory[0]) == ("invalid_request", "/t")
    assert refusal(tracker.step, 1, {"x": math.nan}) == ("invalid_request", "/state/x")
    assert refusal(tracker.step, 1, yard["start"]) == ("invalid_request", "/state/speed")
    assert refusal(kinoweld.Tracker, yard, other, lag=-1) == ("invalid_request", "/lag")
    assert refusal(kinoweld.Tracker, {}, other) == ("invalid_request", "/vehicle")


def test_a_simulation_counts_its_drives_and_draws_them(yard, refusal):
    plan = kinoweld.plan(yard)
    report = kinoweld.simulate(yard, plan, drives=5, seed=1)
    assert (report.drives, report.passed) == (5, 1) and "5 of 5 drives passed" in report._repr_svg_()
    assert report.to_dict()["deviation"]["max"] == pytest.approx(0.1, abs=0.1)
    assert pickle.loads(pickle.dumps(report)) == report
    assert kinoweld.simulate(yard, plan, drives=5, seed=1, position_scatter=5).passed < 1
    assert refusal(kinoweld.simulate, yard, plan, lags=1) == ("invalid_request", "/simulation/lags")
