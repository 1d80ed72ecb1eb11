"""Compares two builds in success, cost and time, over many seeds of the shared and the random problems.

Both builds serve by turns. A plan's cost is its duration with the request's cusp and reverse penalties. Its regret is
its cost over the least that either build reaches on that problem, with any seed or at effort `best`.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
import urllib.error
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean, median

from versus import EFFORTS, Json, Planner, read, service, with_options

SHARED = {
    "parking": "scenarios/parking",
    "trailers": "scenarios/trailers",
    "maps": "scenarios/maps",
    "rolling": "challenges/rolling",
    "hard": "challenges/hard",
    "jobs": "challenges/jobs",
    "poor-plans": "challenges/poor-plans",
    "traffic": "challenges/traffic",
}
RANDOM = [f"random-{kind}" for kind in ("cars", "rigs", "hard", "jobs")]
SETS = [*SHARED, "queries", *RANDOM]
# The regrets above which a plan is counted as poor, and as bad.
REGRETS = (1.05, 1.25)


@dataclass
class Run:
    milliseconds: float
    cost: float


def problems(name: str, suite: Path, count: int) -> dict[str, Json]:
    def folder(path: Path) -> dict[str, Json]:
        files = sorted(file for file in path.glob("*.json") if file.stem != "expected")
        return dict(zip((file.stem for file in files), read(files), strict=True))

    if name in SHARED:
        return folder(suite / SHARED[name])
    if name == "queries":
        [batch] = read([suite / "challenges/nav2-queries.json"])
        site = {"vehicle": batch["vehicle"], "world": batch["world"]}
        return {f"query-{index}": site | pair for index, pair in enumerate(batch["pairs"])}
    with tempfile.TemporaryDirectory() as written:
        generate = ["cargo", "run", "--quiet", "--release", "--example", "random_problems", "--"]
        subprocess.run([*generate, name.removeprefix("random-"), str(count), written], check=True)
        return folder(Path(written))


def attempt(plan: Planner, request: Json) -> Run | None:
    try:
        planned = plan(request)
    except urllib.error.HTTPError:
        return None
    options, summary = request["options"], planned["summary"]
    reversing = sum(b["t"] - a["t"] for a, b in pairwise(planned["trajectory"]) if a["speed"] + b["speed"] < 0)
    penalties = options.get("cusp_penalty", 0) * summary["cusps"] + (options.get("reverse_penalty", 1) - 1) * reversing
    # A vehicle that is there already has a plan of no duration.
    return Run(planned["stats"]["total_ms"], max(summary["duration"] + penalties, 1e-3))


def compare(
    title: str, planners: list[Planner], scenarios: dict[str, Json], effort: str, given: argparse.Namespace
) -> None:
    solved = [0, 0]
    times: tuple[list[float], ...] = ([], [])
    costs: tuple[list[float], ...] = ([], [])
    regrets: tuple[list[tuple[float, str]], ...] = ([], [])
    for name, scenario in scenarios.items():
        requests = [
            with_options(scenario, effort=effort, seed=seed, time_limit=given.limit) for seed in range(given.seeds)
        ]
        rounds = [[attempt(plan, request) for plan in planners] for request in requests]
        runs = [[run for each in rounds if (run := each[side])] for side in (0, 1)]
        solved = [before + len(own) for before, own in zip(solved, runs, strict=True)]
        if not all(runs):
            continue
        known = [run.cost for own in runs for run in own]
        if effort == "balanced" and given.best > 0:
            thorough = with_options(scenario, effort="best", time_limit=given.best)
            known += [run.cost for plan in planners if (run := attempt(plan, thorough))]
        for side, own in enumerate(runs):
            times[side].append(median(run.milliseconds for run in own))
            costs[side].append(geometric_mean(run.cost for run in own))
            regrets[side].extend((run.cost / min(known), name) for run in own)
    print(f"{title}, {effort}: {solved[0]} and {solved[1]} of {len(scenarios) * given.seeds} solved", flush=True)
    if not times[0]:
        return
    (a, b), (c, d) = map(geometric_mean, times), map(geometric_mean, costs)
    print(f"  time {a:.2f} and {b:.2f} ms, {a / b:.2f} times as fast; cost {c:.2f} and {d:.2f} s, x {d / c:.4f}")
    for build, its in zip(("old", "new"), regrets, strict=True) if effort == "balanced" else ():
        shares = ", ".join(f"{sum(regret > most for regret, _ in its) / len(its):.1%} over {most}" for most in REGRETS)
        worst, name = max(its)
        print(f"  {build} regret: {shares}; the worst is {worst:.2f}, in {name}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", help="a kinoweld binary")
    parser.add_argument("new", help="another")
    parser.add_argument("suite", type=Path, help="the folder that holds scenarios/ and challenges/")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--efforts", nargs="+", choices=EFFORTS, default=EFFORTS)
    parser.add_argument("--seeds", type=int, default=12)
    parser.add_argument("--random", type=int, default=30, help="problems of each random kind")
    parser.add_argument("--limit", type=float, default=10, help="seconds for one request")
    parser.add_argument("--best", type=float, default=1, help="seconds at effort `best`; 0 leaves that out")
    parser.add_argument("--cores", type=int, help="how many each build may use; all by default")
    given = parser.parse_args()
    with service(given.old, cores=given.cores) as old, service(given.new, cores=given.cores) as new:
        for name in given.sets:
            scenarios = problems(name, given.suite, given.random)
            for effort in given.efforts:
                compare(name, [old, new], scenarios, effort, given)


if __name__ == "__main__":
    main()
