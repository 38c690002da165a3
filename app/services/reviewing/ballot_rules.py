"""Check a ballot against its pool and the round's terms."""

from collections import Counter
from collections.abc import Collection, Iterator, Set

from app.mechanism.model import Settings
from app.mechanism.quota import max_approvals
from app.schemas.problems import Fault
from app.schemas.reviewing.ballots import Ballot


def faults_of(settings: Settings, pool: Set[str], ballot: Ballot) -> Iterator[Fault]:
    if settings.ballot == "ranking":
        field, listed, other_field, other = "ranking", ballot.ranking, "approvals", ballot.approvals
    else:
        field, listed, other_field, other = "approvals", ballot.approvals, "ranking", ballot.ranking
    if listed is None or other is not None:
        hint = f"This round takes `{field}`, and not `{other_field}`."
        yield _fault(field, "This is not the kind of ballot that the round takes.", hint)

    if listed is not None:
        yield from _outside_the_pool(field, listed, pool)
        if field == "ranking":
            yield from _left_out(field, listed, pool)
    yield from _outside_the_pool("predictions", ballot.predictions, pool)
    yield from _left_out("predictions", ballot.predictions, pool)
    yield from _outside_the_pool("comments", ballot.comments, pool)

    times_listed = Counter(listed)
    if repeated := [item for item, times in times_listed.items() if times > 1]:
        yield _fault(field, f"These papers are listed more than once: {', '.join(repeated)}.")
    most = max_approvals(settings, len(pool))
    if field == "approvals" and len(times_listed) > most:
        yield _fault(field, f"You may approve at most {most} of your papers.")


def missing_comments(pool: Set[str], ballot: Ballot) -> Iterator[Fault]:
    if silent := sorted(item for item in pool if not ballot.comments.get(item)):
        yield _fault(
            "comments", f"Each review needs a comment, and these have none: {', '.join(silent)}."
        )


def _outside_the_pool(field: str, named: Collection[str], pool: Set[str]) -> Iterator[Fault]:
    if strays := [f"{item:.200}" for item in named if item not in pool]:
        message = f"These papers are not yours to review, or no longer: {', '.join(strays)}."
        yield _fault(field, message, hint="Read `me/seats` again.")


def _left_out(field: str, named: Collection[str], pool: Set[str]) -> Iterator[Fault]:
    if absent := sorted(pool - set(named)):
        yield _fault(field, f"It must cover all your papers, and lacks {', '.join(absent)}.")


def _fault(field: str, message: str, hint: str | None = None) -> Fault:
    return Fault(location=f"body.{field}", message=message, hint=hint)
