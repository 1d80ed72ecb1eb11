"""A client for the kinoweld service. It needs Python 3.11 and nothing else: copy it into your project."""

import gzip
import json
import time
import urllib.error
import urllib.request
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from http.client import HTTPResponse
from typing import Any, NotRequired, TypedDict, cast

Json = Mapping[str, Any]


class State(TypedDict):
    t: float
    x: float
    y: float
    heading: float
    speed: float
    steer: float
    hitch_angles: list[float]


class Command(TypedDict):
    t: float
    duration: float
    accel: float
    steer_rate: float


class Summary(TypedDict):
    duration: float
    length: float
    cusps: int
    least_distance: NotRequired[float]


class Plan(TypedDict):
    trajectory: list[State]
    commands: list[Command]
    summary: Summary
    joins: list[dict[str, Any]]
    stats: dict[str, float]


class Violation(TypedDict):
    promise: str
    sample: int
    detail: str
    members: NotRequired[list[int]]


class Rule(TypedDict):
    first: int
    reached: float
    then: int
    held: float


class FleetPlan(TypedDict):
    plans: list[Plan]
    order: list[Rule]
    summary: dict[str, float]
    stats: dict[str, float]


class Verdict(TypedDict):
    admissible: bool
    violations: list[Violation]


class Spread(TypedDict):
    median: float
    p95: float
    max: float


class Simulation(TypedDict):
    drives: int
    passed: float
    touched: float
    jackknifed: float
    missed: float
    strayed: float
    deviation: Spread
    final_position: Spread
    final_angle: Spread
    duration: Spread
    traces: list[dict[str, Any]]
    plan: NotRequired[Plan]
    svg: NotRequired[str]


class Problem(TypedDict):
    status: int
    code: str
    detail: str
    pointer: NotRequired[str]
    position: NotRequired[list[float]]


class KinoweldError(Exception):
    """The service's refusal. `code` tells the kinds apart, and `pointer` names the field at fault."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.status, self.code, self.detail = problem["status"], problem["code"], problem["detail"]
        self.pointer = problem.get("pointer")
        self.position = problem.get("position")

    def __str__(self) -> str:
        return f"{self.code}{f' at {self.pointer}' if self.pointer else ''}: {self.detail}"


@dataclass(frozen=True)
class Client:
    """Raises KinoweldError for a refusal, and OSError if the service cannot be reached."""

    url: str = "http://127.0.0.1:8080"
    token: str | None = field(default=None, repr=False)
    timeout: float = 630.0
    """Seconds of silence to put up with."""
    retries: int = 3
    """How often to try again after a 503, waiting as long as it asks."""

    def plan(self, scenario: Json) -> Plan:
        return cast(Plan, self.post("/v1/plan", scenario))

    def verify(self, scenario: Json, plan: Json) -> Verdict:
        return cast(Verdict, self.post("/v1/verify", {"scenario": scenario, "plan": plan}))

    def simulate(self, scenario: Json, plan: Json | None = None, *, svg: bool = False, **options: float) -> Simulation:
        """Drives the plan, or else a new one, under the tracker. The options are such as `drives=500, lag=0.3`."""
        request = {"scenario": scenario, "plan": plan, "simulation": options, "svg": svg}
        return cast(Simulation, self.post("/v1/simulate", request))

    def plan_fleet(self, fleet: Json) -> FleetPlan:
        return cast(FleetPlan, self.post("/v1/fleet", fleet))

    def verify_fleet(self, fleet: Json, answer: Json) -> Verdict:
        return cast(Verdict, self.post("/v1/fleet/verify", {"scenario": fleet, "plan": answer}))

    def plan_batch(self, batch: Json) -> Iterator[tuple[int, Plan | KinoweldError]]:
        """Yields each pair's index and outcome as it is ready. Closing the iterator cancels the rest."""
        missing = len(batch.get("pairs", ()))
        with self._open("/v1/plan/batch", batch) as answer:
            for text in answer:
                if text.endswith(b"\n"):
                    missing -= 1
                    line = json.loads(text)
                    yield line["index"], line["plan"] if "plan" in line else KinoweldError(line["error"])
        if missing:
            raise ConnectionError(f"the batch broke off with {missing} pairs unanswered")

    def post(self, route: str, request: Json) -> Any:
        """Calls any route that answers with one JSON document."""
        with self._open(route, request, {"Accept-Encoding": "gzip"}) as answer:
            return _read(answer)

    def _open(self, route: str, body: Json, headers: Mapping[str, str] | None = None) -> HTTPResponse:
        data = json.dumps(body, allow_nan=False, separators=(",", ":")).encode()
        request = urllib.request.Request(self.url.rstrip("/") + route, data, dict(headers or {}))
        request.add_header("Content-Type", "application/json")
        if self.token:
            request.add_unredirected_header("Authorization", f"Bearer {self.token}")
        retries = self.retries
        while True:
            try:
                return cast(HTTPResponse, urllib.request.urlopen(request, timeout=self.timeout))
            except urllib.error.HTTPError as refusal:
                with refusal:
                    if refusal.code != 503 or retries <= 0:
                        if refusal.headers.get_content_type() != "application/problem+json":
                            raise
                        raise KinoweldError(_read(refusal)) from None
                wait = refusal.headers.get("Retry-After", "")
                time.sleep(int(wait) if wait.isdigit() else 1)
                retries -= 1


def _read(answer: HTTPResponse | urllib.error.HTTPError) -> Any:
    body = answer.read()
    return json.loads(gzip.decompress(body) if answer.headers.get("Content-Encoding") == "gzip" else body)
