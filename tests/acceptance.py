"""Has an outside referee judge the planner's plans.

usage: acceptance.py KINOWELD SUITE SEEDS [FOLDER...]

SUITE holds referee/referee.py and scenarios/, with the edge cases' expected outcomes. Each of its
scenarios is planned with SEEDS seeds; each scenario in a further FOLDER with its own.
"""

from __future__ import annotations

import importlib
import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Case:
    binary: str
    referee: Path
    file: Path
    effort: str
    seed: int | None
    expected: dict[str, Any]

    def faults(self) -> list[str]:
        seed = [] if self.seed is None else ["--seed", str(self.seed)]
        command = [self.binary, "plan", str(self.file), "--effort", self.effort, *seed]
        # What is judged here is the plan, and not how fast this machine finds it.
        command += [] if "code" in self.expected else ["--time-limit", "60"]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        if "code" in self.expected:
            refused = run.returncode in (1, 2) and self.expected["code"] in run.stderr
            return [] if refused else [f"expected {self.expected['code']}, got: {run.stderr.strip()}"]
        if run.returncode != 0:
            return [run.stderr.strip()]
        if str(self.referee) not in sys.path:
            sys.path.append(str(self.referee))
        plan = json.loads(run.stdout)
        scenario = json.loads(self.file.read_text(), object_hook=self.in_full)
        faults: list[str] = importlib.import_module("referee").judge(scenario, plan)
        for name, bound in self.expected.items():
            value = plan["summary"][name.removeprefix("max_")]
            if value > bound:
                faults.append(f"{value} breaks {name} = {bound}")
        return faults

    def in_full(self, fields: dict[str, Any]) -> dict[str, Any]:
        """The referee knows no presets, and no default for the hitch angles of a track."""
        if isinstance(name := fields.get("vehicle"), str):
            fields["vehicle"] = json.loads(subprocess.check_output([self.binary, "examples", name]))
        if "vehicle" in fields:
            for sample in fields.get("track", []):
                sample.setdefault("hitch_angles", [0] * len(fields["vehicle"].get("trailers", [])))
        return fields


def main() -> int:
    binary, suite, seeds, *folders = sys.argv[1:]
    referee, scenarios = Path(suite, "referee"), Path(suite, "scenarios")
    edge = json.loads((scenarios / "edge-expected.json").read_text())
    cases = []
    for file in sorted(scenarios.glob("*/*.json")):
        expected = edge[file.stem] if file.parent.name == "edge" else {}
        # The edge cases' bounds are for the default effort.
        efforts = ["balanced"] if expected else ["first", "balanced"]
        cases += [
            Case(binary, referee, file, effort, seed, expected) for effort in efforts for seed in range(int(seeds))
        ]
    for folder in folders:
        files = sorted(Path(folder).glob("*.json"))
        if not files:
            sys.exit(f"{folder} holds no scenario")
        cases += [Case(binary, referee, file, effort, None, {}) for file in files for effort in ("first", "balanced")]
    failed = 0
    with ProcessPoolExecutor() as pool:
        for case, faults in zip(cases, pool.map(Case.faults, cases, chunksize=4), strict=True):
            if faults:
                failed += 1
                print(f"{case.file}, {case.effort}, seed {case.seed}: {'; '.join(faults)}", flush=True)
    print(f"referee: {len(cases) - failed} passed, {failed} failed")
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
