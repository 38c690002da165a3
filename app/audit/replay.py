"""Replay an auditor's bundle event by event, to find the inputs that should have counted."""

from collections import defaultdict

from app.assignment import validity
from app.assignment.committee import Committee
from app.audit import events as ev
from app.audit.ballot_replay import BallotBox
from app.audit.bundle import AuditorBundle
from app.audit.canonical import digest
from app.audit.errors import Mismatch, require
from app.audit.open_round_replay import OpenRound
from app.audit.records import Roster
from app.audit.tally import RoundSnapshot
from app.audit.terms import Terms
from app.audit.timeline import Timeline, describe


def replay(bundle: AuditorBundle, events: list[ev.Event], timeline: Timeline) -> RoundSnapshot:
    """Return the round as its log leaves it. Raises Mismatch if an event breaks the rules."""
    opened, frozen, closed = timeline.opened, timeline.frozen, timeline.closed
    roster = Roster(bundle.salt, bundle.submissions, bundle.seats, bundle.people)
    require(
        digest(roster) == opened.roster,
        f"The salt, submissions, seats and people are not those that event {opened.index} fixed.",
    )
    _check_events_before_opening(roster, events[: opened.index])
    round_ = OpenRound(roster, opened)
    _check_roster(roster, round_.committee, opened.terms)
    ballots = BallotBox(round_, bundle.ballots)

    for event in events[opened.index + 1 : frozen.index]:
        in_time = ev.FROZEN in event.phases or not round_.is_past_freeze(event)
        require(in_time, f"{describe(event)} came after the freeze.")
        if isinstance(event, ev.BallotCast):
            ballots.cast(event)
        else:
            round_.apply(event)
    for event in events[frozen.index + 1 :]:
        phase = ev.CLOSED if event.index > closed.index else ev.FROZEN
        require(phase in event.phases, f"{describe(event)} came after the inputs were frozen.")
    ballots.check_at_close(closed)
    return round_.snapshot


def _check_roster(roster: Roster, committee: Committee, terms: Terms) -> None:
    backed = [seat.backs for seat in roster.seats if seat.backs is not None]
    named_by_seats = set(backed).union(*(seat.pool for seat in roster.seats))
    nothing_repeats = (
        len(committee.submissions) == len(roster.submissions)
        and len(committee.seats) == len(roster.seats)
        and len(committee.people) == len(roster.people)
        and len(set(backed)) == len(backed)
    )
    require(
        nothing_repeats
        and len(roster.submissions) == terms.submissions
        and committee.submissions.keys() >= named_by_seats,
        "The roster repeats an id, or names a submission that it doesn't hold.",
    )
    if fault := next(validity.faults(committee), None):
        raise Mismatch(f"The assignment was not valid. {fault}")


class _Conflicts:
    """A draft's conflicts, found from either side, so that no event has to go through them all."""

    def __init__(self) -> None:
        self.by_submission: defaultdict[str, set[int]] = defaultdict(set)
        self._by_person: defaultdict[int, set[str]] = defaultdict(set)

    def add(self, person: int, submission: str) -> None:
        self.by_submission[submission].add(person)
        self._by_person[person].add(submission)

    def remove(self, person: int, submission: str) -> None:
        self.by_submission[submission].discard(person)
        self._by_person[person].discard(submission)

    def remove_all_on(self, submission: str) -> None:
        for person in self.by_submission.pop(submission, ()):
            self._by_person[person].discard(submission)

    def merge_people(self, merged: dict[int, int]) -> None:
        moving = [(person, id_) for person in merged for id_ in self._by_person[person]]
        for person, submission in moving:
            self.remove(person, submission)
        for person, submission in moving:
            self.add(merged[person], submission)


def _check_events_before_opening(roster: Roster, events: list[ev.Event]) -> None:
    """Check that the roster holds the submissions and conflicts that these events left."""
    submissions: set[str] = set()
    withdrawn: set[str] = set()
    conflicts = _Conflicts()
    for event in events:
        require(ev.DRAFT in event.phases, f"{describe(event)} came before the round opened.")
        match event:
            case ev.SubmissionsAdded():
                submissions.update(event.submissions)
                withdrawn.difference_update(event.submissions)
            case ev.SubmissionRemoved():
                submissions.discard(event.submission)
                conflicts.remove_all_on(event.submission)
            case ev.SubmissionWithdrawn():
                withdrawn.add(event.submission)
            case ev.SubmissionReinstated():
                withdrawn.discard(event.submission)
            case ev.ConflictsAdded():
                for person, submission in event.conflicts:
                    conflicts.add(person, submission)
            case ev.ConflictRemoved():
                conflicts.remove(event.person, event.submission)
            case ev.AliasesAdded():
                conflicts.merge_people(dict(event.people))

    submissions -= withdrawn
    if in_only_one := submissions ^ {submission.id for submission in roster.submissions}:
        raise Mismatch(
            f"The log and the roster disagree on whether {min(in_only_one)} was submitted."
        )
    listed = {(person.id, item) for person in roster.people for item in person.conflicts}
    for submission in conflicts.by_submission.keys() & submissions:
        for person in conflicts.by_submission[submission]:
            require(
                (person, submission) in listed,
                f"The roster omits the logged conflict of person {person} with {submission}.",
            )
