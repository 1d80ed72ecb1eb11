"""What the checks share: servers of their own on loopback, and a lean HTTP client for loading them."""

import asyncio
import json
import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
HOST = "127.0.0.1"
PATIENCE = 30.0
# Bodies go out in pieces: the time to copy a large one whole would be charged to the server.
PIECE = 1 << 18


@dataclass
class Replica:
    process: subprocess.Popen[bytes]
    port: int

    @property
    def url(self) -> str:
        return f"http://{HOST}:{self.port}"

    def memory_mb(self, kind: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{kind}:")[1].split()[0]) / 1024

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextmanager
def replica(*flags: str, launcher: Sequence[str] = ()) -> Iterator[Replica]:
    """Runs the binary that KINOWELD names, logging to a file as it would in use."""
    command = [*launcher, os.environ["KINOWELD"], "serve", "--listen", f"{HOST}:0", *flags]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("KINOWELD_")}
    with tempfile.NamedTemporaryFile() as log, subprocess.Popen(command, stderr=log, env=environment) as process:
        try:
            give_up = time.monotonic() + PATIENCE
            while "\n" not in (text := Path(log.name).read_text()):
                require(time.monotonic() < give_up, "the server did not start")
                time.sleep(0.01)
            yield Replica(process, int(json.loads(text.splitlines()[0])["address"].rsplit(":", 1)[1]))
        finally:
            process.kill()


@contextmanager
def nginx(ports: list[int]) -> Iterator[int]:
    """The shipped configuration before these ports, with only its addresses changed. Yields its own port."""
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    lines = []
    for line in (ROOT / "deploy/nginx.conf").read_text().splitlines():
        if "server kinoweld:8080" in line:
            lines += [line.replace("kinoweld:8080", f"{HOST}:{each}") for each in ports]
        else:
            lines.append(line.replace("listen 8080", f"listen {HOST}:{port}"))
    text = "\n".join(lines)
    require(text.count(HOST) == len(ports) + 1, "nginx.conf has addresses that this check does not know")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "nginx.conf").write_text(text)
        command = ["nginx", "-p", name, "-c", "nginx.conf", "-e", "stderr", "-g", "daemon off;"]
        with (folder / "log").open("w") as log, subprocess.Popen(command, stderr=log) as process:
            try:
                give_up = time.monotonic() + PATIENCE
                while not (folder / "nginx.pid").exists():
                    require(process.poll() is None and time.monotonic() < give_up, (folder / "log").read_text())
                    time.sleep(0.01)
                yield port
            finally:
                process.terminate()


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {otherwise}")


def scenario(name: str, **options: Any) -> dict[str, Any]:
    return {**json.loads((ROOT / "scenarios" / f"{name}.json").read_text()), "options": options}


def seeded(name: str, **options: Any) -> list[bytes]:
    return [json.dumps(scenario(name, seed=seed, **options)).encode() for seed in range(100)]


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(int(share * len(values)), len(values) - 1)]


@dataclass
class Answer:
    status: int
    """0 if the connection failed."""
    body: bytes
    sent: float
    """Seconds until the request was written."""
    began: float
    """Seconds until the answer's head was read."""

    @property
    def outcome(self) -> str:
        """`plan`, a status and a code, or what went wrong."""
        if self.status == 200:
            return "plan" if self.body.startswith(b'{"trajectory":') and self.body.endswith(b"}\n") else "200 no plan"
        if self.status == 0:
            return f"lost: {self.body.decode()}"
        return f"{self.status} {json.loads(self.body)['code']}"


class Connections:
    """Keeps connections to one port alive. It never repeats a request."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter, float]] = []

    async def send(self, path: str, body: bytes = b"") -> Answer:
        start = time.perf_counter()
        try:
            async with asyncio.timeout(PATIENCE):
                return await self._exchange(path, body, start)
        except (OSError, asyncio.IncompleteReadError) as error:
            return Answer(0, type(error).__name__.encode(), 0.0, time.perf_counter() - start)

    async def _exchange(self, path: str, body: bytes, start: float) -> Answer:
        # The server may be about to close one that has idled for long.
        while self.idle and start - self.idle[-1][2] > 10:
            self.idle.pop()[1].close()
        reader, writer = self.idle.pop()[:2] if self.idle else await asyncio.open_connection(HOST, self.port)
        method = "POST" if body else "GET"
        head = f"{method} {path} HTTP/1.1\r\nHost: {HOST}\r\nContent-Length: {len(body)}\r\n\r\n".encode()
        writer.write(head + body[:PIECE])
        for offset in range(PIECE, len(body), PIECE):
            writer.write(body[offset : offset + PIECE])
            await writer.drain()
        sent = time.perf_counter() - start
        head = (await reader.readuntil(b"\r\n\r\n")).lower()
        began = time.perf_counter() - start
        content = await reader.readexactly(int(head.split(b"content-length:")[1].split()[0]))
        if b"connection: close" in head:
            writer.close()
        else:
            self.idle.append((reader, writer, time.perf_counter()))
        return Answer(int(head.split()[1]), content, sent, began)

    async def keep_busy(self, bodies: Sequence[bytes], clients: int, seconds: float) -> list[str]:
        """Each client posts its next request when it has the last one's answer. Returns the outcomes."""
        end = time.monotonic() + seconds
        outcomes: list[str] = []

        async def client() -> None:
            while time.monotonic() < end and len(outcomes) < 1_000_000:
                outcomes.append((await self.send("/v1/plan", bodies[len(outcomes) % len(bodies)])).outcome)

        await asyncio.gather(*(client() for _ in range(clients)))
        return outcomes
