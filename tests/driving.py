"""Has an outside referee hold plans to their bounds, plan again along them, and drive them with an imperfect vehicle.

usage: driving.py KINOWELD SUITE [--time-limit SECONDS] CHECK SCENARIO...
CHECK is `challenge SEEDS`, `loop MODE`, `road DRIVES`, or `field`, `cold`, `rigid` or `rows` and a number of drives.

SUITE holds referee/. Without a time limit, each check has its own, which a slow machine may not meet.
With --tracker, the road's controller is that of the installed Python package, and not the referee's.
The last four give that package's pilot a flawed vehicle: after practice, with none, one of rigid bodies, and one
whose last axle has to stay on each row.
"""

from __future__ import annotations

import argparse
import cmath
import importlib
import json
import statistics
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

Json = dict[str, Any]
# The least share of simulated drives that must pass, and the most that careful plans may take longer.
PASSING, SLOWER = 0.99, 1.15
# The least share of the pilot's drives that must pass.
FIELD = {"field": 0.95, "cold": 0.8, "rigid": 0.9, "rows": 1}
# The most that an implement may be off its row, in widths of the car.
OFF_ROW = 0.1


@dataclass
class Checks:
    binary: str
    referee: str
    time_limit: str | None
    tracker: bool

    def module(self, name: str) -> Any:
        if self.referee not in sys.path:
            sys.path.append(self.referee)
        return importlib.import_module(name)

    def plan(self, scenario: Json, *flags: str) -> Json | str:
        limit = ["--time-limit", self.time_limit] if self.time_limit else []
        command = [self.binary, "fleet" if "fleet" in scenario else "plan", "-", *limit, *flags]
        run = subprocess.run(command, input=json.dumps(scenario), capture_output=True, text=True, check=False)
        return run.stderr.strip() if run.returncode else json.loads(run.stdout)

    def challenge(self, file: Path, seed: int) -> str | None:
        bounds = json.loads(file.with_name("expected.json").read_text())[file.stem]
        fault = self.module("challenge").attempt(self.plan, json.loads(file.read_text()), bounds, seed)
        return fault and f"seed {seed}: {fault}"

    def loop(self, file: Path, mode: str) -> str | None:
        return self.module("loop_test").drive(self.plan, json.loads(file.read_text()), mode)

    def field(self, file: Path, seed: int, **changes: Any) -> str | None:
        fault = self.module("field_test").field_test(json.loads(file.read_text()), seed, **changes)
        return fault and f"seed {seed}: {fault}"

    def cold(self, file: Path, seed: int) -> str | None:
        return self.field(file, seed, cold=True)

    def rigid(self, file: Path, seed: int) -> str | None:
        return self.field(file, seed, make_plant=self.module("rigid_body").Plant)

    def rows(self, file: Path, seed: int) -> str | None:
        """A row runs from one via point to the next, which has an approach."""
        field, axles = self.module("field_test"), []

        class Plant(field.Plant):
            def place(self, start):
                axles.clear()
                super().place(start)

            def step(self, command):
                super().step(command)
                x, y, heading, *hitches = self.state[:-4]
                axle = complex(x, y)
                for trailer, angle in zip(self.true["trailers"], hitches, strict=True):
                    axle -= cmath.rect(trailer["hitch_offset"], heading) + cmath.rect(
                        trailer["length"], heading - angle
                    )
                    heading -= angle
                axles.append(axle)

        if fault := self.field(file, seed, make_plant=Plant):
            return fault
        scenario, worst = json.loads(file.read_text()), 0.0
        width = field.width_of(scenario["vehicle"])
        for before, via in pairwise(scenario["via"]):
            if "approach" in via:
                entry, end = (complex(point["x"], point["y"]) for point in (before, via))
                along = [(axle - entry) / (end - entry) * abs(end - entry) for axle in axles]
                # The row is worked until the tractor has come to its end.
                towed = sum(each["hitch_offset"] + each["length"] for each in scenario["vehicle"]["trailers"])
                aside = [abs(at.imag) for at in along if 0 < at.real < via["approach"] - towed]
                worst = max(worst, *(off for off in aside if off < width))
        print(f"{file.stem}, seed {seed}: {worst / width:.3f} widths off its rows", flush=True)
        return f"seed {seed}: the implement left its row" if worst > OFF_ROW * width else None

    def road(self, file: Path, drives: int) -> tuple[float, float]:
        """The share of a careful plan's drives that pass, and its duration over the fastest plan's."""
        scenario = json.loads(file.read_text())
        for end in ("start", "goal"):
            scenario[end].pop("speed", None)
        scenario.setdefault("options", {}).pop("dt", None)
        fastest, careful = plans = [self.plan(scenario, "--style", style) for style in ("fastest", "careful")]
        for plan in plans:
            if faults := plan if isinstance(plan, str) else self.module("referee").judge(scenario, plan):
                raise RuntimeError(f"{file}: {faults}")
        if fastest["summary"]["length"] == 0:
            return 1.0, 1.0
        passed = self.module("road_test").road_test(scenario, careful, drives, own_tracker=self.tracker).passed
        return passed, careful["summary"]["duration"] / fastest["summary"]["duration"]


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    for name in ("binary", "suite", "check", "setting"):
        parser.add_argument(name, choices=("challenge", "loop", "road", *FIELD) if name == "check" else None)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--time-limit")
    parser.add_argument("--tracker", action="store_true")
    given = parser.parse_args()
    checks = Checks(given.binary, str(Path(given.suite, "referee")), given.time_limit, given.tracker)
    files = [file for file in given.files if file.name != "expected.json"]
    with ProcessPoolExecutor() as pool:
        if given.check == "road":
            results = list(pool.map(checks.road, files, [int(given.setting)] * len(files)))
            for file, (passed, _) in zip(files, results, strict=True):
                if passed < 1:
                    print(f"{file.stem}: {passed:.0%} passed")
            shares, ratios = zip(*results, strict=True)
            passed, slower = statistics.mean(shares), statistics.geometric_mean(ratios)
            print(f"road: {passed:.2%} of drives passed, on plans that take {slower:.3f} times the fastest")
            return 0 if passed >= PASSING and slower <= SLOWER else 1
        settings = [given.setting] if given.check == "loop" else range(int(given.setting))
        runs = [(file, pool.submit(getattr(checks, given.check), file, each)) for file in files for each in settings]
        failed = 0
        for file, run in runs:
            if fault := run.result():
                failed += 1
                print(f"{file.stem}: {fault}", flush=True)
    print(f"{given.check} {given.setting}: {len(runs) - failed} passed, {failed} failed")
    return 0 if runs and len(runs) - failed >= FIELD.get(given.check, 1) * len(runs) else 1


if __name__ == "__main__":
    sys.exit(main())
