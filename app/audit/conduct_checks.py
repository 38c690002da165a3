"""Check that a log is one that an honest service could have written.

Version 1 never promised these things, and honest logs of release 0.1.0 may break them. So a breach
fails a round only from its first event of version 2 on. Before that, it is a warning.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from msgspec import UNSET

from app.assignment.committee import Seat
from app.audit import events as ev
from app.audit.bundle import AuditorBundle, Bundle
from app.audit.errors import Mismatch
from app.audit.records import Inputs
from app.audit.timeline import Timeline, describe
from app.mechanism.quota import max_approvals

Breach = tuple[ev.Event, str]

_MOST_WARNINGS = 10


@dataclass
class _Token:
    role: str
    person: int | None
    was_mailed: bool
    expires_at: str | None = None
    is_revoked: bool = False


def check_conduct(
    bundle: Bundle, events: Sequence[ev.Event], timeline: Timeline, inputs: Inputs
) -> list[str]:
    """Raise Mismatch at a breach of version 2, and return warnings of the earlier ones."""
    breaches = list(_times_that_run_backwards(events))
    if isinstance(bundle, AuditorBundle):
        by_mail = timeline.opened.terms.access == "mail"
        breaches += _acts_without_a_token(events, bundle.seats, by_mail=by_mail)
    else:
        breaches += _too_many_approvals(timeline, inputs)

    strict_from = next((event.index for event in events if event.format_version > 1), math.inf)
    for event, message in breaches:
        if event.index >= strict_from:
            raise Mismatch(message)
    warnings = [message for _, message in breaches[:_MOST_WARNINGS]]
    if len(breaches) > _MOST_WARNINGS:
        warnings.append(f"There are {len(breaches) - _MOST_WARNINGS} more like these.")
    return warnings


def _times_that_run_backwards(events: Sequence[ev.Event]) -> Iterator[Breach]:
    for before, event in pairwise(events):
        if event.time < before.time:
            yield (
                event,
                f"{describe(event)} is dated before event {before.index}: time runs backwards.",
            )


def _acts_without_a_token(
    events: Sequence[ev.Event], roster: Sequence[Seat], *, by_mail: bool
) -> Iterator[Breach]:
    """Find the ballots and recusals that were not made with a live token of the seat's holder."""
    tokens: dict[str, _Token] = {}
    held: defaultdict[int | None, list[_Token]] = defaultdict(list)
    holders = {seat.id: seat.person for seat in roster}
    for event in events:
        match event:
            case ev.TokensIssued():
                for id_, person in event.tokens:
                    tokens[str(id_)] = _Token(event.role, person, was_mailed=event.actor == ev.MAIL)
                    held[person].append(tokens[str(id_)])
            case ev.TokenRevoked() if str(event.token) in tokens:
                tokens[str(event.token)].is_revoked = True
            case ev.TokenExpirySet() if str(event.token) in tokens:
                tokens[str(event.token)].expires_at = event.expires_at
            case ev.AliasesAdded():
                merged = dict(event.people)
                moving = [(token, merged[goes]) for goes in merged for token in held.pop(goes, ())]
                for token, stays in moving:
                    token.person = stays
                    held[stays].append(token)
            case ev.SeatHandedOver():
                holders[event.seat] = event.person
            case ev.BallotCast() | ev.ReviewRecused():
                role, _, token_id = event.actor.partition(":")
                used = tokens.get(token_id) if role == "reviewer" else None
                if flaw := _flaw_of(used, event, holders[event.seat], by_mail):
                    yield event, f"{describe(event)} was made with a token that {flaw}."


def _flaw_of(token: _Token | None, event: ev.Event, holder: int, by_mail: bool) -> str | None:
    if token is None or token.role != "reviewer":
        return "was never issued to a reviewer"
    if token.is_revoked:
        return "had been revoked"
    if token.expires_at is not None and token.expires_at <= event.time:
        return "had expired"
    if token.person != holder:
        return "is another person's"
    if by_mail and not token.was_mailed:
        return "was not sent by mail"
    return None


def _too_many_approvals(timeline: Timeline, inputs: Inputs) -> Iterator[Breach]:
    """Find the ballots that approve more than any pool of theirs could have allowed.

    A public bundle doesn't show a ballot's pool as it was when the ballot came. But that was no
    larger than the largest at the opening, with all the refills added.
    """
    terms = timeline.opened.terms
    settings = terms.mechanism()
    at_the_opening = math.ceil(
        terms.submissions * terms.reviews_per_submission / len(inputs.inputs)
    )
    counts = timeline.closed.interventions or []
    refilled = sum(one.items for one in counts if one.type == ev.type_of(ev.GapsRefilled))
    has_lost_reviews = timeline.closed.interventions is UNSET or any(
        one.type != ev.type_of(ev.GapsRefilled) for one in counts
    )
    for at, row in enumerate(inputs.inputs):
        largest = max(len(row.pool), at_the_opening + refilled if has_lost_reviews else 0)
        if row.approvals and row.approvals > (most := max_approvals(settings, largest)):
            message = f"inputs[{at}] has {row.approvals} approvals, and its cap was {most} at most."
            yield timeline.closed, message
