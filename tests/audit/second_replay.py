"""The second verifier's replay (check 4) of docs/format.md, and nothing from `app`."""

from tests.audit.second_bars import Bars
from tests.audit.second_borda import sides_of, taken_in_order
from tests.audit.second_derivation import most_approvals
from tests.audit.second_log import is_frozen
from tests.audit.second_receipts import counted
from tests.audit.second_records import assert_exact_fields, digest, pick

ROSTER = "salt submissions seats people"
BALLOT = "seat seat_pseudonym version submissions pseudonyms approvals predictions comments salt"


class Replay:
    """An auditor's bundle, event by event. `on_a_b` is the effect of the event `a.b`."""

    def __init__(self, bundle, terms, log):
        self.roster, self.terms, self.deadline = pick(bundle, ROSTER), terms, terms["deadline"]
        self.pseudonym = {row["id"]: s for s, row in enumerate(bundle["submissions"])}
        self.seats = {
            row["id"]: row | {"pseudonym": i, "pool": set(row["pool"]), "version": 0}
            for i, row in enumerate(bundle["seats"])
        }
        self.ballots = {ballot["seat"]: ballot for ballot in bundle["ballots"]}
        self.drafted, self.declared, self.withdrawn = set(), set(), set()
        self.extensions, self.last_cast, self.vacated, self.accepted = {}, {}, set(), set()
        self.bars, self.draw_at = Bars(self.roster, terms, self.seats), terms["draw_at"]
        self.left = {}  # The seats whose pools a withdrawn submission left.
        for self.phase, event in log:
            if effect := getattr(self, "on_" + event["type"].replace(".", "_"), None):
                effect(event)
        assert [ballot["seat"] for ballot in bundle["ballots"]] == sorted(self.last_cast), "ballots"
        for id_, (event, pool) in self.last_cast.items():
            self.check_ballot(self.ballots[id_], event, pool)

    def on_round_updated(self, event):
        assert self.phase == "D" or event["fields"] == ["name"], "rules changed"

    def on_submissions_added(self, event):
        self.drafted.update(event["submissions"])

    def on_submission_removed(self, event):
        self.drafted.discard(event["submission"])  # It may have been withdrawn before.
        self.declared = {pair for pair in self.declared if pair[1] != event["submission"]}

    def on_submission_withdrawn(self, event):
        id_ = event["submission"]
        if self.phase == "D":
            self.drafted.discard(id_)
            return
        self.withdrawn.add(id_)
        self.left[id_] = {seat["id"] for seat in self.seats.values() if id_ in seat["pool"]}
        for seat in self.seats.values():
            seat["pool"].discard(id_)

    def on_submission_reinstated(self, event):
        id_, returned = event["submission"], []
        if self.phase == "D":
            self.drafted.add(id_)
        else:
            assert id_ in self.withdrawn, "not withdrawn"
            self.withdrawn.remove(id_)
            for seat in map(self.seats.get, sorted(self.left.pop(id_))):
                if self.bars.may_join(seat, id_):
                    seat["pool"].add(id_)
                    returned.append(seat["id"])
        assert event["seats"] == returned, "the seats that it returns to"

    def on_person_corrected(self, event):
        if self.phase == "O":
            person, tags = event["person"], set(event["domains"])
            gained, self.bars.domains[person] = tags - self.bars.domains[person], tags
            if gained and not is_frozen(event["time"], self.draw_at, self.terms):
                self.bars.check_reviews_around(person)

    def on_conflicts_added(self, event):
        for person, submission in event["conflicts"]:
            if self.phase == "D":
                self.declared.add((person, submission))
            else:
                self.add_conflict(person, submission)

    def add_conflict(self, person, submission):
        self.bars.conflicts.add((person, submission))
        for seat in self.bars.seats_of(person):
            seat["pool"].discard(submission)

    def on_conflict_removed(self, event):
        self.declared.discard((event["person"], event["submission"]))

    def on_round_opened(self, event):
        assert digest(self.roster) == event["roster"], "roster"
        assert self.drafted == set(self.pseudonym), "submissions"
        assert len(self.pseudonym) == len(self.roster["submissions"]), "repeated id"
        declared = {pair for pair in self.declared if pair[1] in self.drafted}
        assert declared <= self.bars.conflicts, "declared conflicts"
        self.bars.check_assignment()

    def on_ballot_cast(self, event):
        seat = self.seats[event["seat"]]
        seat["version"] += 1
        assert pick(event, "person version") == pick(seat, "person version"), "person or version"
        assert not self.late(seat["id"], event["time"]), "late ballot"
        self.last_cast[seat["id"]] = event, set(seat["pool"])

    def on_aliases_added(self, event):
        merged = dict(event["people"])
        self.declared = {(merged.get(person, person), id_) for person, id_ in self.declared}

    def on_review_recused(self, event):
        seat = self.seats[event["seat"]]
        assert event["submission"] in seat["pool"], "recusal"
        self.add_conflict(seat["person"], event["submission"])

    def on_seat_handed_over(self, event):
        seat = self.set_aside(event["seat"])
        seat["person"] = event["person"]
        self.vacated.discard(seat["id"])
        self.bars.domains[event["person"]].update(event["domains"])
        assert event["dropped"] == self.bars.barred_by_handover(seat), "dropped"
        for id_, submission in event["dropped"]:
            self.seats[id_]["pool"].remove(submission)

    def on_seats_vacated(self, event):
        self.vacated.update(event["seats"])
        for seats in self.left.values():
            seats.difference_update(event["seats"])
        for id_ in event["seats"]:
            self.set_aside(id_)["pool"].clear()

    def on_gaps_refilled(self, event):
        for id_, submission in event["reviews"]:
            assert len(self.bars.board(submission)) < self.terms["reviews_per_submission"], "refill"
            assert id_ not in self.vacated, "refill"
            assert submission not in self.withdrawn, "refill"
            assert self.bars.may_join(self.seats[id_], submission), "refill"
            self.seats[id_]["pool"].add(submission)

    def on_draw_postponed(self, event):
        self.draw_at = event["draw_at"]

    def set_aside(self, id_):
        self.last_cast.pop(id_, None)
        self.seats[id_]["version"] += 1
        return self.seats[id_]

    def on_deadline_extended(self, event):
        if event["seat"] is None:
            self.deadline = event["deadline"]
        else:
            self.extensions[event["seat"]] = event["deadline"]

    def on_round_closed(self, event):
        if self.terms["draw_at"] is None and not event["forced"]:
            awaited = [seat["id"] for seat in self.seats_owing_a_ballot() if seat["pool"]]
            assert all(self.late(id_, event["time"]) for id_ in awaited), "still owed"

    def on_acceptance_recorded(self, event):
        self.accepted.add(event["submission"])

    def on_acceptance_retracted(self, event):
        self.accepted.discard(event["submission"])

    def late(self, id_, time):
        return bool(self.deadline) and time > max(self.deadline, self.extensions.get(id_) or "")

    def seats_owing_a_ballot(self):
        silent = [seat for id_, seat in self.seats.items() if id_ not in self.last_cast]
        bound = [seat for seat in silent if seat["pool"] or seat["id"] in self.vacated]
        return [seat for seat in bound if seat["backs"] not in self.withdrawn]

    def check_ballot(self, ballot, event, pool):
        assert_exact_fields(ballot, BALLOT)
        assert digest(ballot) == event["digest"], "ballot's digest"
        assert ballot["version"] == event["version"], "ballot's version"
        assert ballot["seat_pseudonym"] == self.seats[event["seat"]]["pseudonym"], "seat pseudonym"
        assert sorted(ballot["submissions"]) == sorted(pool), "ballot's pool"
        assert ballot["pseudonyms"] == [self.pseudonym[i] for i in ballot["submissions"]], "names"
        assert [0 <= y <= 10**4 for y in ballot["predictions"]] == [True] * len(pool), "predictions"
        most = most_approvals(self.terms, len(pool))
        allowed = range(most + 1) if self.terms["ballot"] == "approval" else [None]
        assert ballot["approvals"] in allowed, "approvals"

    def inputs(self, derivation):
        clusters, rows = [row["cluster"] for row in self.roster["submissions"]], []
        for id_, seat in self.seats.items():
            pool = sorted(self.pseudonym[submission] for submission in seat["pool"])
            ballot = counted(self.ballots.get(id_), pool)
            rows.append(pick(seat, "version cluster") | {"pool": pool} | ballot)
            if derivation == 2:
                entrant = self.terms["lottery"] == "contest" and seat["backs"] is not None
                rows[-1] |= {"delivered": id_ in self.last_cast, "entrant": entrant}
        return {
            "withdrawn": sorted(self.pseudonym[id_] for id_ in self.withdrawn),
            "clusters": [] if set(clusters) == {None} else clusters,
            "inputs": rows,
        }

    def sides(self):
        return list(sides_of(self.roster["submissions"], self.seats.values()))

    def result(self, outcome):
        boards, disqualified = outcome["boards"], set()
        if self.terms["missing_ballot"] == "disqualify":
            disqualified = {seat["backs"] for seat in self.seats_owing_a_ballot()} - {None}
        by_quality = {
            id_ for id_, s in self.pseudonym.items() if boards[s]["chosen"]
        } - disqualified
        winners = [ticket["seat"] for ticket in outcome["tickets"]]
        winners += [heat["winner"] for heat in outcome["heats"]]
        won = {self.roster["seats"][seat]["backs"] for seat in winners if seat is not None}
        by_lottery = won - {None} - self.withdrawn - disqualified - by_quality
        if floor := self.terms.get("lottery_floor"):
            last = self.terms["submissions"] - floor * self.terms["submissions"] // 10_000
            by_lottery = {
                id_ for id_ in by_lottery if outcome["places"][self.pseudonym[id_]] <= last
            }
        return {
            "selected": sorted(by_quality | by_lottery),
            "by_quality": sorted(by_quality),
            "by_lottery": sorted(by_lottery),
            "disqualified": sorted(disqualified),
        }

    def acceptances(self, outcome):
        in_order = set()
        if self.terms["rule"] == "impartial_borda":
            in_order = taken_in_order(list(self.pseudonym), outcome, self.accepted)
        return {"in_order": sorted(in_order), "discretionary": sorted(self.accepted - in_order)}
