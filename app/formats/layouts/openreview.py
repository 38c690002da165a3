"""The OpenReview matcher's inputs. They have no header, so the route says which is meant."""

from app.formats.reading import Layout, Reading, Row

_COLUMNS = ("paper", "user", "value")
_CONSTRAINTS = {-1: "conflict", 1: "forced", 0: None}


def _score(reading: Reading, row: Row) -> None:
    reading.add_bid(reading.person(row["user"]), row["paper"], row["value"])


def _constraint(reading: Reading, row: Row) -> None:
    person, value = reading.person(row["user"]), reading.numbers.read(row["value"])
    if value not in _CONSTRAINTS:
        raise ValueError("A constraint is -1, 0 or 1. Send scores to imports/bids")
    if meaning := _CONSTRAINTS[int(value)]:
        reading.add_bid(person, row["paper"], meaning)


SCORES = Layout("openreview_scores", "bids", _COLUMNS, _score)
CONSTRAINTS = Layout("openreview_constraints", "conflicts", _COLUMNS, _constraint)
