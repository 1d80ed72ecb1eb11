"""The shipped nginx configuration keeps the service's promises on headers, and repeats a request only once."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection, HTTPResponse
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from harness import HOST, PATIENCE, nginx, replica, require


def ask(port: int, path: str, body: bytes | None = None, padding: int = 0, request_id: str = "mine") -> HTTPResponse:
    with closing(HTTPConnection(HOST, port, timeout=PATIENCE)) as connection:
        headers = {"X-Request-Id": request_id, "X-Padding": "x" * padding}
        connection.request("POST" if body else "GET", path, body, headers)
        return connection.getresponse()


def expect(answer: HTTPResponse, status: int, what: str) -> None:
    require(answer.status == status, f"{what} got {answer.status}, not {status}")
    require(answer.headers.get_all("X-Request-Id") == ["mine"], f"{what} did not get its id back once")


@contextmanager
def faulty_replica(seen: list[str]) -> Iterator[int]:
    """Refuses /busy, and hangs up on any other path as if it had crashed."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            self.rfile.read(int(self.headers["Content-Length"]))
            seen.append(self.path)
            if self.path == "/busy":
                self.send_response_only(503)
                self.end_headers()

    with ThreadingHTTPServer((HOST, 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


def check_headers() -> None:
    with replica() as only, nginx([only.port]) as port:
        expect(ask(port, "/healthz", padding=31 << 10), 200, "a header of 31 KiB")
        expect(ask(port, "/healthz", padding=33 << 10), 431, "a header of 33 KiB")
        require(ask(port, "/" + "x" * (33 << 10)).status == 431, "a request line of 33 KiB did not get 431")
        expect(ask(port, "/v1/plan", b"{}"), 400, "an invalid request")
        expect(ask(port, "/v1/plan", bytes(65 << 20)), 413, "a body of 65 MiB")
        expect(ask(port, "/metrics"), 404, "/metrics")
        require(ask(port, "/metrics", request_id="a b").headers["X-Request-Id"] != "a b", "an unfit id came back")


def check_repeats() -> None:
    seen: list[str] = []
    with ExitStack() as stack:
        port = stack.enter_context(nginx([stack.enter_context(faulty_replica(seen)) for _ in range(4)]))
        for path in "/busy", "/crash":
            answer = ask(port, path, b"{}")
            expect(answer, 503, path)
            require(answer.headers["Retry-After"] == "1", f"{path} got no Retry-After")
            require(seen.count(path) == 2, f"{path} reached {seen.count(path)} of four replicas, not two")


def check_replicas_that_are_down() -> None:
    with ExitStack() as stack:
        *dead, alive = replicas = [stack.enter_context(replica("--workers", "1")) for _ in range(4)]
        port = stack.enter_context(nginx([each.port for each in replicas]))
        for each in dead:
            each.process.kill()
            each.process.wait()
        for _ in range(8):
            expect(ask(port, "/v1/plan", b"{}"), 400, "a request with three of four replicas down")
        alive.process.kill()
        alive.process.wait()
        expect(ask(port, "/v1/plan", b"{}"), 503, "a request with every replica down")


if __name__ == "__main__":
    check_headers()
    check_repeats()
    check_replicas_that_are_down()
    print("nginx passes 31 KiB of headers, returns the request's id, and tries two replicas that are up")
