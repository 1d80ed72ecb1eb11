"""Offers a multiple of what the service can plan, at a steady rate whatever it answers."""

import argparse
import asyncio
import os
import time
from collections import defaultdict

from harness import Connections, Replica, percentile, replica, require, seeded

CALIBRATION_SECONDS = 3
MOST_REQUESTS = 2_000_000
EXPECTED = {"plan", "422 time_limit_reached", "503 overloaded"}


async def check(server: Replica, bodies: list[bytes], factor: float, seconds: float) -> None:
    clients, probes = Connections(server.port), Connections(server.port)
    start = time.monotonic()
    planned = (await clients.keep_busy(bodies, 2 * (os.cpu_count() or 1), CALIBRATION_SECONDS)).count("plan")
    capacity = planned / (time.monotonic() - start)
    count = min(int(factor * capacity * seconds), MOST_REQUESTS)
    latencies: defaultdict[str, list[float]] = defaultdict(list)
    health: list[float] = []
    memory: list[float] = []

    async def post(body: bytes) -> None:
        answer = await clients.send("/v1/plan", body)
        latencies[answer.outcome].append(answer.began)

    async def watch() -> None:
        while time.monotonic() < start + seconds:
            answer = await probes.send("/healthz")
            require(answer.status == 200, "a health check failed")
            health.append(answer.began)
            memory.append(server.memory_mb())
            await asyncio.sleep(0.05)

    start = time.monotonic()
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(watch())
        for index in range(count):
            if (early := start + index * seconds / count - time.monotonic()) > 0 or index % 32 == 0:
                await asyncio.sleep(early)
            tasks.create_task(post(bodies[index % len(bodies)]))
        offered = count / (time.monotonic() - start)
    took = time.monotonic() - start

    print(f"capacity {capacity:.0f} plans/s; offered {offered:.0f} requests/s ({offered / capacity:.1f} times)")
    for outcome, times in [*sorted(latencies.items()), ("/healthz", health)]:
        median, tail = (1e3 * percentile(times, share) for share in (0.5, 0.99))
        print(f"  {outcome:24} {len(times):7} {len(times) / took:7.0f}/s  median {median:7.1f} ms  p99 {tail:7.1f} ms")
    quarters = [max(memory[part * len(memory) // 4 : (part + 1) * len(memory) // 4]) for part in range(4)]
    print(f"  peak memory by quarter: {', '.join(f'{peak:.1f}' for peak in quarters)} MB")
    print(f"  load average {os.getloadavg()[0]:.1f}")
    require(set(latencies) <= EXPECTED, "a request got neither a plan, a 422 nor a 503")
    require("plan" in latencies and offered > 0.9 * factor * capacity, "the load was not as asked")
    require(quarters[3] <= 1.1 * quarters[1] + 2, "memory grew")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--factor", type=float, default=10)
    parser.add_argument("--scenario", default="truck-dock", help="a name in scenarios/")
    parser.add_argument("--time-limit", type=float, default=5)
    args = parser.parse_args()
    with replica() as server:
        asyncio.run(check(server, seeded(args.scenario, time_limit=args.time_limit), args.factor, args.seconds))


if __name__ == "__main__":
    main()
