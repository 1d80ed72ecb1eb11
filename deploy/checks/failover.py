"""The shipped nginx configuration before three replicas under load, of which one is killed and one stopped."""

import argparse
import asyncio
import time
from collections import Counter
from contextlib import ExitStack

from harness import PATIENCE, Connections, Replica, nginx, replica, require, seeded


async def wait_until_busy(each: Replica) -> None:
    direct, give_up = Connections(each.port), time.monotonic() + PATIENCE
    while b'kinoweld_busy_workers{pool="requests"} 1' not in (await direct.send("/metrics")).body:
        require(time.monotonic() < give_up, "a replica gets no requests")
        await asyncio.sleep(0.001)


async def check(port: int, replicas: list[Replica], seconds: float) -> None:
    killed, stopped, last = replicas
    front = Connections(port)
    load = asyncio.create_task(front.keep_busy(seeded("parallel-parking", time_limit=20), 12, seconds))
    await asyncio.sleep(seconds / 3)
    await wait_until_busy(killed)
    killed.process.kill()
    await asyncio.sleep(seconds / 3)
    await wait_until_busy(stopped)
    stopped.process.terminate()
    outcomes = Counter(await load)
    print(f"three replicas, one killed and one stopped while planning: {dict(outcomes)}")
    require(set(outcomes) == {"plan"}, "a request got no plan")
    require(stopped.process.wait(PATIENCE) == 0, "the stopped replica did not exit 0")

    require((await front.send("/v1/plan", bytes(65 << 20))).outcome == "413 too_large", "nginx's 413 is no problem")
    last.process.kill()
    require((await Connections(port).send("/v1/plan", b"{}")).outcome == "503 overloaded", "no 503 without replicas")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=15)
    seconds = parser.parse_args().seconds
    with ExitStack() as stack:
        replicas = [stack.enter_context(replica("--workers", "1")) for _ in range(3)]
        asyncio.run(check(stack.enter_context(nginx([each.port for each in replicas])), replicas, seconds))


if __name__ == "__main__":
    main()
