"""The number of SQL statements behind each list is pinned, and is the same at two sizes."""

import re

import pytest

from tests.support.locks import mail_sender_stopped
from tests.support.mail import Mailroom, all_sent
from tests.support.rounds import Round, email, submission
from tests.support.servers import Server, new_database
from tests.support.statements import noting_statements

STATEMENTS = {
    ("service", "/v1/rounds"): 2,
    ("draft", "/submissions"): 3,
    ("draft", "/people"): 3,
    ("draft", "/seats"): 3,
    ("draft", "/aliases"): 3,
    ("draft", "/conflicts"): 3,
    ("draft", "/bids"): 3,
    ("draft", "/me/bids"): 4,
    ("draft", "/me/submissions"): 3,
    ("draft", "/assignments"): 3,
    ("draft", "/clusters"): 3,
    ("draft", "/mailings"): 3,
    ("open", "/submissions"): 3,
    ("open", "/assignments"): 3,
    ("open", "/tokens"): 3,
    ("open", "/progress"): 6,
    ("open", "/me/seats"): 8,
    ("open", "/mailings"): 4,
    ("open", "/mailings/failures"): 3,
    ("open", "/audit/events"): 3,
    ("closed", "/result/submissions"): 5,
    ("closed", "/result/reviews"): 7,
    ("closed", "/result/accuracy"): 4,
    ("closed", "/me/result"): 12,
    ("closed", "/comments"): 4,
    ("closed", "/acceptances"): 3,
    ("contest", "/result/submissions"): 8,
    ("contest", "/result/heats"): 3,
    ("contest", "/result/agreements"): 4,
    ("contest", "/me/result"): 17,
}
"""For a kind of round and a list, how many statements a page takes, the token's check included."""

NOT_COUNTED = re.compile(
    r"""^(BEGIN|COMMIT|ROLLBACK)
    | pg_try_advisory_xact_lock  # The mail sender asks for its turn twice a second.
    | set_config | current_setting | typeinfo_tree  # A new connection is being set up.
    """,
    re.VERBOSE,
)


def with_submissions(round_, scale):
    """Add ten submissions for each step of the scale. One of every ten is the first author's."""
    first_author = {"authors": submission(0)["authors"]}
    papers = [submission(n, **({} if n % 10 else first_author)) for n in range(10 * scale)]
    round_.post("/submissions", papers)
    return round_


def make_a_draft(client, scale):
    draft = Round(client, rule="partition", clusters=3, bidding_until="8000-01-01Z")
    with_submissions(draft, scale)
    for n in range(1, 1 + scale):
        draft.post("/aliases", {"email": email(n), "alias": f"alias{n}@example.org"})
        draft.post("/conflicts", {"reviewer": email(n), "submission": "s9"})
        draft.post("/bids", {"reviewer": email(0), "submission": f"s{n}", "bid": 0.5})
        draft.post("/mailings", {"kind": "invitation", "to": [email(0)]})
    draft.post("/assignments", {"seed": 1})
    return draft


def make_an_open_round(client, scale, **settings):
    round_ = with_submissions(Round(client, **settings), scale).open()
    for seat in round_.seats():
        round_.cast(seat, round_.ballot_for(seat) | {"comments": {seat["pool"][0]["id"]: "Good."}})
    return round_


def make_rounds(client, mailroom, scale):
    """Return a round of each kind. Each of their lists gets longer with the scale."""
    open_, closed = make_an_open_round(client, scale), make_an_open_round(client, scale)
    for n in range(1, 1 + scale):
        mailroom.answers[email(n)] = ["550 There is no such mailbox."]
        open_.post("/mailings", {"kind": "invitation", "to": [email(n)]})
    all_sent(open_)

    closed.close()
    rejected = [row for row in closed.all("/result/submissions") if not row["selected"]]
    for row in rejected[:scale]:
        closed.post("/acceptances", {"submission": row["id"], "reason": "There was room."})

    rules = {"rule": "impartial_borda", "lottery": "contest", "reviews_per_submission": 4}
    contest = make_an_open_round(client, scale, lottery_slots=scale, **rules)
    contest.close()
    draft = make_a_draft(client, scale)
    all_sent(draft)
    return {"draft": draft, "open": open_, "closed": closed, "contest": contest}


def read_every_list(client, rounds, noted):
    """Return, for each list, how many rows its page had, and the statements behind it."""
    pages = {}
    for kind, path in STATEMENTS:
        url = path if kind == "service" else rounds[kind].path + path
        token = rounds[kind].tokens[email(0)] if path.startswith("/me/") else client.token
        noted.clear()
        page = client.call("GET", url, token=token, params={"limit": 1000}, expect=200).json()
        rows = page["seats" if path == "/me/result" else "items"]
        pages[kind, path] = len(rows), [one for one in noted if not NOT_COUNTED.search(one)]
    return pages


@pytest.fixture(scope="module")
def small_and_large(postgres, tmp_path_factory):
    """Read every list at two sizes, from a service that no other test uses."""
    log, readings = tmp_path_factory.mktemp("counted") / "log", []
    with (
        Mailroom().running() as mailroom,
        new_database(postgres) as database,
        noting_statements(database) as (url, noted),
        Server(log, database_url=url, rate_limit=0, **mailroom.settings) as server,
    ):
        for scale in (1, 2):
            rounds = make_rounds(server.client, mailroom, scale)
            with mail_sender_stopped(database):
                readings.append(read_every_list(server.client, rounds, noted))
    return readings


@pytest.mark.parametrize(("kind", "path"), STATEMENTS)
def test_a_list_takes_a_fixed_number_of_statements(small_and_large, kind, path):
    (few_rows, for_few), (more_rows, for_more) = (pages[kind, path] for pages in small_and_large)
    assert 0 < few_rows < more_rows
    pinned = STATEMENTS[kind, path]
    assert (len(for_few), len(for_more)) == (pinned, pinned), "\n\n".join(for_more)
