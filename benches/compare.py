"""Runs kinoweld and OMPL by turns on each scenario, prints the tables, and plots share solved against time.

Started by compare.sh. A failure counts as the whole time limit.
"""

from __future__ import annotations

import http.client
import json
import math
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import matplotlib.pyplot as plt

Run = dict[str, Any]
# The runs of each planner on each scenario.
Results = dict[str, dict[str, list[Run]]]

SECONDS = 3
GAPS = (1.0, 0.1, 0.01)
BINARY, DRIVER, CARS, RIGS, SEEDS, OUT = sys.argv[1:]
# Kinodynamic OMPL and small gaps mostly run into the limit, so they get fewer seeds.
FEW_SEEDS = min(int(SEEDS), 5)


def ours(file: Path, effort: str, seeds: int, *flags: str) -> list[Run]:
    command = [BINARY, "bench", str(file), "--json", "--effort", effort, "--seeds", str(seeds), *flags]
    output = subprocess.run([*command, "--time-limit", str(SECONDS)], capture_output=True, check=True).stdout
    return [{**run, "solved": run["error"] is None} for run in json.loads(output)[0]["runs"]]


def ompl(file: Path, planner: str, seeds: int) -> list[Run]:
    commands = ([DRIVER, str(file), planner, str(seed), str(SECONDS)] for seed in range(seeds))
    return [json.loads(subprocess.run(command, capture_output=True, check=True).stdout) for command in commands]


@contextmanager
def service() -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [BINARY, "serve", "--listen", f"127.0.0.1:{port}", "--workers", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            yield port
        finally:
            server.terminate()


def round_trips(file: Path, port: int) -> list[Run]:
    """From sending the request to having the whole answer, on a connection that is kept open."""
    connection, runs = http.client.HTTPConnection("127.0.0.1", port), []
    connection.connect()
    for seed in range(int(SEEDS)):
        options = {"seed": seed, "effort": "first", "time_limit": SECONDS}
        body = json.dumps({**json.loads(file.read_text()), "options": options}).encode()
        began = time.perf_counter()
        connection.request("POST", "/v1/plan", body, {"content-type": "application/json"})
        answer = connection.getresponse()
        answer.read()
        runs.append({"solved": answer.status == 200, "first_solution_ms": 1e3 * (time.perf_counter() - began)})
    connection.close()
    return runs


def measure(folder: str, has_trailers: bool, port: int) -> Results:
    results: Results = {}
    for file in sorted(Path(folder).glob("*.json")):
        print(file.stem, file=sys.stderr)
        runs = results[file.stem] = {"kinoweld": ours(file, "first", int(SEEDS))}
        if not has_trailers:
            runs["over HTTP"] = round_trips(file, port)
            runs["Reeds-Shepp"] = ompl(file, "reeds-shepp", int(SEEDS))
        runs["control RRT"] = ompl(file, "rrt", FEW_SEEDS)
        runs["KPIECE1"] = ompl(file, "kpiece", FEW_SEEDS)
        runs["balanced"] = ours(file, "balanced", int(SEEDS))
        for gap in GAPS:
            runs[f"{gap} m"] = ours(file, "first", FEW_SEEDS, "--proximity", str(gap))
    return results


def first_ms(runs: list[Run]) -> float:
    return float(median(run["first_solution_ms"] if run["solved"] else 1e3 * SECONDS for run in runs))


def quality(runs: list[Run], figure: str) -> float:
    return float(median([run[figure] for run in runs if run["solved"]] or [math.inf]))


def table(columns: dict[str, dict[str, float]]) -> None:
    """One row for each scenario. The mean is over those that have every figure."""
    names = list(next(iter(columns.values())))
    whole = [name for name in names if all(math.isfinite(column[name]) for column in columns.values())]
    print(f"\n| scenario | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for name in names:
        cells = (f"{column[name]:.4g}" if math.isfinite(column[name]) else "" for column in columns.values())
        print(f"| {name} | {' | '.join(cells)} |")
    means = (geometric_mean(column[name] for name in whole) if whole else math.nan for column in columns.values())
    print(f"| geometric mean of {len(whole)} | {' | '.join(f'{mean:.4g}' for mean in means)} |")


def report(results: Results) -> None:
    planners = [planner for planner in next(iter(results.values())) if planner != "balanced"]
    times = {planner: {name: first_ms(runs[planner]) for name, runs in results.items()} for planner in planners}
    times["faster of the two"] = {name: min(times["control RRT"][name], times["KPIECE1"][name]) for name in results}
    print("\nMedian ms to a first solution, or to trees this close:")
    table(times)
    for planner in planners:
        solved = [run["solved"] for runs in results.values() for run in runs[planner]]
        print(f"{planner}: {sum(solved)} of {len(solved)} solved")

    def column(figure: str, *rivals: str) -> dict[str, float]:
        return {name: min(quality(runs[planner], figure) for planner in rivals) for name, runs in results.items()}

    columns = {figure: column(figure, "balanced") for figure in ("total_ms", "duration", "length")}
    columns["OMPL duration"] = column("duration", "control RRT", "KPIECE1")
    if "Reeds-Shepp" in planners:
        columns["Reeds-Shepp length"] = column("length", "Reeds-Shepp")
    print("\nMedians at balanced:")
    table(columns)


def plot(sets: dict[str, Results], path: Path) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "kinoweld"})
    figure, panels = plt.subplots(1, len(sets), figsize=(10, 3.6), sharey=True, layout="constrained")
    for panel, (title, results) in zip(panels, sets.items(), strict=True):
        for number, planner in enumerate(("kinoweld", "over HTTP", "Reeds-Shepp", "control RRT", "KPIECE1")):
            runs = [run for scenario in results.values() for run in scenario.get(planner, [])]
            times = sorted(run["first_solution_ms"] for run in runs if run["solved"])
            if times:
                shares = [100 * count / len(runs) for count in (*range(len(times) + 1), len(times))]
                panel.step([0.05, *times, 1e3 * SECONDS], shares, f"C{number}", where="post", label=planner)
        panel.set(title=title, xscale="log", xlabel="time to a first solution (ms)", xlim=(0.05, 1e3 * SECONDS))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("runs solved (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    with service() as port:
        sets = {"Cars": measure(CARS, False, port), "Trailers": measure(RIGS, True, port)}
    for title, results in sets.items():
        print(f"\n## {title}")
        report(results)
    Path(OUT, "runs.json").write_text(json.dumps(sets))
    plot(sets, Path(OUT, "solved.svg"))


if __name__ == "__main__":
    main()
