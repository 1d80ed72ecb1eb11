#!/usr/bin/env python3
"""Change random trajectories on the command line, and have an independent referee judge each answer.

Fails if any answer is inadmissible, or if fewer than 95 % of the requests of any kind succeed.
"""

from __future__ import annotations

import argparse
import importlib
import json
import math
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from types import ModuleType
from typing import Any

Json = dict[str, Any]

DT = 0.05
LOCK = 0.55
REQUIRED = 0.95


def vehicle(trailers: int) -> Json:
    body = {"front": 2.4, "rear": 0.9, "width": 1.8}
    return {
        "wheelbase": 2.8,
        "body": {"front": 3.7, "rear": 1.0, "width": 1.9},
        "limits": {"speed": 4, "reverse_speed": 2, "accel": 1.2, "steer": LOCK, "steer_rate": 0.5},
        "trailers": [{"hitch_offset": 0.5, "length": 3.2, "body": body, "max_hitch_angle": 1.2}] * trailers,
    }


def trajectory(referee: ModuleType, rig: Json, dice: Random) -> list[Json]:
    """20 to 60 m forward, within 60 % of the steering lock. Half start at rest, and half end at rest."""
    cruise, length = dice.uniform(1.5, 3), dice.uniform(20, 60)
    speeds = [dice.choice([0, cruise])] + [cruise * dice.uniform(0.8, 1.2) for _ in range(round(length / 3.5 / cruise))]
    speeds.append(dice.choice([0, cruise]))
    # Legs of equal duration, which is chosen to give the length.
    steps = math.ceil(length / (sum(speeds) - (speeds[0] + speeds[-1]) / 2) / DT)
    dt = length / (sum(speeds) - (speeds[0] + speeds[-1]) / 2) / steps
    pose = referee.np.array([0, 0, dice.uniform(-3, 3)] + [0] * len(rig["trailers"]))
    rows, steer = [(pose, speeds[0], 0.0)], 0.0
    for speed, next_speed in zip(speeds, speeds[1:], strict=False):
        next_steer = dice.uniform(-0.6, 0.6) * LOCK
        duration = steps * dt
        accel, rate = (next_speed - speed) / duration, (next_steer - steer) / duration
        poses = referee.drive(rig, rows[-1][0], speed, steer, accel, rate, duration, steps)
        for step in range(1, steps + 1):
            left = 1 - step / steps
            rows.append(
                (poses[step], next_speed + left * (speed - next_speed), next_steer + left * (steer - next_steer))
            )
        steer = next_steer
    return [
        {"t": k * dt, "x": at[0], "y": at[1], "heading": at[2], "speed": v, "steer": s, "hitch_angles": list(at[3:])}
        for k, (at, v, s) in enumerate(rows)
    ]


def shifted(states: list[Json], metres: float, dice: Random) -> list[Json]:
    way = dice.uniform(0, math.tau)
    return [at | {"x": at["x"] + metres * math.cos(way), "y": at["y"] + metres * math.sin(way)} for at in states]


def requests(given: list[Json], dice: Random) -> Iterator[tuple[str, Json, Json, Json]]:
    """Each subcommand, its request, and the states that its answer must start and end in."""

    def somewhere(low: float, high: float) -> int:
        return int(dice.uniform(low, high) * len(given))

    target = shifted(given[-1:], 1, dice)[0] | {"heading": given[-1]["heading"] + dice.choice([-0.1, 0.1])}
    del target["t"]
    yield "correct", {"trajectory": given, "target": target}, given[0], target
    on_path = given[somewhere(0.4, 0.6)]
    world = {"obstacles": [{"type": "circle", "center": [on_path["x"], on_path["y"]], "radius": 0.15}]}
    yield "repair", {"trajectory": given, "world": world}, given[0], given[-1]
    pushed = shifted([given[somewhere(0, 0.5)]], 0.3, dice)[0]
    yield "feedback", {"trajectory": given, "state": pushed}, pushed, given[-1]
    cut = somewhere(0.3, 0.6)
    second = shifted(given[cut + somewhere(0.03, 0.2) :], 0.5, dice)
    yield "gap-fill", {"first": given[:cut], "second": second}, given[0], second[-1]


def trial(referee: ModuleType, binary: Path, rig: Json, seed: int) -> Iterator[tuple[str, str]]:
    """Each subcommand, and how it went: the solver, `refused` or `inadmissible`."""
    dice = Random(seed)
    for command, request, start, goal in requests(trajectory(referee, rig, dice), dice):
        text = json.dumps(request | {"vehicle": rig, "options": {"effort": "first"}})
        done = subprocess.run([binary, command, "-"], input=text, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            print(f"seed {seed}, {command}: {done.stderr.strip()}", file=sys.stderr)
            yield command, "refused"
            continue
        answer = json.loads(done.stdout)
        faults = referee.judge(
            {"vehicle": rig, "world": request.get("world", {}), "start": start, "goal": goal}, answer
        )
        if faults:
            print(f"seed {seed}, {command}: {faults}", file=sys.stderr)
        yield command, "inadmissible" if faults else answer["solver"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds referee/referee.py")
    parser.add_argument("binary", type=Path, help="the kinoweld command")
    parser.add_argument("--trials", type=int, default=100, help="trajectories for each rig")
    arguments = parser.parse_args()
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(arguments.shared / "referee"))
    referee, passed = importlib.import_module("referee"), True
    print("trailers  request   deformation  optimiser  planner  refused  inadmissible")
    for trailers in range(3):
        rig, seeds = vehicle(trailers), range(arguments.trials)
        tally = Counter(outcome for seed in seeds for outcome in trial(referee, arguments.binary, rig, seed))
        for command in ("correct", "repair", "feedback", "gap-fill"):
            deformed, mended, planned, refused, bad = (
                tally[command, kind] for kind in ("deformation", "optimiser", "planner", "refused", "inadmissible")
            )
            print(
                f"{trailers:8}  {command:8}  {deformed:11}  {mended:9}  {planned:7}  {refused:7}  {bad:12}", flush=True
            )
            passed = passed and bad == 0 and deformed + mended + planned >= REQUIRED * arguments.trials
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
