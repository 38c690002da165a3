"""Make and check the clusters that the partition rules need.

A person's seats, and every submission that they wrote or back, must lie in one cluster.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from numpy.random import Generator

from app.assignment.committee import Committee, Submission
from app.assignment.errors import Infeasible
from app.groups import linked
from app.wording import short_list


def split(committee: Committee, count: int, rng: Generator) -> None:
    """Split the submissions and seats into `count` clusters of about the same size.

    Each linked group, largest first, goes to the cluster that is smallest so far.
    """
    groups = linked_groups(committee)
    groups = [groups[at] for at in rng.permutation(len(groups))]
    groups.sort(key=len, reverse=True)
    _check_groups_fit(groups, count, len(committee.submissions))

    backed = {seat.backs for seat in committee.seats.values()}
    groups.sort(key=lambda group: (len(group), group[0].id in backed), reverse=True)
    sizes = [(0, cluster) for cluster in range(count)]
    for group in groups:
        size, cluster = sizes[0]
        heapq.heapreplace(sizes, (size + len(group), cluster))
        for submission in group:
            submission.cluster = cluster
    place_seats(committee)


def complete(committee: Committee, rng: Generator) -> None:
    """Keep the clusters that the submissions have, and place those that have none.

    A submission follows those that people link it to, or else joins a smallest cluster. Where new
    links join two clusters' submissions, the fewer of them move. Clusters that have become empty
    are dropped, and the rest are numbered from 0 again.
    """
    sizes: Counter[int] = Counter()
    unplaced = []
    for group in linked_groups(committee):
        votes = Counter(item.cluster for item in group if item.cluster is not None)
        if votes:
            [(cluster, _)] = votes.most_common(1)
            _put(group, cluster, sizes)
        else:
            unplaced.append(group)
    in_random_order = rng.permutation(sorted(sizes)).tolist()
    for group in sorted(unplaced, key=len, reverse=True) if sizes else ():
        _put(group, min(in_random_order, key=sizes.__getitem__), sizes)

    new_numbers = {cluster: number for number, cluster in enumerate(sorted(sizes))}
    for submission in committee.submissions.values():
        if submission.cluster is not None:
            submission.cluster = new_numbers[submission.cluster]
    place_seats(committee)


def _put(group: list[Submission], cluster: int, sizes: Counter[int]) -> None:
    sizes[cluster] += len(group)
    for submission in group:
        submission.cluster = cluster


def _check_groups_fit(groups: list[list[Submission]], count: int, n: int) -> None:
    """Raise Infeasible if there are too few groups, or the first and largest is too large."""
    largest = len(groups[0])

    def room(clusters: int) -> int:
        return math.ceil(n / clusters)

    def fits(clusters: int) -> bool:
        return clusters <= len(groups) and largest <= room(clusters)

    if fits(count):
        return
    fitting = [fewer for fewer in range(2, count) if fits(fewer)]
    remedy = f"Set the number of clusters to {max(fitting)}, or use" if fitting else "Use"
    raise Infeasible(
        [
            f"Submissions that share an author must share a cluster. They form {len(groups)} "
            f"groups, and the largest has {largest} of the {n}, where each of {count} clusters "
            f"has room for {room(count)}. {remedy} a rule that needs no clusters. That group is "
            f"{short_list([item.id for item in groups[0]])}."
        ]
    )


def place_seats(committee: Committee) -> None:
    """Put each seat in its holder's cluster. A volunteer who wrote nothing is in none."""
    for person in committee.seats_by_person:
        own = own_submissions(committee, person)
        committee.set_cluster(person, own[0].cluster if own else None)


def own_submissions(committee: Committee, person: int) -> list[Submission]:
    """Return the submissions that the person wrote, or reviews on behalf of."""
    backed = (
        seat.backs for seat in committee.seats_by_person.get(person, ()) if seat.backs is not None
    )
    return [*committee.authored.get(person, ()), *(committee.submissions[id_] for id_ in backed)]


def linked_groups(committee: Committee) -> list[list[Submission]]:
    """Group the submissions that must share a cluster because people link them."""
    each_alone = ([id_] for id_ in committee.submissions)
    by_person = (
        [submission.id for submission in own_submissions(committee, person)]
        for person in committee.authored.keys() | committee.seats_by_person.keys()
    )
    groups = linked(chain(each_alone, by_person))
    return [[committee.submissions[id_] for id_ in group] for group in groups]


def faults(committee: Committee) -> Iterator[str]:
    """Yield a sentence for each way in which the clusters don't suit the round's rule."""
    used = {submission.cluster for submission in committee.submissions.values()}
    if not committee.clustered:
        used_by_seats = {seat.cluster for seat in committee.seats.values()}
        if (used | used_by_seats) - {None}:
            yield "This rule has no clusters, but some are given."
        return
    if len(used) < 2 or used != set(range(len(used))):
        yield (
            "This rule needs every submission in one of two or more clusters, numbered from 0. "
            "Assign the reviews afresh, or give your own clusters first."
        )
        return
    for person in sorted(committee.authored.keys() | committee.seats_by_person.keys()):
        # Somebody with no submission of their own belongs in no cluster.
        of_submissions = {item.cluster for item in own_submissions(committee, person)} or {None}
        of_seats = {seat.cluster for seat in committee.seats_by_person.get(person, ())}
        if len(of_submissions | of_seats) > 1:
            yield f"The submissions and ballots of {committee.name(person)} span several clusters."


def may_take_seat(committee: Committee, person: int, cluster: int | None) -> bool:
    """Say whether a seat of that cluster can be handed to the person.

    All their submissions and seats must be in that cluster, even a volunteer's seat: under the
    dollar rule, withholding its ballot would otherwise help the new cluster.
    """
    theirs = [*own_submissions(committee, person), *committee.seats_by_person.get(person, ())]
    return all(item.cluster == cluster for item in theirs)
