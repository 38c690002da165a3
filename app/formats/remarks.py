"""Put in words what a file held that the organizer should hear of."""

from collections import Counter
from collections.abc import Iterable, Iterator

from app.formats.cells.statuses import Meaning, meaning_of
from app.formats.content import FileContent
from app.wording import short_list


def warnings_about(content: FileContent) -> Iterator[str]:
    if forced := sum(value == "forced" for _, value in content.bids.values()):
        yield f"Pairs that this file forces into the assignment: {forced}."
    if unclear := content.remarks.unclear_notes:
        places = short_list([str(content.place(position)) for position in unclear])
        yield f"These notes speak of a conflict, but were not taken for one. Read them: {places}."
    if left_out := content.remarks.topics_left_out:
        yield f"Topics that were left out, as too long or too many: {left_out}."
    yield from _about_submissions(content)
    yield from _about_reviewers(content)


def _about_submissions(content: FileContent) -> Iterator[str]:
    live = [entry for entry in content.submissions.values() if not entry.withdrawn]

    def statuses_that_are(meaning: Meaning) -> str:
        return _counted(
            one for entry in live for one in entry.statuses if meaning_of(one) == meaning
        )

    if drafts := len(content.remarks.drafts):
        yield f"Unsubmitted drafts that were left out: {drafts}."
    if unknown := statuses_that_are("unknown"):
        yield (
            f"These statuses are not known, so their submissions will be reviewed: {unknown}. "
            "Withdraw any that should not be."
        )
    if decided := statuses_that_are("decided"):
        yield (
            f"Some submissions have a decision already, and will be reviewed all the same: "
            f"{decided}. Withdraw any that should not be."
        )
    tracks = [track for entry in live for track in entry.tracks]
    if len(set(tracks)) > 1:
        yield (
            f"These tracks will compete for the same slots: {_counted(tracks)}. To keep them "
            "apart, run a round for each."
        )
    if unpaired := content.remarks.unpaired:
        places = [str(content.place(position)) for position in unpaired]
        yield (
            "The authors' names and addresses don't match one for one. They were paired only where "
            "an address spells a name, so somebody may be listed twice. Check the authors at: "
            f"{short_list(places)}."
        )
    if joined := content.remarks.joined:
        yield (
            "Rows with one id and title were taken for one submission, with the authors of them "
            f"all: {short_list(list(joined))}."
        )


def _about_reviewers(content: FileContent) -> Iterator[str]:
    added = {reviewer["email"] for reviewer in content.reviewers}
    left_out = [
        f"{who} ({why:.60})"
        for who, why in content.remarks.not_reviewing.items()
        if who not in added
    ]
    if left_out:
        yield f"Left out {len(left_out)} who don't review: {short_list(left_out)}."
    if roles := content.remarks.unsure_roles:
        yield (
            f"People with these roles came in as reviewers: {_counted(roles.values())}. Remove "
            "any who don't review."
        )


def _counted(labels: Iterable[str]) -> str:
    """List each label with its count, the commonest first."""
    return short_list(
        [f"{label!r:.80} ({count})" for label, count in Counter(labels).most_common()]
    )
