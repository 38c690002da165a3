"""Pairs that are allowed, but that give somebody a reason to shade a review.

Two people who review each other can trade favours. And where one seat's holder wrote the
submission that another seat on the same board backs, the first could raise the second's score.
"""

import numpy as np

from app.assignment.problem import Bools, Ints, Lists, Pairing, among, distinct, ints


class Entanglement:
    def __init__(self, pairing: Pairing) -> None:
        committee, index = pairing.committee, pairing.person_index
        self.pairing = pairing
        authors = {
            submission.id: [index[author] for author in submission.authors if author in index]
            for submission in committee.submissions.values()
        }
        self.authors = Lists(list(authors.values()))

        allies: list[set[int]] = [set() for _ in pairing.people]
        for seat in committee.seats.values():
            holder = index[seat.person]
            for author in authors[seat.backs] if seat.backs is not None else ():
                if author != holder:
                    allies[holder].add(author)
                    allies[author].add(holder)
        self.allies = Lists([list(group) for group in allies])

    def flags(self, pairs: Ints, assigned: Ints) -> Bools:
        """Which of the pairs would be entangled with one of those assigned."""
        people = len(self.pairing.people)
        person, submission = self.pairing.split(pairs)
        flagged = np.zeros(len(pairs), dtype=np.bool_)

        row, author = self.authors.expand(submission)
        flagged[row[among(author * people + person[row], self._who_reviews_whom(assigned))]] = True

        row, ally = self.allies.expand(person)
        flagged[row[among(self.pairing.join(ally, submission[row]), np.sort(assigned))]] = True
        return flagged

    def mutual_reviews(self, assigned: Ints) -> int:
        """How many couples of people review each other."""
        people = len(self.pairing.people)
        links = self._who_reviews_whom(assigned)
        reviewer, author = np.divmod(links, people)
        return int(among(author * people + reviewer, links).sum()) // 2

    def allied_seats(self, assigned: Ints) -> int:
        """How many couples of seats share a board, one's holder an author of the other's cause."""
        pairing, people = self.pairing, len(self.pairing.people)
        seats = [seat for seat in pairing.committee.seats.values() if seat.backs is not None]
        pools = Lists([[pairing.submission_index[item] for item in seat.pool] for seat in seats])
        holders = ints(pairing.person_index[seat.person] for seat in seats)
        causes = ints(pairing.submission_index[seat.backs or ""] for seat in seats)

        seat, author = self.authors.expand(causes)
        seat, author = seat[author != holders[seat]], author[author != holders[seat]]
        row, board = pools.expand(seat)
        met = among(pairing.join(author[row], board), np.sort(assigned))
        first, second = np.sort([holders[seat[row[met]]], author[row[met]]], axis=0)
        return len(distinct(pairing.join(first * people + second, board[met])))

    def _who_reviews_whom(self, assigned: Ints) -> Ints:
        person, submission = self.pairing.split(assigned)
        row, author = self.authors.expand(submission)
        return distinct(person[row] * len(self.pairing.people) + author)
