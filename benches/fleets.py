"""Random fleets: how many are planned in time, how time and memory grow, and how they fare when members stall.

usage: fleets.py rates KINOWELD [INSTANCES]   cars among posts, each within its time limit
       fleets.py sites KINOWELD               semi-trailers in a yard, and robots in a warehouse
       fleets.py scaling KINOWELD             ten times the cars on ten times the area (needs GNU time)
       fleets.py stalls KINOWELD DRIVES       simulated drives of small fleets of all three kinds
"""

from __future__ import annotations

import json
import math
import random
import subprocess
import sys
import tempfile
from statistics import median
from typing import Any

from versus import EFFORTS, with_options

Json = dict[str, Any]
# The car of the CL-CBS benchmark.
CAR = {
    "wheelbase": 1,
    "body": {"front": 2, "rear": 1, "width": 2},
    "limits": {"speed": 1, "accel": 2, "steer": 0.321751, "steer_rate": 1},
}


def pose(x: float, y: float, heading: float) -> Json:
    return {"x": x, "y": y, "heading": heading}


def cars(count: int, side: float, seed: int, posts: int | None = None, trip: float | None = None) -> Json:
    """As CL-CBS draws them: ends two lengths apart and along the axes, and trips of a quarter to half of the side."""
    draw, longest = random.Random(seed), trip or side / 2
    centres = [(draw.uniform(0, side), draw.uniform(0, side)) for _ in range(posts or round(side / 2))]

    def place(taken: list[tuple[float, float]], origin: Json | None) -> Json:
        while True:
            x, y, heading = draw.uniform(2, side - 2), draw.uniform(2, side - 2), draw.randrange(4) * math.pi / 2
            middle = (x + math.cos(heading) / 2, y + math.sin(heading) / 2)
            if origin and not longest / 2 < math.dist((x, y), (origin["x"], origin["y"])) < longest:
                continue
            if all(math.dist(middle, at) > 2.7 for at in centres) and all(math.dist(middle, at) > 5.7 for at in taken):
                taken.append(middle)
                return pose(x, y, heading)

    starts: list[tuple[float, float]] = []
    goals: list[tuple[float, float]] = []
    members = [{"start": (start := place(starts, None)), "goal": place(goals, start)} for _ in range(count)]
    obstacles = [{"type": "circle", "center": centre, "radius": 0.8} for centre in centres]
    world = {"bounds": {"min": [-2.24] * 2, "max": [side + 2.24] * 2}, "obstacles": obstacles}
    return {"vehicle": CAR, "world": world, "fleet": members}


def yard(count: int, seed: int) -> Json:
    """Half back up to the doors along one side from a row of bays opposite, and half leave doors for those bays."""
    draw = random.Random(seed)
    doors, bays = (draw.sample(range(count + 4), count) for _ in range(2))
    members = []
    for index, (door, bay) in enumerate(zip(doors, bays, strict=True)):
        docked, parked = pose(5 * door, 14, math.pi / 2), pose(5 * bay, 66, -math.pi / 2)
        members.append({"start": parked, "goal": docked} if index % 2 else {"start": docked, "goal": parked})
    world = {"bounds": {"min": [-25, 0], "max": [5 * count + 40, 80]}}
    return {"vehicle": "semi-trailer", "world": world, "fleet": members}


def warehouse(count: int, seed: int) -> Json:
    """Blocks of racks with aisles of 3 m. Each robot goes from one rack's face to another's."""
    draw, across = random.Random(seed), math.ceil(math.sqrt(count / 2))
    racks = [(11 * column, 5 * row) for column in range(across) for row in range(2 * across)]
    faces = [pose(x + along, y + 1.55, 0) for x, y in racks for along in (-2, 2)]
    ends = draw.sample(faces, 2 * count)
    obstacles = [{"type": "box", "center": centre, "size": [8, 2]} for centre in racks]
    world = {"bounds": {"min": [-7, -4], "max": [11 * across - 4, 10 * across - 1]}, "obstacles": obstacles}
    members = [{"start": start, "goal": goal} for start, goal in zip(ends[:count], ends[count:], strict=True)]
    return {"vehicle": "robot", "world": world, "fleet": members}


def run(command: list[str], request: Json) -> tuple[Json | None, str]:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(request, file)
        file.flush()
        done = subprocess.run([*command, file.name], capture_output=True, text=True, check=False)
    return None if done.returncode else json.loads(done.stdout), done.stderr.strip()


def rates(binary: str, instances: int) -> None:
    for count, side, limit in ((25, 50, 1), (70, 100, 3), (100, 100, 4)):
        fleets = [with_options(cars(count, side, seed), time_limit=limit) for seed in range(instances)]
        answers = [answer for fleet in fleets if (answer := run([binary, "fleet"], fleet)[0])]
        first = [answer["stats"]["first_solution_ms"] for answer in answers]
        print(f"{count} cars on {side} m: {len(answers)} of {instances} within {limit} s;", end=" ")
        print(f"all placed in a median of {median(first):.0f} ms, and at most {max(first):.0f}", flush=True)


def sites(binary: str) -> None:
    for name, fleet in (("20 semi-trailers", yard(20, 0)), ("300 robots", warehouse(300, 0))):
        for effort in EFFORTS:
            answer, error = run([binary, "fleet"], with_options(fleet, effort=effort))
            said = answer and f"{answer['stats']['total_ms']:.0f} ms, {answer['summary']}, {len(answer['order'])} rules"
            print(f"{name}, {effort}: {said or error}", flush=True)


def scaling(binary: str) -> None:
    def measure(effort: str, count: int, seed: int) -> tuple[float, float]:
        fleet = with_options(cars(count, 100 * math.sqrt(count / 50), seed, count, 50), effort=effort)
        answer, said = run(["time", "-f", "%M", binary, "fleet"], fleet)
        return (answer["stats"]["total_ms"], int(said.split()[-1]) / 1024) if answer else sys.exit(said)

    for effort in EFFORTS:
        runs = [[measure(effort, count, seed) for seed in range(3)] for count in (50, 500)]
        (a, c), (b, d) = (map(median, zip(*each, strict=True)) for each in runs)
        print(f"50 and 500 cars, {effort}: {a:.0f}, {b:.0f} ms (x {b / a:.1f}); {c:.0f}, {d:.0f} MB (x {d / c:.1f})")


def stalls(binary: str, drives: int) -> None:
    for name, fleet in (("cars", cars(12, 40, 0)), ("semi-trailers", yard(6, 0)), ("robots", warehouse(16, 0))):
        request = with_options(fleet, style="careful", time_limit=600)
        report, error = run([binary, "simulate", "--drives", str(drives)], request)
        shares = report and {key: report[key] for key in ("passed", "collided", "deadlocked", "touched", "missed")}
        print(f"{len(fleet['fleet'])} {name}: {shares or error}", flush=True)


def main() -> None:
    match sys.argv[1:]:
        case ["rates", binary, *instances]:
            rates(binary, int(instances[0]) if instances else 40)
        case ["sites", binary]:
            sites(binary)
        case ["scaling", binary]:
            scaling(binary)
        case ["stalls", binary, drives]:
            stalls(binary, int(drives))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
