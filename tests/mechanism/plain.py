"""The whole mechanism a second time, formula by formula, in fractions and loops.

The tests hold app.mechanism to it, and the benchmark uses it as the baseline. It calls nothing
from the app: the two share their inputs and the layout of the random words, no more.
"""

import hashlib
from dataclasses import dataclass
from fractions import Fraction

FOUR_DECIMALS = 10_000


@dataclass
class Review:
    seat: int
    points: Fraction
    approved: bool
    prediction: Fraction
    score: Fraction = Fraction(0)
    stake: Fraction = Fraction(0)


@dataclass
class Board:
    reviews: list[Review]
    """The delivered ones, in scoring order."""
    points: Fraction
    threshold: Fraction
    chosen: bool
    ticket: int | None
    """The seat that its ticket goes to; None for a blank."""


@dataclass
class Decision:
    boards: list[Board]
    drawn: list[int]
    """The boards whose tickets were drawn, in order."""


@dataclass
class Winners:
    by_quality: list[int]
    by_lottery: list[int]
    effects: list[str]


def uniforms(seed, purpose, count):
    """Numbers in [0, 1): big-endian 64-bit words of SHAKE-256(seed + purpose), over 2^64."""
    stream = hashlib.shake_256(seed + purpose.encode()).digest(8 * count)
    return [
        Fraction(int.from_bytes(stream[start : start + 8], "big"), 2**64)
        for start in range(0, len(stream), 8)
    ]


def quota(settings, pool_size):
    share = Fraction(settings.slots - settings.lottery_slots, settings.submissions)
    slack = Fraction(settings.slack, FOUR_DECIMALS)
    return min(max(share * pool_size + slack, 0), pool_size)


def ballot_points(settings, seat):
    """What each place on a seat's ballot earns, before any coin is tossed."""
    p = len(seat.reviewed)
    if settings.ballot == "approval":
        return [1 if r <= seat.approvals else 0 for r in range(1, p + 1)]
    q = quota(settings, p)
    return [min(max(q - r + 1, 0), 1) for r in range(1, p + 1)]


def word_places(settings, seats):
    """Where each (submission, seat) reads its coin and order words: at board × m + column."""
    places = {}
    columns_taken = [0] * settings.submissions
    for number, seat in enumerate(seats):
        for submission in seat.pool:
            column = columns_taken[submission]
            places[submission, number] = submission * settings.reviews_per_submission + column
            columns_taken[submission] += 1
    return places


def reviews_by_submission(settings, seats, seed):
    """Each submission's delivered reviews, in a random order."""
    n, m = settings.submissions, settings.reviews_per_submission
    places = word_places(settings, seats)
    coins = uniforms(seed, "coin", n * m)
    order = uniforms(seed, "order", n * m)

    received = [[] for _ in range(n)]
    for number, seat in enumerate(seats):
        ballot = seat.reviewed, ballot_points(settings, seat), seat.predictions
        for submission, points, prediction in zip(*ballot, strict=True):
            approved = coins[places[submission, number]] < points
            if settings.fraction == "coin":
                points = 1 if approved else 0
            review = Review(number, Fraction(points), approved, Fraction(prediction, FOUR_DECIMALS))
            received[submission].append(review)

    for submission, reviews in enumerate(received):
        reviews.sort(key=lambda review: order[places[submission, review.seat]])
    return received


def quadratic(y, outcome):
    return 2 * y - y**2 if outcome else 1 - y**2


def score(settings, reviews):
    """Give each review of a board its RBTS score and its stake."""
    if len(reviews) < 3:
        return
    for j, review in enumerate(reviews):
        y_ref = reviews[(j + 1) % len(reviews)].prediction
        x_peer = reviews[(j + 2) % len(reviews)].approved
        delta = min(y_ref, 1 - y_ref)
        shadow = y_ref + delta if review.approved else y_ref - delta
        review.score = quadratic(shadow, x_peer) + quadratic(review.prediction, x_peer)
        review.stake = (review.score / 2) ** settings.exponent / settings.reviews_per_submission


def ticket_holder(reviews, uniform):
    reached = 0
    for review in reviews:
        reached += review.stake
        if uniform < reached:
            return review.seat
    return None


def decide(settings, seats, withdrawn, seed):
    n = settings.submissions
    withdrawn = set(withdrawn)
    tickets = uniforms(seed, "ticket", n)

    boards = []
    for submission, reviews in enumerate(reviews_by_submission(settings, seats, seed)):
        score(settings, reviews)
        points = sum(review.points for review in reviews)
        threshold = Fraction(len(reviews), 2)
        stands = submission not in withdrawn
        chosen = stands and len(reviews) > 0 and points >= threshold
        ticket = ticket_holder(reviews, tickets[submission]) if stands else None
        boards.append(Board(reviews, points, threshold, chosen, ticket))

    draw = uniforms(seed, "draw", n)
    bag = sorted(range(n), key=lambda submission: draw[submission])
    return Decision(boards, bag[: settings.lottery_slots])


def winners(decision, backs, withdrawn=frozenset(), disqualified=frozenset()):
    by_quality = [
        submission
        for submission, board in enumerate(decision.boards)
        if board.chosen and submission not in disqualified
    ]
    result = Winners(by_quality, by_lottery=[], effects=[])
    selected = set(by_quality)
    for board in decision.drawn:
        seat = decision.boards[board].ticket
        if seat is None:
            effect = "blank"
        elif backs[seat] is None:
            effect = "volunteer"
        elif backs[seat] in withdrawn:
            effect = "withdrawn"
        elif backs[seat] in disqualified:
            effect = "disqualified"
        elif backs[seat] in selected:
            effect = "already_selected"
        else:
            effect = "selected"
            selected.add(backs[seat])
            result.by_lottery.append(backs[seat])
        result.effects.append(effect)
    return result
