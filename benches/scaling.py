"""How time and memory grow with ten times the obstacles, area, length, zones, via points or rows.

usage: python3 benches/scaling.py KINOWELD (needs GNU time)
"""

from __future__ import annotations

import base64
import json
import math
import random
import subprocess
import sys
import tempfile
from typing import Any

Scenario = dict[str, Any]
SPACING = 8


def scenario(world: dict[str, Any], length: float) -> Scenario:
    start, goal = ({"x": x, "y": SPACING * 1.25, "heading": 0} for x in (2, length - 3))
    return {"vehicle": "forklift", "world": world, "start": start, "goal": goal}


def pillars(length: int, width: int) -> list[tuple[float, float]]:
    """Staggered, so that no route is straight."""
    columns, rows = range(SPACING, length - SPACING + 1, SPACING), range(width // SPACING * 2)
    return [(x, SPACING / 2 * (row + 0.5 * (x // SPACING % 2))) for x in columns for row in rows]


def hall(length: int, width: int, route: int) -> Scenario:
    obstacles = [{"type": "circle", "center": centre, "radius": 0.6} for centre in pillars(length, width)]
    return scenario({"bounds": {"min": [0, 0], "max": [length, width]}, "obstacles": obstacles}, route)


def in_the_open(side: float) -> Scenario:
    problem = hall(100, 24, 100)
    problem["world"]["bounds"] = {"min": [-side / 2, -side / 2], "max": [side / 2, side / 2]}
    return problem


def grid(side: int) -> Scenario:
    cells = side * 20
    pixels = bytearray(b"\xff" * cells * cells)
    for x, y in pillars(side, side):
        for row in range(max(0, round(20 * y) - 10), min(cells, round(20 * y) + 10)):
            first = (cells - 1 - row) * cells + round(20 * x) - 10
            pixels[first : first + 20] = bytes(20)
    image = base64.b64encode(f"P5 {cells} {cells} 255\n".encode() + pixels).decode()
    return scenario({"grid": {"resolution": 0.05, "origin": [0, 0, 0], "image": image}}, 64)


def road(length: float) -> Scenario:
    return scenario({"bounds": {"min": [-10, 0], "max": [length + 10, 3 * SPACING]}}, length)


def zoned(length: float, count: int) -> Scenario:
    """Half of the road is slow."""
    problem, pitch = road(length), length / count
    edges = [(pitch * (i + 0.25), pitch * (i + 0.75)) for i in range(count)]
    corners = [[[left, 0], [right, 0], [right, 3 * SPACING], [left, 3 * SPACING]] for left, right in edges]
    problem["world"]["zones"] = [{"points": points, "speed": 1} for points in corners]
    return problem


def recorded(length: float, count: int) -> Scenario:
    """A wave of noisy via points."""
    problem, dice = road(length), random.Random(0)
    first, last, level = problem["start"]["x"], problem["goal"]["x"], problem["start"]["y"]
    shares = [(i + 1) / (count + 1) for i in range(count)]
    wave = [(first + u * (last - first), level + 2 - 2 * math.cos(math.tau * u * round(length / 50))) for u in shares]
    problem["via"] = [{"x": x, "y": y + dice.uniform(-0.1, 0.1), "radius": 0.3} for x, y in wave]
    return problem


def field(rows: int) -> Scenario:
    """A rig works rows of 60 m, and enters each in line."""
    via: list[dict[str, Any]] = []
    for row in range(rows):
        entry, end = (60, 0) if row % 2 else (0, 60)
        via += [
            {"x": entry, "y": SPACING * row, "max_hitch_angle": 0.05},
            {"x": end, "y": SPACING * row, "approach": 60},
        ]
    ends = {
        "start": {"x": -20, "y": 0, "heading": 0},
        "goal": {"x": -15, "y": SPACING * (rows - 1), "heading": math.pi},
    }
    world = {"bounds": {"min": [-35, -30], "max": [95, SPACING * rows + 30]}}
    return {"vehicle": "caravan", "world": world, **ends, "via": [point | {"gear": "forward"} for point in via]}


def bench(path: str, effort: str) -> tuple[float, float]:
    """The median ms of a plan, and the process's peak in MB."""
    options = ["--effort", effort, "--seeds", "11", "--time-limit", "30", "--json"]
    command = ["time", "-f", "%M", sys.argv[1], "bench", path, *options]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    return json.loads(run.stdout)[0]["median_total_ms"], int(run.stderr.split()[-1]) / 1024


def measure(problem: Scenario) -> tuple[float, float, float]:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        file.write(json.dumps(problem))
        file.flush()
        return bench(file.name, "first")[0], *bench(file.name, "balanced")


def main() -> None:
    wider = math.sqrt(10)
    pairs = {
        "obstacles": (hall(200, 200, 64), hall(round(200 * wider), round(200 * wider), 64)),
        "map area": (grid(64), grid(round(64 * wider))),
        "empty area": (in_the_open(1000), in_the_open(1000 * wider)),
        "route length, from 0.1 km": (hall(100, 24, 100), hall(1000, 24, 1000)),
        "route length, from 1 km": (hall(1000, 24, 1000), hall(10000, 24, 10000)),
        "zones": (zoned(650, 200), zoned(650, 2000)),
        "zones and length": (zoned(650, 200), zoned(6500, 2000)),
        "via points": (recorded(1000, 1000), recorded(1000, 10000)),
        "via points and length": (recorded(1000, 1000), recorded(10000, 10000)),
        "rows": (field(20), field(200)),
    }
    print("| ten times the | `first` (ms) | `balanced` (ms) | peak memory (MB) |\n| --- | --- | --- | --- |")
    for name, (small, large) in pairs.items():
        cells = (f"{a:.1f} → {b:.1f} (× {b / a:.1f})" for a, b in zip(measure(small), measure(large), strict=True))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
