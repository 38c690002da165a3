"""Put a verification into plain words: what it proved, and what it could not."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.audit import interventions
from app.audit.bundle import AuditorBundle
from app.audit.events import (
    KINDS,
    AcceptanceRecorded,
    AcceptanceRetracted,
    TokensIssued,
)
from app.audit.receipt_checks import Fate
from app.audit.verifier import Findings
from app.audit.waiting_list import queue_after
from app.mechanism.rules import RULES


@dataclass(frozen=True)
class Verdict:
    headline: str
    proved: list[str]
    unproved: list[str]
    fates: Sequence[Fate] = ()
    warnings: Sequence[str] = ()
    interventions: Sequence[str] = ()
    notes: Sequence[str] = ()


def verdict(findings: Findings) -> Verdict:
    """Word the findings of a verification that passed, for `peerbts verify` to print."""
    bundle, pins, timeline = findings.bundle, findings.pins, findings.timeline
    terms = timeline.opened.terms
    proved = [f"The log's {findings.log_size} events hash to a root signed by {bundle.key}."]
    unproved = []

    if isinstance(bundle, AuditorBundle):
        result = bundle.result
        headline = (
            f"{len(result.selected)} of {terms.submissions} selected for {terms.slots} slots: "
            f"{len(result.by_quality)} by quality, {len(result.by_lottery)} by lottery"
        )
        proved.append(
            f"The assignment was valid, and the {len(bundle.ballots)} ballots counted are the last "
            "that the log records for their seats."
        )
    else:
        chosen = sum(board.chosen for board in bundle.boards)
        winners = [heat.winner for heat in bundle.heats or ()]
        winners += [ticket.seat for ticket in bundle.tickets]
        draws = "heats" if terms.has_heats else "tickets"
        headline = (
            f"{chosen} of {terms.submissions} chosen for quality, and "
            f"{len(winners) - winners.count(None)} of the {len(winners)} {draws} went to a seat"
        )
        if unconfirmed := len(findings.outcome.unconfirmed):
            headline += f". Only an auditor can confirm {unconfirmed} of the decisions"
        proved.append("The inputs are those that the signed log commits to.")
        unproved.append(
            "That the assignment kept the conflicts, that the hidden events agree with the inputs, "
            "and which submissions the pseudonyms and winning seats stand for. The auditor's "
            "bundle shows those."
        )
        if terms.has_heats:
            unproved.append(
                "That the contest's entrants are just the seats that back a submission."
            )
    proved.append("Every point, score and draw follows from the inputs and the seed.")
    if RULES[terms.rule].needs_sides:
        _add_claims_on_places(findings, proved, unproved)

    if pins.key:
        proved.append("The signing key is the one that you pinned.")
    elif not findings.pinned_log_sizes:
        unproved.append("Whose key that is: anyone can sign a bundle. Pin it with --key.")

    if pins.commitment or _pins_cover_the_opening(findings):
        proved.append("The secret matches the commitment that you saw before.")
    else:
        unproved.append(
            "That the secret was fixed before the ballots came: the commitment was read from the "
            "bundle itself. Pin it with --commitment."
        )

    if findings.pinned_log_sizes:
        longest = max(findings.pinned_log_sizes)
        proved.append(f"The log extends the {longest} events that you saw before.")
    else:
        unproved.append("That the log was never rewritten. Give a --checkpoint or a --receipt.")

    _add_claims_on_randomness(findings, proved, unproved)
    return Verdict(
        headline=f"Round {bundle.round} holds. {headline}.",
        proved=proved,
        unproved=unproved,
        fates=findings.fates,
        warnings=findings.warnings,
        interventions=_interventions(findings),
        notes=_notes(findings),
    )


def _pins_cover_the_opening(findings: Findings) -> bool:
    """Say whether a pinned checkpoint or receipt shows that this was the round's opening.

    A public bundle's hidden events could hold a second opening. Only a receipt, or a checkpoint
    that ends with this opening or its freeze, rules that out.
    """
    opened, frozen = findings.timeline.opened, findings.timeline.frozen
    sizes = findings.pinned_log_sizes
    if isinstance(findings.bundle, AuditorBundle):
        return any(size > opened.index for size in sizes)
    return bool(findings.pins.receipts) or opened.index + 1 in sizes or frozen.index + 1 in sizes


def _add_claims_on_places(findings: Findings, proved: list[str], unproved: list[str]) -> None:
    if isinstance(findings.bundle, AuditorBundle):
        proved.append("Each submission's place was found without any ballot of its own people.")
        return
    differing = findings.outcome.unconfirmed
    agreeing = len(findings.bundle.boards) - len(differing)
    proved.append(f"{agreeing} of the decisions are those that a ranking by all ballots gives.")
    unproved.append(
        "The exact places. Each is found without the ballots of that submission's own people, and "
        "a public bundle doesn't say whose those are."
    )
    if differing:
        rows = ", ".join(f"boards[{at}]" for at in differing)
        unproved.append(
            f"The decisions on {rows}, which differ from a ranking by all ballots. A few near the "
            "cut are to be expected, but only an auditor can confirm them."
        )


def _add_claims_on_randomness(findings: Findings, proved: list[str], unproved: list[str]) -> None:
    timeline = findings.timeline
    closed = timeline.closed
    if timeline.draw_at is None:
        unproved.append(
            "That the operator didn't know the draws in advance: under commit_reveal they could."
        )
        return
    if closed.beacon is not None:
        proved.append(f"The seed uses drand's genuine beacon {closed.beacon.round}.")
    else:
        unproved.append(
            f"That {closed.announced!r} is what the announced source gave. Check it yourself: "
            f"{timeline.opened.terms.source_description!r}, at {timeline.draw_at}."
        )
    if timeline.frozen.index + 1 in findings.pinned_log_sizes:
        proved.append(
            f"If you fetched your checkpoint before {timeline.draw_at}, the inputs were fixed "
            "before anyone could know the draws."
        )
    else:
        unproved.append(
            "That the inputs were fixed before the draw: the log's times are the operator's word. "
            "A --checkpoint fetched between the freeze and the draw would show it."
        )


def _interventions(findings: Findings) -> list[str]:
    lines = []
    for one in findings.interventions or ():
        name = interventions.KINDS[KINDS[one.type]].plural
        extent = f", {one.items} in all" if one.items != one.events else ""
        who = "an organizer" if one.by == "organizer" else "a reviewer"
        lines.append(f"{name.capitalize()} ({one.type}), by {who}: {one.events}{extent}.")
    if findings.timeline.closed.forced:
        lines.append("The organizer forced the close while ballots could still come.")
    if findings.interventions is None:
        lines.append("A public bundle of version 1 doesn't count them. The auditor's does.")
    return lines or ["None."]


def _notes(findings: Findings) -> list[str]:
    notes = _note_on_acceptances(findings)
    if findings.timeline.opened.terms.access != "mail":
        notes.append("The organizer handed out the reviewers' links, and so could read ballots.")
    if any(isinstance(event, TokensIssued) and event.author_allowed for event in findings.events):
        notes.append("An author in the round was given a token that sees more than a reviewer's.")
    return notes


def _note_on_acceptances(findings: Findings) -> list[str]:
    """Count the organizer's acceptances and, with a waiting list, those taken in order."""
    accepted = set()
    for event in findings.events:
        if isinstance(event, AcceptanceRecorded):
            accepted.add(event.submission)
        elif isinstance(event, AcceptanceRetracted):
            accepted.discard(event.submission)
    if not accepted:
        return []
    if not RULES[findings.timeline.opened.terms.rule].has_places:
        return [
            f"The organizer made {len(accepted)} discretionary acceptances, outside the "
            "mechanism's guarantees."
        ]
    in_order = len(queue_after(findings.outcome.waiting_list, accepted).taken_in_order)
    return [
        f"After the close, the organizer accepted {in_order} from the waiting list in order, and "
        f"{len(accepted) - in_order} at their discretion, outside the mechanism's guarantees."
    ]
