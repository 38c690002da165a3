"""Generated requests against the OpenAPI document: no 5xx, and no answer outside the schema."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.rounds import Round, email, submission
from tests.support.servers import ADMIN_TOKEN, HANG_SECONDS, environment

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)
REVIEWERS = "/(me|ballot|draft|receipt|recusals)(/|$)"

CONFIG = """
[parameters]
round = "{round}"
[[operations]]
include-path-regex = "{reviewers}"
headers = {{ Authorization = "Bearer {reviewer}" }}
parameters = {{ round = "{round}", seat = 1 }}
[[operations]]
exclude-path-regex = "{reviewers}"
headers = {{ Authorization = "Bearer {admin}" }}
"""


def test_every_route_answers_its_examples_within_its_schema(server, tmp_path):
    run_schemathesis(server, tmp_path, "open", phases="examples")


@pytest.mark.long
@pytest.mark.parametrize("state", ["draft", "open", "closed"])
def test_every_route_answers_generated_requests_within_its_schema(server, tmp_path, state):
    run_schemathesis(server, tmp_path, state, phases="examples,fuzzing")


def run_schemathesis(server, tmp_path, state, phases):
    """Send requests to a round in that state, and assert that Schemathesis finds no fault."""
    round_ = Round(server.client, deadline="2099-01-01Z")
    ids = range(32)  # Small numbers, and those in the examples, so that requests get past a 422.
    round_.post("/submissions", [submission(number, id=number) for number in ids])
    round_.post("/reviewers", {"email": "ana@example.org"})
    round_.post("/assignments", {})
    if state != "draft":
        round_.open().cast_all(but=[email(1)])
    if state == "closed":
        round_.close(force=True)
    settings = {"round": round_.id, "reviewer": round_.tokens[email(0)], "admin": ADMIN_TOKEN}
    (tmp_path / "schemathesis.toml").write_text(CONFIG.format(reviewers=REVIEWERS, **settings))

    # These would move the round on, or shut the reviewer out, before the rest had their turn.
    excluded = {
        "draft": ["open_round", "delete_round"],
        "open": ["close_round", "hand_over"],
        "closed": [],
    }[state]
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{server.address}/openapi.json"),
        *("--seed=1", "--max-examples=20", f"--phases={phases}", f"--checks={CHECKS}"),
        *("--generation-database=none", "--suppress-health-check=all", "--no-color"),
        f"--request-timeout={HANG_SECONDS}",
        *(f"--exclude-operation-id={name}" for name in excluded),
    ]
    run = subprocess.run(
        command, cwd=tmp_path, env=environment() | {"NO_PROXY": "*"}, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout[-8000:] + run.stderr
    assert "Unmatched" not in run.stdout
    assert round_.get()["state"] == state
