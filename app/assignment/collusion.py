"""Find the reviews that are allowed, but that give somebody a reason to be less than honest.

In a *mutual review*, two people review each other, and so can trade favours. Two seats are *allied*
when one's holder wrote the submission that the other backs: on a shared board, the first could
raise the second's score.
"""

import numpy as np

from app.assignment.problem import (
    Bools,
    Ints,
    PairIndex,
    RaggedArray,
    in_sorted,
    ints,
    sorted_union,
)

_MANY_ALLIES = 20


class CollusionRisks:
    def __init__(self, index: PairIndex) -> None:
        committee, person_index = index.committee, index.person_index
        self.index = index
        authors = {
            submission.id: [
                person_index[author] for author in submission.authors if author in person_index
            ]
            for submission in committee.submissions.values()
        }
        self.authors = RaggedArray(list(authors.values()))

        allies: list[set[int]] = [set() for _ in index.people]
        for seat in committee.seats.values():
            if seat.backs is None:
                continue
            holder = person_index[seat.person]
            for author in authors[seat.backs]:
                if author != holder:
                    allies[holder].add(author)
                    allies[author].add(holder)
        # Somebody with many allies has many reviews too, and to pair those up would take too long.
        # So such a hub is looked up from the side of their allies.
        hubs = {person for person, group in enumerate(allies) if len(group) > _MANY_ALLIES}
        self.allies = RaggedArray(
            [[] if person in hubs else list(group) for person, group in enumerate(allies)]
        )
        self.allied_hubs = RaggedArray([list(group & hubs) for group in allies])

    def is_risky(self, pairs: Ints, assigned: Ints) -> Bools:
        """Mark the pairs that would make a mutual review or allied seats with an assigned one."""
        people = len(self.index.people)
        person, submission = self.index.split(pairs)
        risky = np.zeros(len(pairs), dtype=np.bool_)

        row, author = self.authors.expand(submission)
        reviews_back = in_sorted(author * people + person[row], self._who_reviews_whom(assigned))
        risky[row[reviews_back]] = True

        row, ally = self.allies.expand(person)
        ally_on_board = in_sorted(self.index.join(ally, submission[row]), np.sort(assigned))
        risky[row[ally_on_board]] = True

        if len(self.allied_hubs.items):
            reviewer, board = self.index.split(assigned)
            row, hub = self.allied_hubs.expand(reviewer)
            risky |= in_sorted(pairs, np.sort(self.index.join(hub, board[row])))
        return risky

    def count_mutual_reviews(self, assigned: Ints) -> int:
        """Count the couples of people who review each other."""
        people = len(self.index.people)
        links = self._who_reviews_whom(assigned)
        reviewer, author = np.divmod(links, people)
        returned = in_sorted(author * people + reviewer, links)
        return int(returned.sum()) // 2

    def count_allied_seats(self, assigned: Ints) -> int:
        """Count the couples of allies who share a board, once for each board that they share."""
        index, people = self.index, len(self.index.people)
        seats = [seat for seat in index.committee.seats.values() if seat.backs is not None]
        pools = RaggedArray(
            [[index.submission_index[item] for item in seat.pool] for seat in seats]
        )
        holders = ints(index.person_index[seat.person] for seat in seats)
        backed = ints(index.submission_index[seat.backs or ""] for seat in seats)

        seat, author = self.authors.expand(backed)
        is_ally = author != holders[seat]
        seat, author = seat[is_ally], author[is_ally]
        row, board = pools.expand(seat)
        shared = in_sorted(index.join(author[row], board), np.sort(assigned))
        first, second = np.sort([holders[seat[row[shared]]], author[row[shared]]], axis=0)
        return len(sorted_union(index.join(first * people + second, board[shared])))

    def _who_reviews_whom(self, assigned: Ints) -> Ints:
        """Return each (reviewer, author) link as reviewer × people + author, sorted."""
        person, submission = self.index.split(assigned)
        row, author = self.authors.expand(submission)
        return sorted_union(person[row] * len(self.index.people) + author)
