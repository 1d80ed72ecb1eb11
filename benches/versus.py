"""Two builds by turns, or one build asked in two ways. Each figure is a geometric mean of median `total_ms`.

usage: versus.py corrections OLD NEW FILE...  the four requests, on the old build's plans
       versus.py styles KINOWELD FILE...      fastest against careful
       versus.py hints KINOWELD FILE...       planning again at each tenth of a plan, without and with `previous`
       versus.py jobs KINOWELD                fifty bays against the chosen one, and ten via points against their legs
       versus.py trains KINOWELD              three carts against twelve
       versus.py drives KINOWELD BATCH        a batch's car against a differential drive of its size
       versus.py crowds KINOWELD              fifty people with a hint, and ten times the people or their samples
"""

from __future__ import annotations

import json
import math
import os
import random
import subprocess
import sys
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

Json = dict[str, Any]
Planner = Callable[[Json], Json]
EFFORTS = ("first", "balanced")


@contextmanager
def service(binary: str, route: str = "plan", cores: int | None = None) -> Iterator[Planner]:
    command = [binary, "serve", "--listen", "127.0.0.1:0", "--workers", "1", "--log-format", "json"]
    if cores:
        command = ["taskset", "--cpu-list", ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores])), *command]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        assert process.stderr
        url = f"http://{json.loads(process.stderr.readline())['address']}/v1/{route}"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def plan(scenario: Json) -> Json:
            with opener.open(url, json.dumps(scenario).encode()) as answer:
                planned: Json = json.load(answer)
                return planned

        try:
            yield plan
        finally:
            process.kill()


def with_options(scenario: Json, **options: object) -> Json:
    return {**scenario, "options": {**scenario.get("options", {}), "time_limit": 60, **options}}


def report(title: str, planners: Sequence[Planner], pairs: Sequence[Sequence[Json]], seeds: int = 5) -> None:
    """Each pair has a request for each planner."""
    times: list[list[float]] = []
    durations: list[list[float]] = []
    for pair in pairs:
        sides = list(zip(planners, pair, strict=True))
        rounds = [[plan(with_options(request, seed=seed)) for plan, request in sides] for seed in range(seeds)]
        times.append([median(plans[side]["stats"]["total_ms"] for plans in rounds) for side in (0, 1)])
        durations.append([median(plans[side]["summary"]["duration"] for plans in rounds) for side in (0, 1)])
    (a, b), (c, d) = (map(geometric_mean, zip(*table, strict=True)) for table in (times, durations))
    print(f"{title}: {a:.2f} ms, {b:.2f} ms (x {b / a:.3f}); durations {c:.2f} s, {d:.2f} s (x {d / c:.3f})")


def read(files: Sequence[str | Path]) -> list[Json]:
    return [json.loads(Path(file).read_text()) for file in files]


def changes(scenario: Json, states: list[Json]) -> dict[str, Json]:
    """A request for each route that changes a plan. Lengths are in wheelbases."""
    unit, end, middle = scenario["vehicle"]["wheelbase"], states[-1], states[len(states) // 2]
    given = {"vehicle": scenario["vehicle"], "world": scenario["world"], "options": {"time_limit": 2}}
    target = {key: value for key, value in end.items() if key != "t"} | {"x": end["x"] + 0.03 * unit}
    left = (-math.sin(middle["heading"]), math.cos(middle["heading"]))
    aside = [middle[axis] + 0.33 * unit * part for axis, part in zip("xy", left, strict=True)]
    obstacles = [*given["world"].get("obstacles", []), {"type": "circle", "center": aside, "radius": 0.03 * unit}]
    return {
        "correct": given | {"trajectory": states, "target": target},
        "feedback": given | {"trajectory": states, "state": middle | {"y": middle["y"] + 0.003 * unit}},
        "gap-fill": given | {"first": states[: len(states) * 4 // 10], "second": states[len(states) // 2 :]},
        "repair": given | {"trajectory": states, "world": given["world"] | {"obstacles": obstacles}},
    }


def compare_corrections(binaries: list[str], scenarios: list[Json]) -> None:
    """Only the requests that both answer are timed."""

    def answers(change: Planner, request: Json) -> bool:
        try:
            return bool(change(request))
        except urllib.error.HTTPError:
            return False

    with service(binaries[0]) as plan:
        requests = [changes(scenario, plan(with_options(scenario))["trajectory"]) for scenario in scenarios]
    for route in requests[0]:
        with service(binaries[0], route) as old, service(binaries[1], route) as new:
            asked = [each[route] for each in requests]
            by_old, by_new = ([answers(change, request) for request in asked] for change in (old, new))
            shared = [[request] * 2 for request, *both in zip(asked, by_old, by_new, strict=True) if all(both)]
            report(f"{route}, {sum(by_old)} and {sum(by_new)} of {len(asked)} answered", [old, new], shared)


def replans(plan: Planner, scenario: Json) -> Iterator[list[Json]]:
    states = plan(with_options(scenario))["trajectory"]
    for tenth in range(1, 10):
        state = next(state for state in states if state["t"] >= tenth / 10 * states[-1]["t"])
        again = {**scenario, "start": {key: value for key, value in state.items() if key != "t"}}
        yield [again, {**again, "previous": states}]


def bays(plan: Planner, effort: str) -> None:
    """Two rows along an aisle. The first bays are taken, and half of the others."""
    places = [(2.8 * (index // 2), 1 if index % 2 else -1) for index in range(50)]
    goals = [{"x": x, "y": 7.6 * side, "heading": -side * math.pi / 2} for x, side in places]
    taken = places[:8] + random.Random(0).sample(places[8:], 21)
    cars = [{"type": "box", "center": [x, 6.3 * side], "size": [1.9, 4.5]} for x, side in taken]
    world = {"bounds": {"min": [-20, -9], "max": [75, 9]}, "obstacles": cars}
    park = with_options({"vehicle": "car", "world": world, "start": {"x": -14, "y": 0, "heading": 0}}, effort=effort)
    chosen = goals[plan(with_options({**park, "goals": goals}, effort="balanced"))["summary"]["goal"]]
    report(f"one bay and fifty, {effort}", [plan, plan], [[{**park, "goal": chosen}, {**park, "goals": goals}]], 15)


def round_trip(plan: Planner, effort: str, vehicle: str) -> None:
    """Ten points among pillars. The legs run between the states in which the whole plan passes them."""
    draw = random.Random(0)
    via = [{"x": 24.0 * index, "y": draw.uniform(-7, 7)} for index in range(1, 11)]
    centres = [[24 * index + 12, y + draw.uniform(-1, 1)] for index in range(10) for y in (-9, 0, 9)]
    pillars = [{"type": "circle", "center": centre, "radius": 1.3} for centre in centres]
    world = {"bounds": {"min": [-10, -16], "max": [260, 16]}, "obstacles": pillars}
    ends = {"start": {"x": 0, "y": 0, "heading": 0}, "goal": {**via[-1], "heading": 0}}
    whole = with_options({"vehicle": vehicle, "world": world, **ends, "via": via}, effort=effort)
    states = plan(with_options(whole, effort="balanced"))["trajectory"]
    passed = [min(states, key=lambda at: math.dist((at["x"], at["y"]), (to["x"], to["y"]))) for to in via]
    stops = [ends["start"], *({key: at[key] for key in at.keys() - {"t", "speed"}} for at in passed)]
    stops[-1] = ends["goal"]
    legs = [{**whole, "via": [], "start": start, "goal": goal} for start, goal in pairwise(stops)]

    def took(scenario: Json) -> float:
        return float(median(plan(with_options(scenario, seed=seed))["stats"]["total_ms"] for seed in range(5)))

    apart, together = sum(map(took, legs)), took(whole)
    print(f"ten legs and one round, {vehicle}, {effort}: {apart:.2f} ms, {together:.2f} ms (x {together / apart:.3f})")


def trains(plan: Planner, effort: str) -> None:
    """Routes between the stands of an apron, which has room for the longer train."""
    tug = {"wheelbase": 1.5, "body": {"front": 2.1, "rear": 0.5, "width": 1.3}}
    limits = {"speed": 3, "reverse_speed": 0, "accel": 0.6, "steer": 0.6, "steer_rate": 0.6}
    cart = {"hitch_offset": 0.6, "length": 2, "body": {"front": 1.5, "rear": 0.4, "width": 1.3}, "max_hitch_angle": 1.2}
    stands = [{"type": "box", "center": [x, y], "size": [22, 16]} for x in (40, 90) for y in (22, 62)]
    world = {"bounds": {"min": [-45, -20], "max": [170, 110]}, "obstacles": stands}
    goals = [(65, 95, math.pi / 2), (130, 42, 0), (-20, 42, math.pi), (140, 85, 0), (10, 88, math.pi)]
    for name, tolerance in (("exactly", {}), ("within 0.05 rad", {"hitch_angle": 0.05})):
        pairs = []
        for x, y, heading in goals:
            goal = {"x": x, "y": y, "heading": heading, "tolerance": tolerance}
            ends = {"start": {"x": 0, "y": 0, "heading": 0}, "goal": goal}
            rigs = [{**tug, "limits": limits, "trailers": [cart] * count} for count in (3, 12)]
            pairs.append([with_options({"vehicle": rig, "world": world, **ends}, effort=effort) for rig in rigs])
        report(f"three carts and twelve, in line {name}, {effort}", [plan, plan], pairs, 3)


def drives(plan: Planner, effort: str, batch: Json) -> None:
    car, world = batch["vehicle"], batch["world"]
    limits = {name: limit for name, limit in car["limits"].items() if not name.startswith("steer")}
    robot = {"model": "differential", "body": car["body"], "limits": limits | {"turn_rate": 1, "turn_accel": 1.5}}
    pairs = [
        [with_options({"world": world, **query, "vehicle": vehicle}, effort=effort) for vehicle in (car, robot)]
        for query in batch["pairs"]
    ]
    report(f"a car and a differential drive, {effort}", [plan, plan], pairs)


def square(people: int, samples: int, now: float = 0) -> Json:
    """A forklift has 30 m to go. Fifty people walk about it, and each further fifty in a square of their own."""
    draw = random.Random(0)
    moving: list[Json] = []
    while len(moving) < people:
        x, y = draw.uniform(0, 30), draw.uniform(-12, 12) + 30 * (len(moving) // 50)
        heading, turn, speed = draw.uniform(0, math.tau), draw.uniform(-0.05, 0.05), draw.uniform(0.5, 1.4)
        times = [25 * k / (samples - 1) for k in range(samples)]
        ways = [(t, speed * (t - 12), heading + turn * t) for t in times]
        track = [{"t": t - now, "x": x + far * math.cos(to), "y": y + far * math.sin(to)} for t, far, to in ways]
        if all(math.hypot(at["x"], at["y"]) > 3 for at in track):
            moving.append({"body": {"radius": 0.3}, "track": track, "leaves": True})
    world = {"bounds": {"min": [-5, -12], "max": [35, 12 + 30 * (people // 50 - 1)]}, "moving": moving}
    ends = {"start": {"x": 0, "y": 0, "heading": 0}, "goal": {"x": 30, "y": 0, "heading": 0}}
    return {"vehicle": "forklift", "world": world, **ends}


def crowds(plan: Planner, effort: str) -> None:
    usual = with_options(square(50, 60), effort=effort)
    for title, larger in (("people", square(500, 60)), ("samples", square(50, 600))):
        report(f"ten times the {title}, {effort}", [plan, plan], [[usual, with_options(larger, effort=effort)]], 15)
    states, pairs = plan(with_options(usual, effort="balanced", style="careful"))["trajectory"], []
    for state in states[len(states) // 10 : -len(states) // 5 : len(states) // 10]:
        start = {key: value for key, value in state.items() if key != "t"}
        again = with_options({**square(50, 60, state["t"]), "start": start}, effort=effort, style="careful")
        pairs.append([again, {**again, "previous": states}])
    report(f"among fifty people, without and with a hint, {effort}", [plan, plan], pairs)


def main() -> None:
    match sys.argv[1:]:
        case ["corrections", old, new, *files]:
            compare_corrections([old, new], read(files))
        case ["styles", binary, *files]:
            with service(binary) as plan:
                for effort in EFFORTS:
                    pairs = [
                        [with_options(scenario, effort=effort, style=style) for style in ("fastest", "careful")]
                        for scenario in read(files)
                    ]
                    report(f"fastest and careful, {effort}", [plan, plan], pairs)
        case ["hints", binary, *files]:
            with service(binary) as plan:
                pairs = [pair for scenario in read(files) for pair in replans(plan, scenario)]
                report("without and with a hint", [plan, plan], pairs, 1)
        case ["jobs", binary]:
            with service(binary) as plan:
                for effort in EFFORTS:
                    bays(plan, effort)
                    for vehicle in ("forklift", "tugger-train"):
                        round_trip(plan, effort, vehicle)
        case ["trains", binary]:
            with service(binary) as plan:
                for effort in EFFORTS:
                    trains(plan, effort)
        case ["drives", binary, batch]:
            with service(binary) as plan:
                for effort in EFFORTS:
                    drives(plan, effort, read([batch])[0])
        case ["crowds", binary]:
            with service(binary) as plan:
                for effort in EFFORTS:
                    crowds(plan, effort)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
