"""Count what was changed while a round was open, and show participants what touched them."""

import asyncio
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import takewhile
from typing import NamedTuple, TypeVar

import msgspec
from sqlalchemy import select

from app.assignment.committee import Person, Seat, Submission
from app.audit import events as ev
from app.audit import interventions
from app.audit.open_round_replay import OpenRound
from app.audit.records import Roster
from app.db.expressions import in_round, is_one_of
from app.db.tables import Events, Submissions
from app.schemas.closing.interventions import Interventions, MyIntervention
from app.services import log, records
from app.services.context import Caller, Transaction

T = TypeVar("T")


class _Entry(NamedTuple):
    """One thing that an event touched."""

    event: ev.Event
    place: int
    """Among all that the event touched."""
    seat: int | None
    submission: str | None


@dataclass
class _Touched:
    """What the interventions touched, for each reviewer and for each submission's authors."""

    reviewers: defaultdict[int, list[_Entry]] = field(default_factory=lambda: defaultdict(list))
    submissions: defaultdict[str, list[_Entry]] = field(default_factory=lambda: defaultdict(list))


async def count(tx: Transaction) -> list[ev.InterventionCount]:
    return await asyncio.to_thread(interventions.count, await _while_open(tx))


async def report(caller: Caller) -> Interventions:
    async with caller.read() as tx:
        tx.require_state("closed")
        if caller.role in ("reviewer", "frontend"):
            tx.require_released()
    counted = await _once(caller, _count_with_the_close)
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


async def _once(caller: Caller, work: Callable[[Transaction], Awaitable[T]]) -> T:
    """Do work on a closed round once, and remember its result. Everybody comes at the release, so
    those who wait for it hold no connection."""
    key = (work, caller.round_id)

    async def in_a_transaction() -> T:
        async with caller.read() as tx:
            return await work(tx)

    async def for_all(waiting: list[Caller]) -> list[T]:
        return [await caller.service.remember(key, in_a_transaction)] * len(waiting)

    return await caller.service.batcher.submit(key, caller, for_all)


async def _count_with_the_close(tx: Transaction) -> list[ev.InterventionCount]:
    """Count the interventions, and a forced close as one more."""
    [closed] = await log.events_of(tx, ev.RoundClosed)
    forced = ev.InterventionCount(ev.type_of(ev.RoundClosed), "organizer", 1, 1)
    return await count(tx) + ([forced] if closed.forced else [])


async def _while_open(tx: Transaction) -> Iterator[ev.Event]:
    """Fetch the events that may be interventions. They are parsed as they are read, which is work
    for a thread."""
    kinds = [*map(ev.type_of, interventions.KINDS), ev.type_of(ev.RoundClosed)]
    query = select(Events.body).where(
        in_round(Events), Events.index > tx.round.opened.index, is_one_of(Events.type, kinds)
    )
    bodies = await tx.values(query.order_by(Events.index))
    events = (ev.parse_event(msgspec.json.decode(body), "An event") for body in bodies)
    return takewhile(lambda event: not isinstance(event, ev.RoundClosed), events)


async def _touching(caller: Caller) -> list[MyIntervention]:
    """List what touched the caller. They never learn which seat reviewed a submission of theirs."""
    authored = Submissions.author_ids.contains([caller.person])
    async with caller.read() as tx:
        theirs = await tx.values(select(Submissions.id).where(in_round(Submissions), authored))
    touched = await _once(caller, _replay)

    as_reviewer = touched.reviewers.get(caller.person, []) if caller.person else []
    as_author = [entry for id_ in theirs for entry in touched.submissions.get(id_, [])]
    as_author.sort(key=lambda entry: entry.place)
    in_order = sorted(as_reviewer + as_author, key=lambda entry: entry.event.index)
    distinct = {(one.event.index, one.seat, one.submission): one for one in in_order}
    return [
        MyIntervention(
            type=ev.type_of(type(event)),
            time=datetime.fromisoformat(event.time),
            by=interventions.done_by(event),
            seat=seat,
            submission=submission,
        )
        for event, _, seat, submission in distinct.values()
    ]


async def _replay(tx: Transaction) -> _Touched:
    """Run the verifier's replay on the stored roster, and note what each intervention touched."""
    happened: list[ev.Event] = await asyncio.to_thread(list, await _while_open(tx))
    if not happened:
        return _Touched()
    roster = Roster(
        salt=tx.round.roster_salt,
        submissions=await records.load_all(tx, "submissions", Submission),
        seats=await records.load_all(tx, "seats", Seat),
        people=await records.load_all(tx, "people", Person),
    )
    round_ = await asyncio.to_thread(OpenRound, roster, tx.round.opened)
    return await asyncio.to_thread(_touched_by, happened, round_)


def _touched_by(events: Iterable[ev.Event], round_: OpenRound) -> _Touched:
    touched = _Touched()
    for event in events:
        touches = round_.apply(event)
        if not interventions.is_intervention(event):
            continue
        for place, (person, seat, submission) in enumerate(touches):
            if person is not None:
                touched.reviewers[person].append(_Entry(event, place, seat, submission))
            if submission is not None:
                touched.submissions[submission].append(_Entry(event, place, None, submission))
    return touched
