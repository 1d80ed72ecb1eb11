import json
import math

import kinoweld
import pytest

PERIOD = 0.05


def drive(pilot, yard, rows=None):
    """A car that steers 6 % less than it says, from the yard's start. Returns where it ends."""
    state, rates = {**yard["start"], "speed": 0, "steer": 0}, [0, 0]
    for k in range(3000):
        command = pilot.step(k * PERIOD, state)
        if rows is not None:
            rows.append([k * PERIOD, *state.values(), *command])
        if pilot.status in ("arrived", "no_plan"):
            break
        for _ in range(10):
            rates = [rate + (told - rate) * PERIOD / 10 / 0.15 for rate, told in zip(rates, command, strict=True)]
            speed, heading = state["speed"], state["heading"]
            turn_rate = speed * math.tan(0.94 * state["steer"]) / 2.7
            slopes = speed * math.cos(heading), speed * math.sin(heading), turn_rate, *rates
            state = {name: state[name] + PERIOD / 10 * slope for name, slope in zip(state, slopes, strict=True)}
    return state


def test_a_job_is_done_and_what_was_learnt_is_also_found_in_its_recording(yard, tmp_path):
    pilot, rows = kinoweld.Pilot("car", blocking=True), []
    pilot.go({name: yard[name] for name in ("world", "goal", "options")})
    end = drive(pilot, yard, rows)
    assert pilot.status == "arrived" and math.hypot(end["x"] - 30, end["y"] - 2) < 0.1
    assert pilot.plans > 0 and pilot.plan.summary["duration"] > 0 and pilot.failure is None
    assert pilot.calibration["steer_gain"]["value"] == pytest.approx(0.94, abs=0.02)

    (tmp_path / "car.json").write_text(json.dumps(pilot.vehicle))
    assert kinoweld.Pilot(tmp_path / "car.json").calibration["steer_gain"]["value"] == pytest.approx(0.94, abs=0.02)
    lines = ["t,x,y,heading,speed,steer,accel,steer_rate", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "drive.csv").write_text("\n".join(lines))
    calibration = kinoweld.calibrate(tmp_path / "drive.csv", "car")["calibration"]
    assert calibration["steer_gain"]["value"] == pytest.approx(0.94, abs=0.02)


def test_it_says_why_it_does_not_move(yard, refusal):
    pilot = kinoweld.Pilot("car", blocking=True)
    pilot.go(yard)
    pilot.see({**yard["world"], "obstacles": [{"type": "circle", "center": [30, 2], "radius": 1}]})
    drive(pilot, yard)
    assert (pilot.status, pilot.failure.code) == ("no_plan", "goal_in_collision")
    for state in (None, {"x": math.nan}, {"x": "here"}):
        assert all(map(math.isfinite, pilot.step(0.05, state))) and pilot.status == "bad_state"
    assert refusal(pilot.forget_trailer, 0) == ("invalid_request", "/trailer")
    assert refusal(pilot.load, {"delay": {"value": -1}}) == ("invalid_request", "/calibration/delay/value")
    assert refusal(kinoweld.Pilot, "car", lag=-1) == ("invalid_request", "/lag")


def test_a_simulation_drives_the_pilot_on_a_flawed_vehicle(yard):
    plan = kinoweld.plan(yard)
    assert kinoweld.simulate(yard, plan, drives=4, flaws=1.5).passed < 1
    assert kinoweld.simulate(yard, plan, drives=4, flaws=1.5, pilot=True).passed == 1


def test_a_differential_drive_has_its_own_fields_and_is_driven_by_them(yard):
    job = {**yard, "vehicle": "robot", "goal": {"x": -3, "y": 2, "heading": 2}}
    plan = kinoweld.plan(job)
    assert "turn_rate" in plan.trajectory.dtype.names and plan.commands.dtype.names[-1] == "turn_accel"
    pilot, state = kinoweld.Pilot("robot", lag=0.01, blocking=True), {**yard["start"], "speed": 0, "turn_rate": 0}
    pilot.go(job)
    for k in range(int(2 * plan.summary["duration"] / PERIOD)):
        command = pilot.step(k * PERIOD, state)
        for _ in range(10):
            speed, heading = state["speed"], state["heading"]
            slopes = speed * math.cos(heading), speed * math.sin(heading), state["turn_rate"], *command
            state = {name: state[name] + PERIOD / 10 * slope for name, slope in zip(state, slopes, strict=True)}
    assert pilot.status == "arrived" and math.hypot(state["x"] + 3, state["y"] - 2) < 0.05
