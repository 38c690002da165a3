"""Tell the organizer what they should know of a result before they act on it."""

from app.audit.records import Result as Selections
from app.audit.tally import RoundSnapshot
from app.mechanism.decision import Decision
from app.mechanism.rbts import SMALLEST_BOARD
from app.mechanism.rules import RULES
from app.schemas.setup.rounds import RoundSettings
from app.services.setup import warnings
from app.wording import short_list


def about(
    settings: RoundSettings, snapshot: RoundSnapshot, decision: Decision, chosen: Selections
) -> list[str]:
    found = warnings.about_settings(settings)
    if surplus := len(chosen.selected) - settings.slots:
        found.append(
            f"{len(chosen.selected)} submissions were selected, {abs(surplus)} "
            f"{'more' if surplus > 0 else 'fewer'} than the {settings.slots} slots. The result is "
            "never trimmed or topped up: that would let reviewers gain by misreporting."
        )
    if empty := settings.lottery_slots - len(chosen.by_lottery):
        found.append(
            "Slots for good reviewing that stayed empty, as when nobody won or the winner's work "
            f"was selected anyway{' or placed too low' if settings.lottery_floor else ''}: "
            f"{empty} of {settings.lottery_slots}. They are not redrawn."
        )
    if RULES[settings.rule].has_places and surplus < 0:
        found.append(
            "The waiting list can fill the slots that the result leaves empty. It is fairest to "
            "accept everything down to a place that you fix before you look at who is there."
        )
    if missing := len(snapshot.seats_without_a_ballot()):
        found.append(f"Ballots that were not sent: {missing}.")
    silent = {seat.backs for seat in snapshot.seats if seat.id not in snapshot.ballots}
    if free_riders := [id_ for id_ in chosen.selected if id_ in silent]:
        found.append(
            "These submissions were selected, although no ballot was sent on their behalf: "
            f"{short_list(free_riders)}."
        )
    unscored = int((decision.boards.size < SMALLEST_BOARD).sum()) - len(snapshot.withdrawn)
    if unscored and decision.tickets:
        found.append(
            f"Submissions with under three reviews, too few for the lottery to score: {unscored}."
        )
    return found
