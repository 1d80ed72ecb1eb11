"""Plans a second and latency, for one client and at saturation, on one core and on two.

wrk runs on the same cores as the server, so that one core is not helped by a second.
"""

import argparse
import json
import os
import resource
import subprocess
import tempfile
from pathlib import Path

from harness import replica, require, seeded

CLIENTS_A_CORE = 4


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(name: str, effort: str, cores: int, clients: int, seconds: int) -> float:
    pinned = ["taskset", "-c", ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))]
    with replica(launcher=pinned) as server, tempfile.NamedTemporaryFile() as bodies:
        Path(bodies.name).write_bytes(b"\n".join(seeded(name, effort=effort)))
        script = str(Path(__file__).with_suffix(".lua"))
        wrk = ["wrk", "-t1", f"-c{clients}", f"-d{seconds}s", "--timeout", "10s", "-s", script]
        before = children_cpu_seconds()
        output = subprocess.check_output([*pinned, *wrk, f"{server.url}/v1/plan", "--", bodies.name])
        run = json.loads(output.splitlines()[-1])
        shares = [cpu / run["seconds"] / cores for cpu in (server.cpu_seconds(), children_cpu_seconds() - before)]
        rate: float = run["requests"] / run["seconds"]
        print(
            f"| {effort} | {cores} | {clients} | {rate:.0f} | {run['median_ms']:.2f} | {run['p99_ms']:.2f} "
            f"| {shares[0]:.0%} | {shares[1]:.0%} | {server.memory_mb('VmHWM'):.0f} |"
        )
    require(run["requests"] > 0 and run["errors"] == 0, f"{run['errors']} of {run['requests']} requests got no plan")
    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=10, help="for each row")
    parser.add_argument("--scenario", default="parallel-parking", help="a name in scenarios/")
    args = parser.parse_args()
    require(len(os.sched_getaffinity(0)) >= 2, "this needs two cores")
    print(f"{args.scenario}, 100 seeds; load average {os.getloadavg()[0]:.1f} before\n")
    print("| effort | cores | clients | plans/s | median ms | p99 ms | server CPU | wrk CPU | peak MB |")
    print("| --- " * 9 + "|")
    gains = {}
    for effort in ("first", "balanced"):
        measure(args.scenario, effort, 2, 1, args.seconds)
        one, two = (measure(args.scenario, effort, cores, CLIENTS_A_CORE * cores, args.seconds) for cores in (1, 2))
        gains[effort] = two / one
    print("\ntwo cores over one:", ", ".join(f"{gain:.2f} at {effort}" for effort, gain in gains.items()))


if __name__ == "__main__":
    main()
