"""Tries the Python client against a server."""

import json
from typing import Any

from harness import ROOT, replica, require
from kinoweld_client import Client, KinoweldError


def example(name: str) -> Any:
    return json.loads((ROOT / "api/examples" / f"{name}.json").read_text())


def refusal(client: Client, scenario: Any) -> tuple[int, str, str | None] | None:
    try:
        client.plan(scenario)
    except KinoweldError as error:
        return error.status, error.code, error.pointer
    return None


def main() -> None:
    scenario, batch = example("plan"), example("plan-batch")
    with replica("--token", "secret", "--compress", "always", "--workers", "1", "--max-batches", "1") as server:
        client = Client(server.url, token="secret", retries=20)
        require(client.verify(scenario, client.plan(scenario))["admissible"], "the plan is not admissible")
        drives = client.simulate(scenario, svg=True, drives=3, lag=0.2)
        require(drives["drives"] == 3 and drives["svg"].startswith("<svg"), "the simulation is not as asked")
        fleet = example("fleet")
        require(client.verify_fleet(fleet, client.plan_fleet(fleet))["admissible"], "the fleet is not admissible")
        require(refusal(Client(server.url), scenario) == (401, "unauthorized", None), "no 401 without the token")
        require(refusal(client, {**scenario, "goal": {}}) == (400, "invalid_request", "/goal/x"), "no 400")

        batch["pairs"][0]["goal"]["x"] = 1000
        slow = client.plan_batch({**batch, "options": {"effort": "best", "time_limit": 1}})
        next(slow)
        # The only place for a batch is taken, so this one has to try again.
        failed = {index: isinstance(outcome, KinoweldError) for index, outcome in client.plan_batch(batch)}
        require(failed == {0: True, 1: False, 2: False}, f"the batch gave {failed}")

        broken = client.plan_batch({**batch, "options": {"effort": "best", "time_limit": 60}})
        next(broken)
        server.process.kill()
        try:
            list(broken)
        except ConnectionError:
            print("The Python client plans, verifies, simulates, streams, retries and reports errors.")
        else:
            require(False, "a batch that broke off looked complete")


if __name__ == "__main__":
    main()
