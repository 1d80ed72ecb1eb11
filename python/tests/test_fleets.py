import math
import pickle

import kinoweld
import pytest


@pytest.fixture
def crossing(yard):
    members = [
        {"start": {"x": -10, "y": 8, "heading": 0}, "goal": {"x": 20, "y": 8, "heading": 0}},
        {"start": {"x": 4, "y": -8, "heading": 1.57}, "goal": {"x": 4, "y": 15, "heading": 1.57}},
    ]
    return {"vehicle": "car", "world": yard["world"], "fleet": members, "options": yard["options"]}


def test_a_fleet_is_planned_verified_simulated_and_drawn(crossing, refusal):
    answer = kinoweld.plan_fleet(crossing)
    assert answer.summary["makespan"] == max(plan.summary["duration"] for plan in answer.plans)
    assert kinoweld.verify_fleet(crossing, pickle.loads(pickle.dumps(answer)))
    assert kinoweld.verify_fleet(crossing, {**answer.to_dict(), "order": []}).violations[0]["members"] == [0, 1]
    assert kinoweld.simulate_fleet(crossing, answer, drives=3)["passed"] == 1
    assert "2 members" in answer.svg(animated=True) and answer.csv().startswith("member,")
    assert refusal(kinoweld.plan_fleet, {**crossing, "fleet": []}) == ("invalid_request", "/fleet")
    assert len(kinoweld.load("lorry-yard")["fleet"]) == 5


def test_a_running_fleet_is_planned_again_from_rows_and_plans(crossing):
    plans = kinoweld.plan_fleet(crossing).plans
    pairs = zip(crossing["fleet"], plans, strict=True)
    members = [{**member, "start": plan.trajectory[40], "previous": plan} for member, plan in pairs]
    again = kinoweld.plan_fleet({**crossing, "fleet": members})
    assert again.plans[0].trajectory[0]["x"] == plans[0].trajectory[40]["x"]


@pytest.mark.parametrize("kind", ["tracker", "pilot"])
def test_a_member_stands_at_its_hold_until_the_other_has_passed(crossing, kind):
    answer = kinoweld.plan_fleet(crossing)
    coordinator, rule = kinoweld.Coordinator(answer), answer.order[0]
    own, plan = {**crossing["fleet"][rule["then"]], "world": crossing["world"]}, answer.plans[rule["then"]]
    if kind == "tracker":
        driver = kinoweld.Tracker({"vehicle": "car"}, plan, lag=0)
    else:
        driver = kinoweld.Pilot("car", lag=0, blocking=True)
        driver.follow(own, plan)
    state, period = {**own["start"], "speed": 0, "steer": 0}, 0.02
    for k in range(3000):
        if k == 1200:
            assert (driver.status, coordinator.rule(rule["then"])) == ("held", rule) and driver.reached >= rule["held"]
            coordinator.report(rule["first"], 1e3)
        driver.hold(coordinator.hold(rule["then"]))
        accel, steer_rate = driver.step(k * period, state)
        speed, heading = state["speed"], state["heading"]
        turn_rate = speed * math.tan(state["steer"]) / 2.7
        rates = speed * math.cos(heading), speed * math.sin(heading), turn_rate, accel, steer_rate
        state = {name: value + period * rate for (name, value), rate in zip(state.items(), rates, strict=True)}
    assert driver.status == "arrived"
