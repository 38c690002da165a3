"""Every refusal that the service makes.

A refusal's `detail` is for a chair or a reviewer, and its `hint` for an integrator. A class's
docstring and `hint` are their defaults, and are what the API reference says of it.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import ClassVar

from app.schemas import limits
from app.schemas.problems import Fault

_FAULTS_IN_DETAIL = 3
"""How many faults a refusal's `detail` quotes."""


class Misconfigured(Exception):
    """The service can't start, because the operator's settings don't fit this database."""


class Refusal(Exception):
    """A request that the service won't carry out. Raising one rolls its transaction back."""

    status: ClassVar[int]
    code: ClassVar[str]
    hint: str | None = None

    def __init__(
        self,
        detail: str = "",
        faults: Sequence[Fault] = (),
        *,
        hint: str | None = None,
        retry_after: int | None = None,
    ) -> None:
        quoted = faults[:_FAULTS_IN_DETAIL]
        parts = [detail or self.__doc__ or "", *map(_with_its_place, quoted)]
        hints = [hint if hint or detail else self.hint, *(fault.hint for fault in quoted)]
        self.faults = list(faults[: limits.FAULTS])
        if more := len(self.faults) - len(quoted):
            is_cut = len(faults) > limits.FAULTS
            parts.append(f"The list goes on with {'over ' if is_cut else ''}{more:,} more.")
            hints.append(f"`errors` lists {'the first' if is_cut else 'all'} {len(self.faults):,}.")
        self.detail = " ".join(part if part.endswith(".") else f"{part}." for part in parts)
        self.hint = " ".join(dict.fromkeys(filter(None, hints))) or None
        self.retry_after = retry_after
        super().__init__(self.detail)


def _with_its_place(fault: Fault) -> str:
    """Start a fault's message with its place in words: `body[2].title` is "Item 3, title"."""
    place = fault.location or ""
    if fault.line is None:  # A place in a file is in words already.
        path, *submission = re.split(r"(?<=predictions)\.|(?<=comments)\.", place, maxsplit=1)
        path = re.sub(r"\[(\d+)\]", lambda index: f".item {int(index[1]) + 1}", path)
        place = ", ".join([*path.replace("_", " ").split(".")[1:], *submission])
    return f"{place[0].upper()}{place[1:]}: {fault.message}" if place else fault.message


class Unauthenticated(Refusal):
    """This needs a valid token or personal link."""

    status, code = 401, "unauthenticated"
    hint = "Send the token as `Authorization: Bearer TOKEN`."


class Forbidden(Refusal):
    """This token may not do that."""

    status, code = 403, "forbidden"


class NotFound(Refusal):
    """Nothing is there."""

    status, code = 404, "not_found"
    hint = "Check the ids in the path."


class WrongState(Refusal):
    """The round is not in the state that this needs."""

    status, code = 409, "wrong_state"


class Frozen(Refusal):
    """Nothing in the round can change any more, because its draw is near."""

    status, code = 409, "frozen"


class DeadlinePassed(Refusal):
    """The deadline has passed. The organizer can extend it."""

    status, code = 409, "deadline_passed"


class AlreadyExists(Refusal):
    """That id is taken by something else."""

    status, code = 409, "already_exists"


class NoAssignment(Refusal):
    """No valid assignment exists. Add reviewers, remove conflicts, or ask for fewer reviews."""

    status, code = 409, "no_valid_assignment"
    hint = "POST to `reviewers`, DELETE from `conflicts`, or lower `reviews_per_submission`."


class Blocked(Refusal):
    """The round can't open yet."""

    status, code = 409, "blocked"


class AuthorRole(Refusal):
    """That person is an author in this round. If you allow it all the same, that is logged."""

    status, code = 409, "author_role"
    hint = "Send `allow_author: true` to go ahead."


class BringsConflict(Refusal):
    """That would put somebody in conflict with a review that is assigned."""

    status, code = 409, "brings_conflict"


class BallotsMissing(Refusal):
    """Ballots could still come. Wait for them, or close the round without them."""

    status, code = 409, "ballots_missing"
    hint = "Close with `force: true`."


class TooEarly(Refusal):
    """The time of the draw has not come."""

    status, code = 409, "too_early"


class Stale(Refusal):
    """Your ballot has changed since you loaded it. Load it again before you replace it."""

    status, code = 412, "stale_ballot"
    hint = "`If-Match` must be the seat's present `etag`, which `me/seats` gives."


class TooLarge(Refusal):
    """The request is past a stated limit."""

    status, code = 413, "too_large"


class Invalid(Refusal):
    """The request is not valid, and nothing was changed."""

    status, code = 422, "invalid"

    @classmethod
    def at(cls, location: str, message: str, hint: str | None = None) -> "Invalid":
        """Make the refusal of one fault, at a place such as `body.email`."""
        return cls(faults=[Fault(location=location, message=message, hint=hint)])


class RateLimited(Refusal):
    """There were too many requests. Wait a little, and try again."""

    status, code = 429, "rate_limited"
    hint = "Wait for as long as `Retry-After` says."


class Unavailable(Refusal):
    """The database is away or busy. Try again shortly: a repeated request does no harm."""

    status, code = 503, "unavailable"


class NoBeacon(Refusal):
    """No relay gave the beacon. The round is unharmed: try again, or give a relay's answer."""

    status, code = 503, "beacon_unavailable"
    hint = "Send a relay's answer as `beacon`."


def refuse_if_any(faults: Iterable[Fault]) -> None:
    """Refuse with the faults, if there are any. A generator is run only as far as can be listed."""
    if found := list(islice(faults, limits.FAULTS + 1)):
        raise Invalid(faults=found)


BY_CODE = {refusal.code: refusal for refusal in Refusal.__subclasses__()}
