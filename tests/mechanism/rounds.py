"""Rounds to test on: ballots written out in full, and seeded random rounds that are irregular."""

from dataclasses import dataclass, replace
from math import ceil
from random import Random

from app.mechanism.model import SCALE, SeatInput, Settings
from tests.mechanism import plain


@dataclass(frozen=True)
class Round:
    settings: Settings
    authors: list[list[int]]
    """The people behind each submission."""
    holders: list[int]
    """The person in each seat."""
    backs: list[int | None]
    seats: list[SeatInput]
    withdrawn: frozenset[int] = frozenset()
    disqualified: frozenset[int] = frozenset()
    seed: bytes = bytes(32)

    @property
    def inputs(self):
        """The arguments of `plain.decide` and `fast.decide`."""
        return self.settings, self.seats, self.withdrawn, self.seed

    def seats_of(self, person):
        return [seat for seat, holder in enumerate(self.holders) if holder == person]

    def submissions_of(self, person):
        return {submission for submission, team in enumerate(self.authors) if person in team}

    def with_ballots(self, ballots):
        """The same round, with the ballots of some seats replaced: {seat: ballot}."""
        return replace(self, seats=[ballots.get(j, seat) for j, seat in enumerate(self.seats)])


def numbered_seed(number):
    return number.to_bytes(32, "big")


def ballot(reviewed, *, pool=None, approvals=0, predictions=None):
    """A delivered ballot. By default it covers its whole pool, and predicts 0.5 throughout."""
    return SeatInput(
        pool=sorted(reviewed) if pool is None else pool,
        reviewed=list(reviewed),
        approvals=approvals,
        predictions=[SCALE // 2] * len(reviewed) if predictions is None else predictions,
    )


def withheld(pool):
    return ballot([], pool=pool)


def random_ballot(rng, settings, pool):
    """Any ballot that the rules allow. One in five covers only a part of the pool."""
    covered = rng.randint(0, len(pool)) if rng.random() < 0.2 else len(pool)
    reviewed = rng.sample(pool, covered)
    return ballot(
        reviewed,
        pool=pool,
        approvals=rng.randint(0, _most_approvals(settings, covered)),
        predictions=[rng.choice([0, SCALE, *rng.sample(range(SCALE), 4)]) for _ in reviewed],
    )


def random_round(number):
    """The same number always gives the same round."""
    rng = Random(number)
    settings = _random_settings(rng)
    n, m = settings.submissions, settings.reviews_per_submission

    people = range(n + m)
    authors = [rng.sample(people, rng.choice([1, 1, 2, 3])) for _ in range(n)]
    backs = [i for i in range(n) if rng.random() < 0.85] + [None] * rng.choice([1, 1, 2, m + 1])
    rng.shuffle(backs)
    holders = [rng.choice(people) if i is None else authors[i][0] for i in backs]

    trouble = rng.choice([0, 0.1, 0.1, 0.3])
    withdrawn = frozenset(i for i in range(n) if rng.random() < trouble)
    pools = [
        [i for i in pool if i not in withdrawn and rng.random() >= trouble / 2]
        for pool in _assign(rng, m, authors, holders)
    ]
    seats = [
        withheld(pool) if rng.random() < trouble else random_ballot(rng, settings, pool)
        for pool in pools
    ]

    disqualified = frozenset(i for i in range(n) if rng.random() < trouble)
    seed = rng.randbytes(32)
    return Round(settings, authors, holders, backs, seats, withdrawn, disqualified, seed)


def _random_settings(rng):
    n = rng.randint(4, 20)
    m = rng.choice([1, 2, 3, 3, 3, 4, 4, 5, 7])
    k = rng.randint(1, n - 1)
    return Settings(
        submissions=n,
        slots=k,
        lottery_slots=rng.randrange(k) if m >= 3 else 0,
        reviews_per_submission=m,
        ballot=rng.choice(["ranking", "ranking", "approval"]),
        approval_limit=rng.choice(["quota", "none"]),
        fraction=rng.choice(["points", "coin"]),
        slack=rng.choice([0, 0, -SCALE, SCALE, *rng.sample(range(-SCALE, SCALE), 4)]),
        exponent=rng.choice([1, 1, 2, 16, rng.randint(3, 15)]),
    )


def _assign(rng, m, authors, holders):
    """Fill each board from the least busy seats. It keeps a gap where too few people are free."""
    pools = [[] for _ in holders]
    for submission in rng.sample(range(len(authors)), len(authors)):
        board = set()
        for seat in sorted(range(len(holders)), key=lambda j: (len(pools[j]), rng.random())):
            person = holders[seat]
            if len(board) < m and person not in board and person not in authors[submission]:
                board.add(person)
                pools[seat].append(submission)
    return pools


def _most_approvals(settings, pool_size):
    if settings.ballot == "ranking":
        return 0
    if settings.approval_limit == "none":
        return pool_size
    return min(max(ceil(plain.quota(settings, pool_size)), 1), pool_size)
