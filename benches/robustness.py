"""How much lag and noise the tracker stands: the share of simulated drives that pass, as one imperfection grows.

usage: robustness.py KINOWELD FOLDER [DRIVES]
Each scenario in the folder is planned once, in the careful style. Whatever a row does not name has its default.
"""

import json
import subprocess
import sys
from pathlib import Path

ROWS = [
    "",
    *(f"--lag {lag}" for lag in (0, 0.3, 0.5, 0.75, 1)),
    *(f"--lag {lag} --stated-lag 0.15" for lag in (0.05, 0.1, 0.2, 0.25, 0.3)),
    *(f"--position-noise {metres}" for metres in (0.02, 0.05, 0.1)),
    *(f"--angle-noise {angle}" for angle in (0.01, 0.02, 0.04)),
    "--speed-noise 0.05 --steer-noise 0.01",
    *(f"--steer-offset {angle}" for angle in (0.02, 0.04)),
    *(f"--period {period}" for period in (0.1, 0.2, 0.4)),
]


def main() -> int:
    if len(sys.argv) not in (3, 4):
        print(__doc__, file=sys.stderr)
        return 2
    binary, folder, drives = [*sys.argv[1:], "40"][:3]

    def run(*arguments: str, plan: bytes = b"") -> bytes:
        command = [binary, *arguments, "--quiet", "--time-limit", "120"]
        return subprocess.run(command, input=plan, stdout=subprocess.PIPE, check=True).stdout

    plans = {file: run("plan", str(file), "--style", "careful") for file in sorted(Path(folder).glob("*.json"))}
    print("| flags | passed | median deviation | worst scenario |\n| --- | --- | --- | --- |")
    for flags in ROWS:
        reports = {
            file.stem: json.loads(run("simulate", str(file), "-", "--drives", drives, *flags.split(), plan=plan))
            for file, plan in plans.items()
        }
        passed = sum(report["passed"] for report in reports.values()) / len(reports)
        deviation = sorted(report["deviation"]["median"] for report in reports.values())[len(reports) // 2]
        least, name = min((report["passed"], name) for name, report in reports.items())
        worst = f"{name}, {least:.0%}" if least < 1 else ""
        label = f"`{flags}`" if flags else "none"
        print(f"| {label} | {passed:.1%} | {100 * deviation:.1f} cm | {worst} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
