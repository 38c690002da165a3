"""Count what was changed while a round was open, and show participants what touched them."""

import asyncio
from collections import Counter
from datetime import datetime
from itertools import takewhile

from sqlalchemy import select

from app.assignment.committee import Person, Seat, Submission
from app.audit import events as ev
from app.audit import interventions
from app.audit.open_round_replay import OpenRound, Touch
from app.audit.records import Roster
from app.db.expressions import in_round
from app.db.tables import Submissions
from app.schemas.closing.interventions import Interventions, MyIntervention
from app.services import log, records
from app.services.context import Transaction

_Replayed = list[tuple[ev.Event, list[Touch]]]


async def count(tx: Transaction) -> list[ev.InterventionCount]:
    return interventions.count(await _while_open(tx))


async def report(tx: Transaction) -> Interventions:
    tx.require_state("closed")
    if tx.caller.role in ("reviewer", "frontend"):
        tx.require_released()
    happened = await _while_open(tx)
    counted = interventions.count(happened)
    [closed] = await log.events_of(tx, ev.RoundClosed)
    if closed.forced:
        counted.append(ev.InterventionCount(ev.type_of(ev.RoundClosed), "organizer", 1, 1))

    by = {
        who: Counter({one.type: one.events for one in counted if one.by == who})
        for who in ("organizer", "reviewer")
    }
    names = {ev.type_of(kind): one.sentence for kind, one in interventions.KINDS.items()}
    person = tx.caller.person if tx.caller.role == "reviewer" else None
    return Interventions(
        counts=by["organizer"] + by["reviewer"],
        by_organizer=by["organizer"],
        by_reviewer=by["reviewer"],
        items=sum((Counter({one.type: one.items}) for one in counted), Counter()),
        names=names | {ev.type_of(ev.RoundClosed): "The round was closed with ballots still due"},
        mine=None if person is None else await _touching(tx, person, happened),
    )


async def _while_open(tx: Transaction) -> list[ev.Event]:
    found = await log.events_of(tx, *interventions.KINDS, ev.RoundClosed)
    since = (event for event in found if event.index > tx.round.opened.index)
    return list(takewhile(lambda event: not isinstance(event, ev.RoundClosed), since))


async def _touching(tx: Transaction, person: int, happened: list[ev.Event]) -> list[MyIntervention]:
    """List what touched the person. They never learn which seat reviewed a submission of theirs."""
    authored = select(Submissions.id).where(
        in_round(Submissions), Submissions.author_ids.contains([person])
    )
    theirs = set(await tx.values(authored))
    key = ("interventions", tx.round.id)  # The round has closed, so they can't change.
    replayed = await tx.caller.service.remember(key, lambda: _replay(tx, happened))
    mine = []
    for event, touches in replayed:
        as_reviewer = [(one.seat, one.submission) for one in touches if one.person == person]
        as_author = [(None, one.submission) for one in touches if one.submission in theirs]
        mine += [
            MyIntervention(
                type=ev.type_of(type(event)),
                time=datetime.fromisoformat(event.time),
                by=interventions.done_by(event),
                seat=seat,
                submission=submission,
            )
            for seat, submission in dict.fromkeys([*as_reviewer, *as_author])
        ]
    return mine


async def _replay(tx: Transaction, happened: list[ev.Event]) -> _Replayed:
    """Run the verifier's replay on the stored roster, and return what each intervention touched."""
    if not happened:
        return []
    roster = Roster(
        salt=tx.round.roster_salt,
        submissions=await records.load_all(tx, "submissions", Submission),
        seats=await records.load_all(tx, "seats", Seat),
        people=await records.load_all(tx, "people", Person),
    )

    def replay() -> _Replayed:
        round_ = OpenRound(roster, tx.round.opened)
        replayed = [(event, round_.apply(event)) for event in happened]
        return [pair for pair in replayed if interventions.is_intervention(pair[0])]

    return await asyncio.to_thread(replay)
