"""Runs schemathesis against /openapi.json: no 5xx, and no answer outside the schema."""

import argparse
import subprocess
import tempfile

from harness import replica

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "unsupported_method",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", type=int, default=100, help="for each route")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    # One request at a time never fills the queue, so even a 503 would be a fault here.
    with replica() as server, tempfile.TemporaryDirectory() as scratch:
        command = ["schemathesis", "run", f"{server.url}/openapi.json", "--checks", ",".join(CHECKS)]
        command += ["--max-examples", str(args.examples), "--seed", str(args.seed), "--request-timeout", "630"]
        command += ["--phases", "examples,coverage,fuzzing", "--suppress-health-check", "all"]
        raise SystemExit(subprocess.call(command, cwd=scratch))


if __name__ == "__main__":
    main()
