#!/usr/bin/env python3
"""Change kinoweld's own plans on the command line, and have an independent referee judge each answer.

Fails if any answer is inadmissible, if feedback fails from a state on its plan, or if it fails from more than
1 % of the disturbed states of careful plans.
"""

from __future__ import annotations

import argparse
import importlib
import json
import math
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from types import ModuleType
from typing import Any

Json = dict[str, Any]

SOLVERS = ("deformation", "optimiser", "planner")
# Lengths are in widths of the vehicle, and the speed in top speeds.
NOISE = {"position": 0.005, "angle": 0.003, "speed": 0.005}
TOLERANCE = {"position": 0.06, "heading": 0.04, "hitch_angle": 0.04, "steer": 0.1}
MOVED = 0.06
POST = 0.05
# The program's words for a request that has no answer, whatever the method.
IMPOSSIBLE = ("at the target", "in this state", "final state", "may not change")
REQUIRED = {
    ("feedback on the plan", "fastest"): 1.0,
    ("feedback on the plan", "careful"): 1.0,
    ("feedback, disturbed", "careful"): 0.99,
}


@dataclass
class Trial:
    kind: str
    command: str
    request: Json
    start: Json
    goal: Json
    #: The time that the plan took from `start` on.
    planned: float


def run(binary: Path, command: str, request: Json) -> Json | str:
    """The answer, or why there is none."""
    body = json.dumps(request)
    done = subprocess.run([binary, command, "-"], input=body, capture_output=True, text=True, check=False)
    return done.stderr.strip() if done.returncode else dict(json.loads(done.stdout))


def disturbed(state: Json, width: float, top_speed: float, dice: Random) -> Json:
    def noise(size: float) -> float:
        return size * min(2, max(-2, dice.gauss()))

    sizes = dict.fromkeys(["x", "y"], NOISE["position"] * width) | dict.fromkeys(["heading", "steer"], NOISE["angle"])
    sizes["speed"] = min(NOISE["speed"] * top_speed, abs(state["speed"]) / 2)
    hitches = [angle + noise(NOISE["angle"]) for angle in state["hitch_angles"]]
    return state | {key: state[key] + noise(size) for key, size in sizes.items()} | {"hitch_angles": hitches}


def trials(scenario: Json, plan: list[Json], width: float, dice: Random) -> Iterator[Trial]:
    """One request of each kind."""
    start, end, way = plan[0], plan[-1], dice.uniform(0, math.tau)
    target = end | {"x": end["x"] + MOVED * width * math.cos(way), "y": end["y"] + MOVED * width * math.sin(way)}
    del target["t"]
    yield Trial("correct", "correct", {"trajectory": plan, "target": target}, start, target, end["t"])

    state = dice.choice(plan)
    request, left = {"trajectory": plan, "state": state}, end["t"] - state["t"]
    yield Trial("feedback on the plan", "feedback", request, state, end, left)
    state = disturbed(state, width, scenario["vehicle"]["limits"]["speed"], dice)
    tolerance = {"tolerance": TOLERANCE | {"position": TOLERANCE["position"] * width}}
    yield Trial("feedback, disturbed", "feedback", request | {"state": state} | tolerance, state, end | tolerance, left)

    at, aside = plan[int(dice.uniform(0.3, 0.7) * len(plan))], dice.choice([-0.5, 0.5]) * width
    centre = [at["x"] - aside * math.sin(at["heading"]), at["y"] + aside * math.cos(at["heading"])]
    obstacles = [*scenario["world"].get("obstacles", []), {"type": "circle", "center": centre, "radius": POST * width}]
    request = {"trajectory": plan, "world": scenario["world"] | {"obstacles": obstacles}}
    yield Trial("repair", "repair", request, start, end, end["t"])

    cut = int(dice.uniform(0.3, 0.6) * len(plan))
    request = {"first": plan[:cut], "second": plan[cut + len(plan) // 10 :]}
    yield Trial("gap-fill", "gap-fill", request, start, end, end["t"])


def outcomes(referee: ModuleType, binary: Path, file: Path, style: str, count: int) -> Iterator[tuple[str, str, float]]:
    """For each request on one scenario's plan: its kind, how it went, and how much later than planned it ends."""
    scenario = json.loads(file.read_text())
    vehicle, options = scenario["vehicle"], {"style": style}
    plan = run(binary, "plan", scenario | {"options": options})
    if isinstance(plan, str):
        print(f"{file.stem}, {style}: {plan}", file=sys.stderr)
        return
    width = float(referee.np.ptp(referee.outline(vehicle["body"])[:, 1]))
    for seed in range(count):
        for trial in trials(scenario, plan["trajectory"], width, Random(f"{file.stem} {seed}")):
            request = {"vehicle": vehicle, "world": scenario["world"], "options": options} | trial.request
            answer, name = run(binary, trial.command, request), f"{file.stem}, {style}, seed {seed}, {trial.kind}"
            if isinstance(answer, str):
                if not any(words in answer for words in IMPOSSIBLE):
                    print(f"{name}: {answer}", file=sys.stderr)
                    yield trial.kind, "refused", 0
                continue
            asked = {"start": trial.start, "goal": trial.goal, "options": {"recover": trial.command == "feedback"}}
            if faults := referee.judge({"vehicle": vehicle, "world": request["world"]} | asked, answer):
                print(f"{name}: {faults}", file=sys.stderr)
            late = (answer["summary"]["duration"] - trial.planned) / plan["summary"]["duration"]
            yield trial.kind, "inadmissible" if faults else answer["solver"], late


def is_suitable(scenario: Json) -> bool:
    """The trials are for steered vehicles in a still world, and the referee knows no presets."""
    vehicle = scenario["vehicle"]
    return isinstance(vehicle, dict) and vehicle.get("model") != "differential" and "moving" not in scenario["world"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds referee/referee.py")
    parser.add_argument("binary", type=Path, help="the kinoweld command")
    parser.add_argument("folders", type=Path, nargs="*", help="more scenarios, beside those in scenarios/")
    parser.add_argument("--trials", type=int, default=5, help="requests of each kind for each plan")
    arguments = parser.parse_args()
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(arguments.shared / "referee"))
    referee, passed = importlib.import_module("referee"), True
    folders = [Path(__file__).parents[2] / "scenarios", *arguments.folders]
    files = [file for folder in folders for file in sorted(folder.glob("*.json"))]
    files = [file for file in files if is_suitable(json.loads(file.read_text()))]
    print(f"{len(files)} scenarios of steered vehicles in a still world")
    print("style    request               asked  deformation  optimiser  planner  refused  inadmissible  latest")
    for style in ("fastest", "careful"):
        tallies: dict[str, Counter[str]] = defaultdict(Counter)
        latest: dict[str, float] = defaultdict(float)
        for file in files:
            for kind, outcome, late in outcomes(referee, arguments.binary, file, style, arguments.trials):
                tallies[kind][outcome] += 1
                latest[kind] = max(latest[kind], late)
        for kind, tally in sorted(tallies.items()):
            cells = "  ".join(f"{tally[name]:{len(name)}}" for name in (*SOLVERS, "refused", "inadmissible"))
            print(f"{style}  {kind:20}  {tally.total():5}  {cells}  {latest[kind]:+6.0%}", flush=True)
            answered = sum(tally[solver] for solver in SOLVERS)
            passed = passed and not tally["inadmissible"] and answered >= REQUIRED.get((kind, style), 0) * tally.total()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
