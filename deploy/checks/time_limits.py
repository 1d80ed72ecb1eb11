"""How late a request ends when the time limit falls in each stage of a request.

Lateness counts from the limit, or from the end of the upload if that is later. Each limit is tried three times and
the best counts, which leaves out other programs' turns on the processor. A finished plan is never thrown away, so
the time to write it as JSON comes on top, and has a column of its own.
"""

import asyncio
import base64
import json
import math
import os
import struct
import zlib
from collections.abc import Iterator
from typing import Any

from harness import Connections, Replica, replica, require, scenario

ALLOWED_MS = 20
LIMITS = (0.002, 0.01, 0.03, 0.1, 0.3, 1.0)


def white_png(side: int) -> str:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header, rows = struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0), (b"\0" + b"\xff" * side) * side
    png = b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")
    return base64.b64encode(png).decode()


def cases() -> Iterator[tuple[str, dict[str, Any]]]:
    turn = scenario("three-point-turn", effort="best")
    grid = {"resolution": 0.1, "origin": [-50, -50, 0]}
    yield "improving a car's plan", scenario("maze", effort="best")
    yield "improving a train's plan", scenario("baggage-train", effort="best")
    limits = {**turn["vehicle"]["limits"], "reverse_speed": 0}
    yield "searching in vain", {**turn, "vehicle": {**turn["vehicle"], "limits": limits}}
    truck = scenario("truck-dock", effort="best")
    truck["vehicle"]["trailers"][0]["length"] = 0.001
    yield "searching with a trailer of 1 mm", truck
    yield "sampling every 5 ms", scenario("truck-dock", effort="best", dt=0.005)
    yield "sampling every 0.5 ms", scenario("three-point-turn", effort="best", dt=0.0005)
    yield "an image of 8000 x 8000", {**turn, "world": {"grid": {**grid, "image": white_png(8000)}}}
    cells = {"width": 2000, "height": 2000, "data": [0] * 2000**2}
    yield "a grid of 2000 x 2000 numbers", {**turn, "world": {"grid": {**grid, **cells}}}
    ring = [[round((30 + k % 2) * f(k * math.tau / 900_000), 4) for f in (math.cos, math.sin)] for k in range(900_000)]
    world = {"bounds": {"min": [-40, -40], "max": [40, 40]}, "obstacles": [{"type": "polyline", "points": ring}]}
    yield "900,000 vertices", {**turn, "world": world}


async def wait_for_workers(connections: Connections, busy: int) -> None:
    for _ in range(3000):
        if f'kinoweld_busy_workers{{pool="requests"}} {busy}'.encode() in (await connections.send("/metrics")).body:
            return
        await asyncio.sleep(0.01)
    require(False, f"there never were {busy} busy workers")


async def lateness(connections: Connections, name: str, request: dict[str, Any], busy: int = 0) -> float:
    request = {**request, "options": {**request["options"], "time_limit": "?"}}
    template = json.dumps(request, separators=(",", ":")).encode()
    row, writing = [], 0.0
    for limit in LIMITS:
        tries = []
        for _ in range(3):
            await wait_for_workers(connections, busy)
            answer = await connections.send("/v1/plan", template.replace(b'"?"', str(limit).encode()))
            require(answer.outcome in ("plan", "422 time_limit_reached"), f"{name}: {answer.body[:300]!r}")
            ready = float(answer.body.rsplit(b'"total_ms":')[1].split(b",")[0]) if answer.status == 200 else None
            done = 1e3 * answer.began if ready is None else ready
            tries.append((done - 1e3 * max(limit, answer.sent), 1e3 * answer.began - done))
        row.append(min(late for late, _ in tries))
        writing = max(writing, min(extra for _, extra in tries))
    print(f"| {name} | {' | '.join(f'{late:.1f}' for late in row)} | {writing:.1f} |", flush=True)
    return max(row)


async def check(server: Replica) -> None:
    connections = Connections(server.port)
    print(f"| ms late, at a limit of | {' | '.join(f'{limit} s' for limit in LIMITS)} | ms writing |")
    print("| --- " * (len(LIMITS) + 2) + "|")
    worst = {name: await lateness(connections, name, request) for name, request in cases()}
    await wait_for_workers(connections, 0)
    endless = json.dumps(scenario("maze", effort="best", time_limit=25)).encode()
    blocker = asyncio.create_task(connections.send("/v1/plan", endless))
    worst["in the queue"] = await lateness(connections, "in the queue", scenario("maze"), busy=1)
    blocker.cancel()
    print(f"\npeak memory {server.memory_mb('VmHWM'):.0f} MB; load average {os.getloadavg()[0]:.1f}")
    late = [name for name, ms in worst.items() if ms > ALLOWED_MS]
    require(not late, f"more than {ALLOWED_MS} ms late: {'; '.join(late)}")


if __name__ == "__main__":
    with replica("--workers", "1") as running:
        asyncio.run(check(running))
