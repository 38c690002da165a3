"""`python -m tests.released.record` keeps what this version stores and promises, for later ones.

Run it once for each release. The folders of earlier releases never change. All the data is made up,
and the tokens and the signing key in it open nothing else. For a trial, name another folder in
which to make the release's own.
"""

import json
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from app.db.embedded import binary, embedded_postgres
from tests.released.releases import as_text
from tests.released.surface import surface
from tests.support.mail import all_sent
from tests.support.random_changes import make_random_changes
from tests.support.rounds import Round, email
from tests.support.servers import Server

LISTS = [
    "submissions",
    "seats",
    "assignments",
    "conflicts",
    "bids",
    "aliases",
    "tokens",
    "audit/events",
    "people",
    "mailings",
]
NEW_RULES = {"rule": "impartial_borda", "lottery": "contest", "reviews_per_submission": 4}


def make_a_draft(client):
    settings = {"bidding_until": "8000-01-01Z", "max_seats_per_person": 2}
    draft = Round(client, rule="partition", clusters=3, **settings).with_submissions(6)
    draft.call("PATCH", "/submissions/s1", {"topics": ["Voting"]}, expect=200)
    draft.post("/bids", {"reviewer": email(0), "submission": "s1", "bid": 0.5})
    draft.post("/aliases", {"email": email(0), "alias": "alias@example.org"})
    draft.post("/conflicts", {"reviewer": email(1), "submission": "s2"})
    return draft


def make_an_open_round(client):
    """Return an open round, with the receipt of a ballot that it has taken."""
    open_ = Round(client, ballot="approval", instructions="Be fair.", **NEW_RULES)
    early = open_.with_submissions().open().cast_all(but=[email(0)])[2]
    open_.call("PUT", "/seats/1/draft", {"approvals": []}, token=open_.tokens[email(0)], expect=200)
    open_.post("/mailings", {"kind": "reminder", "text": "Please."})
    all_sent(open_)
    return open_, early


def make_a_closed_round(client):
    """Return a closed round, with its last ballot's receipt and that reviewer's proof."""
    closed = Round(client, slots=6, release="manual", **NEW_RULES).with_submissions(17).open()
    closed.post("/submissions/s3/withdraw")
    closed.post("/submissions/s3/reinstate")
    closed.call("PATCH", "/submissions/s4", {"title": "Mended"}, expect=200)
    closed.call("PATCH", f"/people/{email(5)}", {"name": "Mended"}, expect=200)
    closed.call("PATCH", "", {"instructions": "Be kind."}, expect=200)
    make_random_changes(closed, seed=1, steps=8)
    seat = closed.seat_of(email(16))
    commented = seat["pool"][0]["id"]
    ballot = closed.ballot_for(seat) | {"comments": {commented: "An example."}}
    receipt = closed.cast(seat, ballot).json()["receipt"]
    closed.close(force=True)
    closed.call("PATCH", f"/comments/{seat['id']}/{commented}", {"hidden": True}, expect=200)
    closed.post("/release")
    return closed, receipt, closed.get("/me/proof", token=seat["token"])


def play(server):
    client = server.client
    draft, (open_, early) = make_a_draft(client), make_an_open_round(client)
    closed, receipt, proof = make_a_closed_round(client)
    next_in_line = next(row for row in closed.all("/result/submissions") if row["next_in_line"])
    closed.post("/acceptances", {"submission": next_in_line["id"], "reason": "An example."})
    closed.post("/erasures", {"email": email(15)})

    rounds = {"draft": draft, "open": open_, "closed": closed}
    files = {
        "bundle.json": closed.call("GET", "/audit/bundle").text,
        "public-bundle.json": closed.call("GET", "/audit/bundle?kind=public").text,
        "checkpoint.txt": closed.checkpoint(),
    }
    documents = {
        "receipt.json": receipt,
        "proof.json": proof,
        "rounds.json": {
            "ids": {state: round_.id for state, round_ in rounds.items()},
            "sizes": {
                state: {name: len(r.all(f"/{name}")) for name in LISTS}
                for state, r in rounds.items()
            },
            "result": closed.get("/result"),
            "reviewer": open_.tokens[email(0)],
            "receipt": early,
        },
    }
    return files | {name: json.dumps(value, indent=1) + "\n" for name, value in documents.items()}


def dump(url):
    """Dump the database as plain SQL that any supported Postgres takes, without psql."""
    command = [binary("pg_dump"), "--inserts", "--no-owner", "--no-acl", url]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return re.sub(r"(?m)^(--.*|\\.*|SET transaction_timeout.*|)\n", "", text)


def record(target):
    """Make the folder of a release. It must not exist yet."""
    target.mkdir()
    with (
        TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        Server(Path(folder, "log"), database_url=url) as server,
    ):
        files = play(server) | {"database.sql": dump(url)}
        # This comes after the dump, since it plays a round that need not be kept.
        files["promises.json"] = as_text(surface(server.client)) + "\n"
    for name, text in files.items():
        (target / name).write_text(text)


if __name__ == "__main__":
    parent = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    record(parent / version("peerbts"))
