"""Random steps through a small round, as its organizer and its reviewers might take them.

The steps take no heed of the round's state, so many are refused. That is part of the test.
"""

import random
from datetime import UTC, datetime, timedelta

from app.mechanism.rules import RULES
from tests.support.papers import pdf
from tests.support.rounds import Round

START = datetime(2030, 1, 1, tzinfo=UTC)
HOUR = timedelta(hours=1)
PEOPLE, SUBMISSIONS = 20, 14
DOMAINS = ["example.org"] * 8 + ["one.example", "two.example"]


def address(number):
    return f"person{number}@{DOMAINS[number % len(DOMAINS)]}"


def random_settings(chance):
    settings = {
        "slots": chance.randint(2, 4),
        "lottery_slots": chance.randint(0, 1),
        "rule": chance.choice([*RULES, "peer_nomination", "impartial_borda"]),
        "lottery": chance.choice(["rbts", "contest"]),
        "clusters": chance.randint(2, 4),
        "ballot": chance.choice(["ranking", "approval"]),
        "fraction": chance.choice(["points", "coin"]),
        "missing_ballot": chance.choice(["forfeit_lottery", "disqualify"]),
        "coauthor_conflicts": chance.random() < 0.5,
        "domain_conflicts": chance.random() < 0.3,
        "max_seats_per_person": chance.choice([None, None, 2, 3]),
        "release": chance.choice(["at_close", "manual"]),
        "comments": chance.choice(["optional", "optional", "required"]),
        "instructions": chance.choice([None, "Be kind."]),
        "bidding_until": chance.choice([None, *[(START + 2 * HOUR).isoformat()] * 2]),
        "submissions_until": chance.choice([None, *[(START + HOUR).isoformat()] * 2]),
        "equivalent_domains": chance.choice([[], [], [["one.example", "two.example"]]]),
        "contest_scoring": chance.choice(["pairs", "level"]),
        "lottery_floor": chance.choice([0, 0.25, 0.6]),
        "public_domains": ["example.org"],
    }
    if chance.random() < 0.7:
        settings["deadline"] = (START + 6 * HOUR).isoformat()
    if chance.random() < 0.4:
        draw_at = (START + 12 * HOUR).isoformat()
        settings["randomness"] = {"source": "announced", "draw_at": draw_at, "description": "Dice"}
    return settings


class Walk:
    """Chooses steps. Each step makes one request through `send`, which the test supplies."""

    def __init__(self, client, seed, set_clock, send):
        self.chance, self._set_clock, self.send = random.Random(seed), set_clock, send
        self.now = START
        set_clock(self.now)
        settings = random_settings(self.chance)
        if not RULES[settings["rule"]].has_places:
            settings["lottery_floor"] = 0
        self.round = Round(client, **settings)
        self.round.chance = self.chance
        self.round.post("/submissions", [self._submission(number) for number in range(11)])
        self.round.post("/reviewers", [{"email": address(n)} for n in (11, 12, 13)])
        self.staff_tokens, self.receipts, self._by_the_call = [], [], []

    def step(self, state):
        likely = {"draft": self._draft_steps, "open": self._open_steps, "closed": self._late_steps}
        steps = likely[state if self.chance.random() < 0.8 else self.chance.choice(list(likely))]()
        self.chance.choice(steps)()

    def move_clock(self, hours):
        self.now += hours * HOUR
        self._set_clock(self.now)

    def close(self, force):
        is_announced = self.round.created["randomness"]["source"] == "announced"
        return self.send("POST", "/close", {"force": force, "value": "6" if is_announced else None})

    def _draft_steps(self):
        send, pick = self.send, self.chance.choice
        number = self.chance.randrange(SUBMISSIONS)
        options = {"seed": self.chance.randrange(9), "keep_clusters": pick([True, False])}
        options |= {"use_topics": pick([True, False])} | self._text_and_one_way()
        bid = self._pair() | {"bid": pick(["yes", "no", "forced", "conflict"])}
        return [
            lambda: send("POST", "/submissions", self._submission(number)),
            lambda: send("PUT", f"/submissions/s{number}", self._submission(number)),
            lambda: send("DELETE", f"/submissions/s{number}"),
            lambda: send("POST", f"/submissions/s{number}/withdraw"),
            lambda: send("POST", "/reviewers", {"email": self._person(), "name": pick("AB")}),
            lambda: send("DELETE", f"/seats/{self._seat_id()}"),
            lambda: send("POST", "/aliases", {"email": self._person(), "alias": self._person()}),
            lambda: send("POST", "/conflicts", self._pair()),
            lambda: send("DELETE", "/conflicts", params=self._listed("/conflicts") or self._pair()),
            lambda: send("POST", "/bids", bid),
            lambda: send("POST", "/assignments", options),
            lambda: send("POST", "/assignments", options),
            lambda: send("POST", "/assignments/refill", options),
            lambda: send(
                "PATCH", "", dict([pick(list(random_settings(self.chance).items())[:19])])
            ),
            lambda: send("POST", "/erasures", {"email": self._person()}),
            self._import_a_file,
            self._reinstate,
            self._correct_something,
            self._change_a_paper,
            self._bid,
            *[self._act_as_an_author] * 6,
            self._change_the_time_to_submit,
            lambda: send("POST", "/sign-in", {"email": self._person()}, token=None),
            self._put_back_what_was_read,
            self._change_a_token,
            self._read_something,
        ]

    def _open_steps(self):
        send, pick = self.send, self.chance.choice
        seat, later = self._seat_id(), (self.now + pick([1, 3, 9]) * HOUR).isoformat()
        refill = {"seed": 1, pick(["vacate", "spare", "spare"]): [seat]} | self._text_and_one_way()
        return [
            *[self._act_as_a_reviewer] * 8,
            lambda: send("POST", "/conflicts", self._pair()),
            lambda: send("POST", f"/submissions/{self._pair()['submission']}/withdraw"),
            lambda: send("POST", f"/seats/{seat}/handover", {"email": self._person()}),
            lambda: send("POST", f"/seats/{seat}/extension", {"deadline": later}),
            lambda: send("POST", "/assignments/refill", refill),
            lambda: send("POST", "/assignments/refill", refill),
            lambda: send("PATCH", "", {"deadline": pick([later, later, None])}),
            lambda: send("PATCH", "", {"randomness": {"draw_at": later}}),
            lambda: self.move_clock(pick([1, 2, 5])),
            lambda: self.close(force=False),
            self._reinstate,
            self._reinstate,
            self._correct_something,
            self._change_a_paper,
            self._change_a_token,
            self._read_something,
        ]

    def _late_steps(self):
        send, submission = self.send, self._pair()["submission"]
        return [
            lambda: send("POST", "/acceptances", {"submission": submission, "reason": "Merit"}),
            lambda: send("DELETE", f"/acceptances/{submission}"),
            lambda: send("POST", "/erasures", {"email": self._person()}),
            lambda: send("POST", "/publish"),
            lambda: send("POST", "/release"),
            lambda: send("DELETE", "/papers"),
            lambda: send("GET", "/interventions", token=self._token_of_a_reviewer()),
            lambda: send("GET", "/me/proof", token=self._token_of_a_reviewer()),
            self._hide_a_comment,
            self._correct_something,
            self._change_a_paper,
            self._act_as_a_reviewer,
            self._act_as_an_author,
            self._change_a_token,
            self._read_something,
        ]

    def _text_and_one_way(self):
        """Each option is true, false or left out."""
        chosen = self.chance.sample(["use_text", "one_way"], self.chance.choice([0, 1, 2, 2]))
        return {option: self.chance.random() < 0.7 for option in chosen}

    def _reinstate(self):
        withdrawn = [one["id"] for one in self.round.all("/submissions") if one["withdrawn"]]
        self.send("POST", f"/submissions/{self.chance.choice(withdrawn or ['s0'])}/reinstate")

    def _change_a_paper(self):
        path = f"/submissions/{self._pair()['submission']}/paper"
        if self.chance.random() < 0.7:
            self.send("PUT", path, content=pdf(self.chance.randrange(3)))
        else:
            self.send("DELETE", path)

    def _correct_something(self):
        pick = self.chance.choice
        new_address = f"moved{self.chance.randrange(5)}@{pick(DOMAINS[-3:])}"
        person_change = pick([{"name": "Bo"}, {"email": new_address}, {"email": self._person()}])
        changes = [
            (f"/people/{self._person()}", person_change),
            (f"/submissions/{self._pair()['submission']}", {"title": pick("AB"), "url": None}),
            ("", pick([{"instructions": "Be brief."}, {"release": "manual"}])),
            ("", {"contact": {"email": self._person()}}),
        ]
        self.send("PATCH", *pick([changes[0], *changes]))

    def _hide_a_comment(self):
        comments = self.send("GET", "/comments").json().get("items") or [
            {"seat": 1, "submission": "s0"}
        ]
        path = "/comments/{seat}/{submission}".format(**self.chance.choice(comments))
        self.send("PATCH", path, {"hidden": self.chance.random() < 0.7})

    def _bid(self):
        if token := self._token_of_a_reviewer():
            bid = self.chance.choice(["yes", "no", "conflict", "conflict", "forced"])
            bids = [{"submission": self._pair()["submission"], "bid": bid} for _ in range(2)]
            self.send("PUT", "/me/bids", bids, token=token)
            self.send("PUT", "/me/topics", {"topics": self._topics()}, token=token)
            self.send("GET", "/me/bids", token=token)

    def _act_as_an_author(self):
        pick, send = self.chance.choice, self.send
        senders = [one["submitter"] for one in self.round.all("/submissions") if one["submitter"]]
        sender = {"role": "reviewer", "email": pick([self._person(), *senders * 2])}
        if not (token := send("POST", "/tokens", sender).json().get("token")):
            return
        theirs = self.round.all("/me/submissions", token=token)
        sent = [one["id"] for one in theirs if one["submitter"]]
        path = f"/me/submissions/{pick(sent or ['s0'])}"
        coauthors = [self._person() for _ in range(pick([0, 0, 1, 2]))]
        work = {"title": pick("ABCD"), "abstract": None, "topics": self._topics()}
        work |= {"authors": [{"email": one} for one in coauthors]}
        work["reviewer"] = pick([None, *coauthors])
        match pick(["submit", "edit", "edit", "upload", "withdraw"]) if sent else "submit":
            case "submit":
                if (answer := send("POST", "/me/submissions", work, token=token)).is_success:
                    self._by_the_call.append(answer.json()["id"])
            case "edit":
                send("PUT", path, work, token=token)
            case "upload":
                send("PUT", f"{path}/paper", content=pdf(self.chance.randrange(3)), token=token)
            case "withdraw":
                send("DELETE", path, token=token)

    def _change_the_time_to_submit(self):
        person = self._person()
        self.send("POST", "/call/extensions", {"email": person, "until": "2030-01-01T03:00Z"})
        if self.chance.random() < 0.3:
            self.send("DELETE", f"/call/extensions/{person}")
        if self.chance.random() < 0.5:
            self.send("PATCH", "", {"submissions_until": "2029-01-01Z"})

    def _token_of_a_reviewer(self):
        reviewer = (self._listed("/seats") or {}).get("reviewer")
        issued = self.send("POST", "/tokens", {"role": "reviewer", "email": reviewer})
        return issued.json().get("token")

    def _topics(self):
        return self.chance.sample("ABCD", self.chance.randrange(3))

    def _act_as_a_reviewer(self):
        if not (token := self._token_of_a_reviewer()):
            return
        self.send("GET", "/me/result", token=token)
        seats = self.send("GET", "/me/seats", token=token).json().get("items")
        if not seats:
            return
        seat = self.chance.choice(seats)
        path, ballot = f"/seats/{seat['id']}", self.round.ballot_for(seat)
        if self.chance.random() < 0.7:
            ballot["comments"] = dict.fromkeys(ballot["predictions"], "Fine.")
        match self.chance.choice(["cast"] * 4 + ["save", "recuse", "send again"]):
            case "save":
                self.send("PUT", f"{path}/draft", ballot, token=token)
            case "recuse" if seat["pool"]:
                recusal = {"submission": self.chance.choice(seat["pool"])["id"]}
                self.send("POST", f"{path}/recusals", recusal, token=token)
            case action:
                sent = seat["ballot"] or ballot if action == "send again" else ballot
                if (answer := self.send("PUT", f"{path}/ballot", sent, token=token)).is_success:
                    self.receipts.append(answer.json()["receipt"])

    def _change_a_token(self):
        expiry = {"expires_at": self.chance.choice([None, (self.now - HOUR).isoformat()])}
        if self.staff_tokens and self.chance.random() < 0.6:
            path = f"/tokens/{self.chance.choice(self.staff_tokens)['id']}"
            self.send(*self.chance.choice([("PATCH", path, expiry)] * 4 + [("DELETE", path)]))
            return
        issued = self.send("POST", "/tokens", {"role": "auditor", "email": self._person()})
        if issued.is_success:
            self.staff_tokens.append(issued.json())

    def _import_a_file(self):
        who, number = self._person(), self.chance.randrange(SUBMISSIONS)
        member = self.chance.randint(1, 3)
        kind, text = self.chance.choice(
            [
                ("submissions", f"id,title,authors\ns{number},Imported,Jo <{who}>"),
                ("submissions", f"id,title,authors,withdrawn\ns{number},Gone,{who},yes"),
                ("reviewers", f"#,person #,first name,email\n{member},{member},Jo,{who}"),
                ("bids", f"member #,submission #,bid\n{member},s{number},conflict"),
                ("conflicts", f"paper,email,conflicttype\ns{number},{who},Other"),
            ]
        )
        params = {"dry_run": self.chance.random() < 0.2}
        self.send("POST", f"/imports/{kind}", content=text, params=params)

    def _put_back_what_was_read(self):
        submission = self._pair()["submission"]
        path = self.chance.choice(["/clusters", "/assignments", f"/submissions/{submission}"])
        read = self.send("GET", path)
        if read.is_success and read.json().get("items") != []:
            answer = self.send("PUT", path, read.json())
            assert answer.is_success or self.round.get()["state"] != "draft", answer.text

    def _read_something(self):
        paths = """
            /preflight /progress /aliases /bids /tokens /audit/checkpoint /result /result/reviews
            /result/submissions /result/accuracy /exports/decisions /exports/scores
            /exports/progress /exports/assignments /exports/log /forecast /result/heats
            /exports/agreements /exports/comments /people /call
        """
        self.send("GET", self.chance.choice(paths.split()))

    def _submission(self, number):
        authors = [{"email": address(number), "name": self.chance.choice(["Jo", "Al"])}]
        if self.chance.random() < 0.15:
            authors.append({"email": self._person()})
        reviewer = self.chance.choice(
            [{}] * 10 + [{"reviewer": None}, {"reviewer": self._person()}]
        )
        return {
            "id": f"s{number}",
            "title": f"On {self.chance.choice(['votes', 'bids', 'peers'])}",
            "authors": authors,
            "topics": self._topics(),
        } | reviewer

    def _person(self):
        return address(self.chance.randrange(PEOPLE))

    def _pair(self):
        ids = [*(f"s{number}" for number in range(SUBMISSIONS)), *self._by_the_call]
        return {"reviewer": self._person(), "submission": self.chance.choice(ids)}

    def _seat_id(self):
        return self.chance.randint(1, 18)

    def _listed(self, path):
        items = self.round.all(path)
        return self.chance.choice(items) if items else None
