"""Steps whose time could grow with the square of their work, each at two sizes."""

import asyncio
from statistics import median

from app.audit import events
from app.config import Config
from app.services.access.instance import running_service
from app.services.assigning.committee import load_committee
from app.services.context import Caller
from app.services.setup import conflicts
from benchmarks.rig import timed
from benchmarks.simulated import submissions_file
from tests.support.rounds import Round
from tests.support.servers import ADMIN_TOKEN, new_database

MOST_GROWTH = 7
"""The most that four times the work may multiply the time by. In step is 4, and a square 16."""


def run(rig):
    (first, later), (first_large, later_large) = _at_two_sizes(rig, interventions, 8_000)
    _report(rig, "first interventions", first, first_large)
    text = f"{later:.3f} s and {later_large:.3f} s: {later_large / first_large:.2f} of the first"
    rig.report("later interventions", f"{text}; the target is 0.1", later_large <= first_large / 10)
    _report(rig, "overlapping domains", *_at_two_sizes(rig, overlapping_domains, 250))
    _report(rig, "withdrawing half", *_at_two_sizes(rig, withdrawal, 8_000))


def _at_two_sizes(rig, case, n):
    with new_database(rig.postgres) as database, rig.server(database) as server:
        case(server, n // 20)  # A first call also loads code, which would flatter the ratio.
        return case(server, n), case(server, 4 * n)


def _report(rig, name, small, large):
    text = f"{small:.2f} s and {large:.2f} s: {large / small:.1f} times"
    rig.report(name, f"{text}; the target is {MOST_GROWTH}", large <= MOST_GROWTH * small)


def interventions(server, n):
    """Time a reviewer's first and later requests, after as many late conflicts as submissions."""
    round_ = _assigned(server, n)
    round_.post("/open")
    asyncio.run(_strike_out_a_review_of_each_seat(server.database_url, round_.id))
    round_.close(force=True)
    token = round_.token("reviewer", "first0@example.org")
    first, *later = (timed(round_.get, "/interventions", token=token) for _ in range(10))
    return first, median(later)


def overlapping_domains(server, n):
    """Time a preflight, with n lists of 100 domains that each share one with the next."""
    lists = [[f"d{99 * at + number}.edu" for number in range(100)] for at in range(n)]
    round_ = Round(server.client, domain_conflicts=True, equivalent_domains=lists)
    round_.with_submissions()
    return timed(round_.get, "/preflight")


def withdrawal(server, n):
    """Time an import that withdraws half of an assigned draft."""
    header, *rows = submissions_file(n).splitlines()
    file = b"\n".join([header + b",status", *(row + b",withdrawn" for row in rows[::2])])
    round_ = _assigned(server, n)
    return timed(round_.upload, "submissions", file)


def _assigned(server, n):
    round_ = Round(server.client, slots=n // 5, lottery_slots=n // 100, reviews_per_submission=5)
    round_.upload("submissions", submissions_file(n))
    round_.post("/assignments", {})
    return round_


async def _strike_out_a_review_of_each_seat(database, round_id):
    """Declare each conflict in an event of its own, as so many requests would."""
    config = Config(admin_token=ADMIN_TOKEN, signing_key_file=None)
    async with (
        running_service(config, database) as service,
        Caller(service, round_id, "admin").write() as tx,
    ):
        seats = (await load_committee(tx)).seats.values()
        for pair in await conflicts.store(tx, [(seat.person, seat.pool[0]) for seat in seats]):
            tx.log(events.ConflictsAdded([pair]))
