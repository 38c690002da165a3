from types import SimpleNamespace

import pytest

from tests.support.rounds import Round, email


@pytest.fixture(scope="session")
def eventful(server):
    """A closed round in which one of everything happened. Tests must not change it."""
    draw = {"source": "announced", "draw_at": "2099-01-02T12:00Z", "description": "Ten dice"}
    round_ = Round(
        server.client, missing_ballot="disqualify", deadline="2099-01-01T12:00Z", randomness=draw
    ).with_submissions(9)
    round_.post("/reviewers", {"email": "volunteer@example.org"})
    round_.post("/conflicts", {"reviewer": email(1), "submission": "s2"})
    round_.open()
    early = round_.checkpoint()
    seat = round_.seat_of(email(0))
    ballot = round_.ballot_for(seat)
    replaced = round_.cast(seat, ballot | {"comments": {ballot["ranking"][0]: "Neat"}})
    receipts = round_.cast_all(but=[email(4)])
    round_.post("/submissions/s8/withdraw")
    round_.post("/seats/5/extension", {"deadline": "2099-01-01T18:00Z"})
    round_.call("PATCH", "", {"randomness": {"draw_at": "2099-01-03T12:00Z"}}, expect=200)
    try:
        server.set_clock("2099-01-03T12:01Z")
        round_.close(value="3141526535")
    finally:
        server.set_clock(None)
    return SimpleNamespace(
        round=round_,
        early=early,
        receipts=receipts,
        replaced=replaced.json()["receipt"],
        bundles={kind: round_.bundle(kind) for kind in ("auditor", "public")},
    )
