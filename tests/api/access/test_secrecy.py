"""What each role must not learn, from any route, the log or the bundles."""

import json
import re

import pytest

from tests.support.rounds import Round, email

PREDICTION, COMMENT = 0.7319, "A remark that only its authors may read"


@pytest.fixture
def reviewed(client):
    round_ = Round(client).with_submissions().open()
    for seat in round_.seats():
        ballot = round_.ballot_for(seat)
        if seat["email"] != email(0):
            ballot["predictions"] = dict.fromkeys(ballot["ranking"], PREDICTION)
            ballot["comments"] = {item: f"{COMMENT}: {item}." for item in ballot["ranking"]}
        round_.cast(seat, ballot)
    return round_


def everything_readable(round_, token):
    paths = round_.client.call("GET", "/openapi.json").json()["paths"]
    readable = [path for path, methods in paths.items() if "get" in methods]
    urls = {
        re.sub(r"{\w+}", value, path.replace("{round}", round_.id))
        for path in readable
        for value in ("1", "2", "s1", "assignments", "progress", "scores", "log", "decisions")
    }
    return "\n".join(round_.client.call("GET", url, token=token).text for url in urls)


def shows_a_ballot(text):
    return COMMENT in text or bool(re.search(r"(?<![\w.])(0\.)?7319(?![\w-])", text))


def secret_of(server, round_):
    return server.sql("SELECT secret FROM rounds WHERE id = $1", round_.id)[0]["secret"].hex()


@pytest.mark.parametrize("role", ["organizer", "auditor", "frontend"])
def test_nobody_reads_a_ballot_or_the_secret_before_the_close(server, reviewed, role):
    token = reviewed.token(role)
    before = everything_readable(reviewed, token) + server.log.read_text()
    assert not shows_a_ballot(before)
    assert secret_of(server, reviewed) not in before

    reviewed.close()
    after = everything_readable(reviewed, token)
    assert shows_a_ballot(after) == (secret_of(server, reviewed) in after) == (role != "frontend")


def test_a_reviewer_learns_nothing_of_authors_other_reviewers_or_their_ballots(reviewed):
    token = reviewed.tokens[email(0)]
    before = everything_readable(reviewed, token)
    assert "Paper " in before
    assert not shows_a_ballot(before)
    reviewed.close()
    for text in (before, everything_readable(reviewed, token)):
        assert not re.search(r"author[1-9]\d*@|Author Number[1-9]", text)  # Only their own.


def test_a_reviewer_reads_no_log_or_counts_and_cannot_probe_for_submission_ids(opened):
    seat = opened.seat_of(email(0))
    for path in ("/audit/events", "/progress", "/seats", "/assignments"):
        opened.call("GET", path, token=seat["token"], expect=403)
    outside = {f"s{number}" for number in range(12)} - {entry["id"] for entry in seat["pool"]}
    answers = {
        opened.call("POST", "/seats/1/recusals", {"submission": id_}, token=seat["token"]).text
        for id_ in (*outside, "no such thing")
    }
    assert len(answers) == 1


def test_after_the_close_a_reviewer_sees_their_scores_and_unsigned_comments(reviewed):
    result = reviewed.close()
    mine = reviewed.get("/me/result", token=reviewed.tokens[email(0)])

    [decision], [seat] = mine["submissions"], mine["seats"]
    assert decision["selected"] == ("s0" in result["selected"])
    assert decision["comments"] == [f"{COMMENT}: s0."] * 3
    listed = {
        r["submission"]: r for r in reviewed.all("/result/reviews") if r["seat"] == seat["id"]
    }
    assert len(seat["reviews"]) == 3
    for review in seat["reviews"]:
        scoring, outcome = review["scoring"], int(review["scoring"]["peer_approved"])
        assert scoring["reference_prediction"] == PREDICTION
        assert scoring["shadow"] == (1 if review["approved"] else 0.4638)
        assert scoring["information_score"] == pytest.approx(1 - (outcome - scoring["shadow"]) ** 2)
        assert scoring["prediction_score"] == pytest.approx(
            1 - (outcome - review["prediction"]) ** 2
        )
        assert scoring["stake"] == listed[review["submission"]]["stake"]
    assert not re.search(r'"(reference|peer|seat|reviewer)"', json.dumps(mine))


def test_the_log_and_the_bundles_hold_no_names_or_text(server, reviewed):
    reviewed.close()
    log = json.dumps(reviewed.events())
    assert secret_of(server, reviewed) not in log
    assert not shows_a_ballot(log)
    for text in (log, json.dumps(reviewed.bundle()), json.dumps(reviewed.bundle("public"))):
        assert not re.search(f"example.org|Author N|Paper |Workshop|pbts_|{COMMENT}", text)
