"""Rate limits, logs and metrics."""

import json
import re

import pytest

from tests.support.rounds import Round, email
from tests.support.servers import ADMIN_TOKEN, Server, eventually, new_database


@pytest.fixture(scope="module")
def limited_server(postgres, tmp_path_factory):
    """A reviewer has a burst of 4 requests here, and an organizer 40."""
    log = tmp_path_factory.mktemp("strict") / "log"
    with new_database(postgres) as url, Server(log, database_url=url, rate_limit=0.2) as server:
        yield server


def until_refused(call):
    answers = []
    while len(answers) < 500 and (not answers or answers[-1].status_code != 429):
        answers.append(call())
    assert answers[-1].json()["code"] == "rate_limited"
    assert int(answers[-1].headers["retry-after"]) >= 1
    return answers[:-1]


def test_each_token_has_its_own_limit(limited_server):
    round_ = Round(limited_server.client).with_submissions()
    greedy, modest, frontend = (
        round_.tokens[email(0)],
        round_.tokens[email(1)],
        round_.token("frontend"),
    )
    assert len(until_refused(lambda: round_.call("GET", "", token=greedy))) >= 4
    round_.get(token=modest)
    assert len(until_refused(lambda: round_.call("GET", "", token=frontend))) >= 40


def test_failed_sign_ins_are_limited_by_client_and_good_tokens_still_work(limited_server):
    def attempt(client, token="pbts_" + "x" * 43):
        headers = {"X-Forwarded-For": client}  # As from a proxy on loopback.
        return limited_server.client.call("GET", "/v1/rounds", token=token, headers=headers)

    assert {answer.status_code for answer in until_refused(lambda: attempt("192.0.2.1"))} == {401}
    assert attempt("192.0.2.2").status_code == 401

    def good_token_was_tried_while_locked_out():
        """Time lifts the limit, so only a refusal before and after shows that it held between."""
        before = attempt("192.0.2.1")
        assert attempt("192.0.2.1", ADMIN_TOKEN).status_code == 200
        return before.status_code == attempt("192.0.2.1").status_code == 429

    eventually(good_token_was_tried_while_locked_out)


def test_logs_are_json_with_request_ids_and_nothing_private(server, opened):
    seat = opened.seat_of(email(0))
    ballot = opened.ballot_for(seat)
    ballot["comments"] = {ballot["ranking"][0]: "A private remark"}
    opened.call("DELETE", "/conflicts", params={"reviewer": email(0), "submission": "s1"})

    server.sql("ALTER TABLE ballots ADD CONSTRAINT jam CHECK (false) NOT VALID")
    try:  # Postgres's error quotes the failing row.
        failed = opened.cast(seat, ballot, 500).headers["x-request-id"]
    finally:
        server.sql("ALTER TABLE ballots DROP CONSTRAINT jam")
    opened.cast(seat, ballot, headers={"X-Request-Id": "from-the-proxy"})

    text = eventually(lambda: "from-the-proxy" in (log := server.log.read_text()) and log)
    lines = {line.get("request_id"): line for line in map(json.loads, text.splitlines())}
    assert lines["from-the-proxy"].items() >= {
        ("route", "/v1/rounds/{round}/seats/{seat}/ballot"),
        ("status", 200),
        ("round", opened.id),
    }
    assert lines[failed]["error"] == "CheckViolationError"
    assert not re.search(f"pbts_|{ADMIN_TOKEN}|example.org|private|Failing row|ranking", text)


def test_metrics_add_up_over_workers(database, tmp_path):
    counter = r'peerbts_requests_total{method="GET",route="/v1/key",status="200"} (\S+)'
    with Server(tmp_path / "log", "--workers", "2", database_url=database) as server:
        for _ in range(30):
            server.client.call("GET", "/v1/key", headers={"Connection": "close"})
        eventually(
            lambda: re.findall(counter, server.client.call("GET", "/metrics").text) == ["30.0"]
        )
