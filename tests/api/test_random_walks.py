"""Walk small rounds through random actions in every state, and check what must always hold.

`make test` runs the first walk, and `make test-long` the rest. For many more, run
`WALKS=2000 make test-long ARGS="-k random_walks"`.
"""

import asyncio
import os
from contextlib import contextmanager

import asyncpg
import pytest

from app.db.tables import RoundTable
from tests.audit import second_verifier
from tests.support.locks import mail_sender_stopped
from tests.support.mail import drained
from tests.support.walks import Walk

STEPS = {"draft": 36, "open": 40, "closed": 10}
SEEDS = [
    pytest.param(seed, marks=pytest.mark.long if seed > 0 else ())
    for seed in range(int(os.environ.get("WALKS", 12)))
]

ALL_ROWS = " UNION ALL ".join(
    [
        "SELECT rounds::text FROM rounds WHERE id = $1",
        *(
            f"SELECT {name}::text FROM {name} WHERE round_id = $1"
            for name in (table.__tablename__ for table in RoundTable.__subclasses__())
        ),
    ]
)


@pytest.fixture
def rows_of(server):
    """A function that reads all that the database holds of a round."""
    with asyncio.Runner() as runner:
        conn = runner.run(asyncpg.connect(server.database_url))
        yield lambda round_: sorted(row for (row,) in runner.run(conn.fetch(ALL_ROWS, round_.id)))
        runner.run(conn.close())


@pytest.fixture
def has_a_circle(server):
    with asyncio.Runner() as runner:
        conn = runner.run(asyncpg.connect(server.database_url))
        query = "SELECT EXISTS (SELECT FROM circles WHERE round_id = $1)"
        yield lambda round_: runner.run(conn.fetchval(query, round_.id))
        runner.run(conn.close())


@contextmanager
def mail_afterwards(server):
    """Hold the mail back, since sending it changes rows. Then all of it must be sent."""
    with mail_sender_stopped(server.database_url):
        yield
    drained(server)


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_fails_and_every_round_that_opens_verifies(
    server, set_clock, rows_of, has_a_circle, seed
):
    def send(method, path, body=None, **options):
        before = rows_of(round_)
        mutual_before = mutual_holders(round_) if path == "/assignments/refill" else set()
        answer = round_.call(method, path, body, **options)
        assert answer.status_code < 500, (method, path, body)
        if answer.is_error or options.get("params", {}).get("dry_run"):
            assert rows_of(round_) == before, (method, path, body)
        elif method != "GET" and not path.endswith(("/tokens", "/ballot", "/draft")):
            just_assigned = method == "POST" and path.startswith("/assignments")
            check_conflicts(walk, all_kinds=just_assigned or round_.get()["state"] == "open")
            if just_assigned and has_a_circle(round_):
                check_one_way(round_, mutual_before)
        check_progress(round_)
        return answer

    walk = Walk(server.client, seed, set_clock, send)
    round_ = walk.round
    with mail_afterwards(server):
        for _ in range(STEPS["draft"]):
            walk.step("draft")
    with mail_afterwards(server):
        if not try_to_open(walk):
            delete_and_check(round_, rows_of)
            return
        round_.created = round_.get()
        for _ in range(STEPS["open"]):
            walk.step("open")
        walk.move_clock(hours=1_000)
        assert walk.close(force=True).is_success
        for _ in range(STEPS["closed"]):
            walk.step("closed")
    round_.verify(*walk.receipts)
    assert second_verifier.verify(round_.bundle())["boards"]


def try_to_open(walk):
    """Mend the blockers as an organizer would, and open the round if that is enough."""
    for token in walk.staff_tokens:  # An expired token blocks nothing, and may be revived later.
        walk.send("PATCH", f"/tokens/{token['id']}", {"expires_at": "2020-01-01Z"})
    if walk.send("POST", "/open").is_success:
        return True
    walk.send("PATCH", "", {"max_seats_per_person": None})
    walk.send("POST", "/reviewers", [{"email": f"extra{n}@example.org"} for n in range(3)])
    walk.send("POST", "/assignments/refill", {"seed": 1})
    return walk.send("POST", "/open").is_success


def delete_and_check(round_, rows_of):
    round_.call("DELETE", "", expect=204)
    assert rows_of(round_) == []


def mutual_holders(round_, but=()):
    """The holders who review each other, not counting the reviews in `but`."""
    holders = {row["submission"]: row["reviewer"] for row in round_.all("/seats")}
    reviews = {(row["reviewer"], row["submission"]) for row in round_.all("/assignments")}
    links = {(who, holders[id_]) for who, id_ in reviews if id_ in holders}
    unexcused = {(who, holders[id_]) for who, id_ in reviews - set(but) if id_ in holders}
    return {link for link in unexcused if link[::-1] in links}


def check_one_way(round_, mutual_before):
    """Only forced pairs and handovers can make two holders review each other."""
    if round_.get()["state"] == "open":
        assert mutual_holders(round_) <= mutual_before
        return
    bids = round_.all("/bids")
    forced = [(row["reviewer"], row["submission"]) for row in bids if row["bid"] == "forced"]
    assert not mutual_holders(round_, but=forced)


def check_progress(round_):
    """Check the progress's totals against its rows. The service keeps the totals until the next
    event, so a change without an event would leave them stale."""
    progress = round_.get("/progress", params={"limit": 1000})
    seats = progress["items"]
    assert progress["seats"] == len(seats)
    assert progress["missing"] == sum(seat["status"] == "missing" for seat in seats)
    assert progress["late"] == sum(seat["late"] for seat in seats)
    assert progress["have_bid"] in (None, sum(seat["has_bid"] for seat in seats))
    needed = progress["submissions"] * round_.get()["reviews_per_submission"]
    assert progress["gaps"] == needed - sum(seat["pool_size"] for seat in seats)


def check_conflicts(walk, all_kinds):
    """No declared conflict is ever assigned. The other kinds can arise in a draft after it was
    assigned, but never outlast a new assignment or the opening."""
    round_ = walk.round
    reviews = [(row["reviewer"], row["submission"]) for row in round_.all("/assignments")]
    declared = {(row["reviewer"], row["submission"]) for row in round_.all("/conflicts")}
    assert not [review for review in reviews if review[0] and review in declared]
    if not all_kinds:
        return

    owner = {row["alias"]: row["email"] for row in round_.all("/aliases")}
    submissions = round_.all("/submissions")
    authors = {
        row["id"]: {owner.get(one["email"], one["email"]) for one in row["authors"] if one}
        for row in submissions
        if not row["withdrawn"]
    }
    backs = {(row["reviewer"], row["submission"]) for row in round_.all("/seats")}
    settings = round_.get()
    assert len(set(reviews)) == len(reviews)
    for reviewer, submission in reviews:
        circle = {reviewer}
        if settings["coauthor_conflicts"]:
            circle = circle.union(*(names for names in authors.values() if reviewer in names))
        assert not circle & authors[submission]
        assert (reviewer, submission) not in backs

    for token in walk.staff_tokens if settings["state"] == "open" else ():
        if any(owner.get(token["email"], token["email"]) in names for names in authors.values()):
            round_.call("GET", "/audit/events", token=token["token"], expect=401)
