"""Count what was changed while a round was open, and show participants what touched them."""

import asyncio
from collections import Counter
from datetime import datetime
from functools import partial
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
from app.services.context import Caller, Transaction

_Replayed = list[tuple[ev.Event, list[Touch]]]


async def count(tx: Transaction) -> list[ev.InterventionCount]:
    return interventions.count(await _while_open(tx))


async def report(caller: Caller) -> Interventions:
    async with caller.read() as tx:
        tx.require_state("closed")
        if caller.role in ("reviewer", "frontend"):
            tx.require_released()
        counted = await count(tx)
        [closed] = await log.events_of(tx, ev.RoundClosed)
    if closed.forced:
        counted.append(ev.InterventionCount(ev.type_of(ev.RoundClosed), "organizer", 1, 1))

    by = {
        who: Counter({one.type: one.events for one in counted if one.by == who})
        for who in ("organizer", "reviewer")
    }
    names = {ev.type_of(kind): one.sentence for kind, one in interventions.KINDS.items()}
    return Interventions(
        counts=by["organizer"] + by["reviewer"],
        by_organizer=by["organizer"],
        by_reviewer=by["reviewer"],
        items=sum((Counter({one.type: one.items}) for one in counted), Counter()),
        names=names | {ev.type_of(ev.RoundClosed): "The round was closed with ballots still due"},
        mine=await _touching(caller) if caller.role == "reviewer" else None,
    )


async def _while_open(tx: Transaction) -> list[ev.Event]:
    found = await log.events_of(tx, *interventions.KINDS, ev.RoundClosed)
    since = (event for event in found if event.index > tx.round.opened.index)
    return list(takewhile(lambda event: not isinstance(event, ev.RoundClosed), since))


async def _touching(caller: Caller) -> list[MyIntervention]:
    """List what touched the caller. They never learn which seat reviewed a submission of theirs."""
    person, authored = caller.person, Submissions.author_ids.contains([caller.person])
    async with caller.read() as tx:
        theirs = set(await tx.values(select(Submissions.id).where(in_round(Submissions), authored)))
    replayed = await caller.service.batcher.submit(
        ("replay", caller.round_id), caller, _replay_once
    )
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


async def _replay_once(callers: list[Caller]) -> list[_Replayed]:
    """Give all who wait one replay. Everybody comes at the release, and none holds a connection."""
    first = callers[0]
    replayed = await first.service.remember(("replay", first.round_id), partial(_replay, first))
    return [replayed] * len(callers)


async def _replay(caller: Caller) -> _Replayed:
    """Run the verifier's replay on the stored roster, and return what each intervention touched."""
    async with caller.read() as tx:
        if not (happened := await _while_open(tx)):
            return []
        roster = Roster(
            salt=tx.round.roster_salt,
            submissions=await records.load_all(tx, "submissions", Submission),
            seats=await records.load_all(tx, "seats", Seat),
            people=await records.load_all(tx, "people", Person),
        )
    round_ = await asyncio.to_thread(OpenRound, roster, tx.round.opened)
    replayed = await asyncio.to_thread(lambda: [(one, round_.apply(one)) for one in happened])
    return [pair for pair in replayed if interventions.is_intervention(pair[0])]
