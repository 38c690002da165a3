"""What a ballot must be, for its pool."""

from collections import Counter
from collections.abc import Iterator

from app.mechanism.model import Settings
from app.mechanism.quota import max_approvals
from app.schemas.ballots import Ballot
from app.schemas.problems import Fault


def faults_of(settings: Settings, pool: list[str], ballot: Ballot) -> Iterator[Fault]:
    def fault(field: str, message: str) -> Fault:
        return Fault(location=f"body.{field}", message=message)

    wanted, other = ("ranking", "approvals")[:: 1 if settings.ballot == "ranking" else -1]
    listed: list[str] | None = getattr(ballot, wanted)
    if listed is None or getattr(ballot, other) is not None:
        yield fault(wanted, f"This round takes `{wanted}`, and not `{other}`.")

    members = set(pool)
    parts = {wanted: listed, "predictions": ballot.predictions, "comments": ballot.comments}
    for field, named in parts.items():
        if strays := [item for item in named or () if item not in members]:
            names = ", ".join(f"{item:.200}" for item in strays)
            yield fault(field, f"Not in your pool, or no longer: {names}. Read `me/seats` again.")
        absent = [] if named is None else sorted(members.difference(named))
        if absent and field in ("ranking", "predictions"):
            yield fault(field, f"It must cover the whole pool, and lacks {', '.join(absent)}.")
    if twice := [item for item, count in Counter(listed).items() if count > 1]:
        yield fault(wanted, f"Listed more than once: {', '.join(twice)}.")
    most = max_approvals(settings, len(pool))
    if settings.ballot == "approval" and len(set(listed or ())) > most:
        yield fault(wanted, f"You may approve at most {most}.")
