"""Create and describe a round, and change its settings."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, get_args

from app.audit import drand, events
from app.audit.canonical import optional_timestamp, timestamp
from app.audit.checkpoints import PublicKey
from app.db import connections
from app.db.queries import RoundQueries
from app.db.tables import Rounds
from app.mechanism.model import SCALE
from app.mechanism.rbts import SMALLEST_BOARD
from app.mechanism.rules import RULES
from app.schemas.fields import Page
from app.schemas.problems import Fault
from app.schemas.sent_back import altered_read_only
from app.schemas.setup.rounds import Randomness, Round, RoundChange, RoundSettings
from app.services import stored_round
from app.services.access import notices, tokens
from app.services.context import Caller, Transaction
from app.services.errors import WrongState, refuse_if_any
from app.services.paging import PageRequest, fetch_page
from app.services.setup import seating, submissions, warnings
from app.services.stored_round import SELECT_ROUNDS, StoredRound
from app.wording import time_in_words

_DETAILS = {"contact"}
_CHANGEABLE_WHILE_OPEN = {"name", "deadline", "randomness", "instructions", "release", *_DETAILS}


async def create(admin: Caller, settings: RoundSettings, idempotency_key: str | None) -> Round:
    refuse_if_any(contradictions(settings))
    async with connections.transaction(admin.service.engine) as conn:
        round_id = await stored_round.add(conn, settings, idempotency_key)
        tx = await Caller(admin.service, round_id, "admin").load_round(conn, lock=True)
        if tx.frontier.size == 0:  # Otherwise this is a repeat, with the same idempotency key.
            tx.log(events.RoundCreated())
            await tx.write_log()
    return describe(tx.round)


async def list_all(admin: Caller, paging: PageRequest) -> Page[Round]:
    async with connections.snapshot(admin.service.engine) as conn:
        db = RoundQueries(conn, admin.round_id)
        page = await fetch_page(db, StoredRound, SELECT_ROUNDS, Rounds.position, paging)
    return Page(items=[describe(stored) for stored in page.items], next=page.next)


def describe(stored: StoredRound) -> Round:
    """Show the round as the API gives it. Once it has opened, `slack` is the number in force."""
    settings, opening, randomness = stored.settings, stored.opening, stored.settings.randomness
    drand_draw_at = randomness.draw_at if randomness.source == "drand" else None
    expected = stored.expectations
    slack = opening.terms.slack / SCALE if opening else settings.slack
    return Round(
        **dict(settings) | {"slack": slack},
        id=stored.id,
        state=stored.state,
        warnings=warnings.about_settings(settings, stored.expected_size)
        + (expected.warnings if expected else []),
        submissions=opening.terms.submissions if opening else None,
        commitment=opening.commitment if opening else None,
        expected_size=stored.expected_size,
        size_range=expected.size_range if expected else None,
        freeze_at=randomness.freeze_at,
        drand_round=drand.round_at(drand_draw_at) if drand_draw_at else None,
        opened_at=datetime.fromisoformat(opening.time) if opening else None,
        closed_at=stored.closed_at,
        released_at=stored.released_at,
        published=stored.published,
        key=str(PublicKey(stored.key)),
    )


async def change_settings(tx: Transaction, change: RoundChange) -> Round:
    tx.require_changeable("draft", "open")
    refuse_if_any(altered_read_only(change, describe(tx.round)))
    before = tx.round.settings
    given = _new_values(tx.round, change)
    after = before.model_copy(update=given)
    changed = sorted(name for name in given if getattr(after, name) != getattr(before, name))

    if tx.round.state == "open":
        _check_and_log_while_open(tx, before, after, changed)
    elif changed:
        tx.log(events.RoundUpdated(changed))
    refuse_if_any(contradictions(after))
    if "clusters" in changed or ("rule" in changed and not RULES[after.rule].needs_clusters):
        await submissions.clear_clusters(tx)
    await stored_round.change(tx, {Rounds.settings: after.model_dump(mode="json")})
    tx.round.settings = after
    if "access" in changed:
        if after.access == "mail":
            await tokens.revoke_handed_out(tx)
        await notices.tell_of_new_access(tx)
    if "max_seats_per_person" in changed:
        await seating.update_all(tx)
    return describe(tx.round)


def _new_values(stored: StoredRound, change: RoundChange) -> dict[str, Any]:
    """Return the settings that the request names, each with its whole new value."""
    named = change.model_fields_set & RoundSettings.model_fields.keys()
    given = {name: getattr(change, name) for name in named}
    if stored.opening and given.get("slack") == describe(stored).slack:
        del given["slack"]  # It is the number that "auto" came to, sent back as it was read.
    if "randomness" in given:
        given["randomness"] = _new_randomness(stored.settings.randomness, given["randomness"])
    return given


def _new_randomness(before: Randomness, given: Randomness) -> Randomness:
    """Keep the parts that the request leaves out, unless it names another source."""
    parts = given.model_dump(exclude_unset=True)
    same_source = parts.get("source", before.source) == before.source
    return before.model_copy(update=parts) if same_source else given


def _check_and_log_while_open(
    tx: Transaction, before: RoundSettings, after: RoundSettings, changed: list[str]
) -> None:
    if fixed := set(changed) - _CHANGEABLE_WHILE_OPEN:
        names = ", ".join(sorted(fixed)).replace("_", " ")
        raise WrongState(f"These settings were fixed when the round opened: {names}.")
    if "name" in changed:
        tx.log(events.RoundUpdated(["name"]))
    if amended := [name for name in get_args(events.Amendable) if name in changed]:
        tx.log(events.RoundAmended(amended))
    if details := sorted(_DETAILS.intersection(changed)):
        tx.log(events.DetailsChanged(details))
    if "randomness" in changed:
        old, new = before.randomness.draw_at, after.randomness.draw_at
        only_time_moved = after.randomness == before.randomness.model_copy(update={"draw_at": new})
        if not only_time_moved or old is None or new is None or new < old:
            raise WrongState(
                "An open round's draw can only be put later.",
                hint="Of `randomness`, only `draw_at` can change.",
            )
        tx.log(events.DrawPostponed(timestamp(old), timestamp(new)))
    if "deadline" in changed:
        if before.deadline is None or (after.deadline and after.deadline < before.deadline):
            raise WrongState("An open round's deadline can only be extended, or lifted.")
        tx.log(events.DeadlineExtended(seat=None, deadline=optional_timestamp(after.deadline)))


def contradictions(settings: RoundSettings) -> Iterator[Fault]:
    """Find the settings that are valid one by one, but not together."""

    def fault(field: str, message: str, hint: str | None = None) -> Fault:
        return Fault(location=f"body.{field}", message=message, hint=hint)

    if settings.lottery_slots >= settings.slots:
        message = f"This must be less than the number of talks, which is {settings.slots}."
        yield fault("lottery_slots", message)
    if settings.lottery_slots and settings.reviews_per_submission < SMALLEST_BOARD:
        yield fault("reviews_per_submission", "Slots for good reviewing need 3 or more reviews.")
    if settings.lottery_floor and not RULES[settings.rule].has_places:
        message = f"A floor needs a ranked list, which only {RULES['impartial_borda'].title} gives."
        yield fault("lottery_floor", message, hint="Set it to 0, or change `rule`.")

    randomness = settings.randomness
    if (randomness.source == "commit_reveal") != (randomness.draw_at is None):
        yield fault(
            "randomness.draw_at",
            "The draw has a time if its source is public, and only then.",
            hint="Give it for `drand` and `announced`, and only for them.",
        )
    if (randomness.source == "announced") != (randomness.description is not None):
        yield fault(
            "randomness.description",
            "Describe the public value if it is one of your choice, and only then.",
            hint="Give it for `announced`, and only for it.",
        )
    if settings.deadline and randomness.freeze_at and settings.deadline > randomness.freeze_at:
        yield fault(
            "deadline",
            f"This is after ballots stop for the draw, on {time_in_words(randomness.freeze_at)}. "
            "Put the draw later.",
        )
