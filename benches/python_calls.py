"""How much longer a call from Python takes than the library does inside that same call.

usage: python_calls.py SCENARIO...
"""

import statistics
import sys
import time
from typing import Any

import kinoweld

SEEDS = 10


def ratio(scenario: dict[str, Any], effort: str, seed: int) -> float:
    """From a dictionary to the arrays."""
    began = time.perf_counter()
    plan = kinoweld.plan(scenario, effort=effort, seed=seed)
    _ = plan.trajectory, plan.commands
    return (time.perf_counter() - began) * 1e3 / float(plan.stats["total_ms"])


def main(paths: list[str]) -> None:
    scenarios = [kinoweld.load(path) for path in paths]
    for effort in "first", "balanced":
        ratios = [statistics.median(ratio(each, effort, seed) for seed in range(SEEDS)) for each in scenarios]
        mean = statistics.geometric_mean(ratios)
        print(f"{effort}: a call adds {mean - 1:.1%} in the geometric mean, and {max(ratios) - 1:.1%} at most")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
