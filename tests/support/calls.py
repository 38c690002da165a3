"""Drive a round's call over HTTP, as authors who get their links from real messages."""

from functools import partial

from tests.support.mail import drained, token_in
from tests.support.rounds import Round

END, BEFORE, AFTER = "2099-03-01T12:00:00Z", "2099-03-01T11:59:00Z", "2099-03-01T12:01:00Z"
CONTACT = {"name": "Cleo Chair", "email": "chair@example.org"}
ANA, BEN, CAI = "ana@example.org", "ben@example.org", "cai@example.org"


def work(title="On Voting", *coauthors, **fields):
    """Return a submission's body. Its sender is left for the service to put first."""
    authors = [{"email": address} for address in coauthors]
    return {"title": title, "abstract": f"All about {title}.", "authors": authors} | fields


class Author:
    def __init__(self, round_, token):
        self.token = token
        for name in ("call", "get", "all", "refused"):
            setattr(self, name, partial(getattr(round_, name), token=token))

    def submit(self, *arguments, **fields):
        return self.call("POST", "/me/submissions", work(*arguments, **fields), expect=201).json()

    def edit(self, submission, **changes):
        path = f"/me/submissions/{submission['id']}"
        return self.call("PUT", path, submission | changes, expect=200).json()

    def upload(self, submission, pdf, expect=200):
        path = f"/me/submissions/{submission['id']}/paper"
        return self.call("PUT", path, content=pdf, expect=expect).json()

    def submissions(self):
        return self.all("/me/submissions")


class Call(Round):
    def __init__(self, client, room, **settings):
        super().__init__(client, **{"submissions_until": END, "contact": CONTACT} | settings)
        self.room = room

    def refused(self, *arguments, **options):
        drained(self.room.server)  # Sending a link adds to the log, which must stay as it is.
        return super().refused(*arguments, **options)

    def ask(self, address, source="192.0.2.1"):
        """Ask for a link. The server takes a request from loopback to have come through a proxy."""
        headers = {"X-Forwarded-For": source}
        return self.call("POST", "/sign-in", {"email": address}, token=None, headers=headers)

    def sign_in(self, address):
        earlier = len(self.room.to(address, "Your personal link"))
        assert self.ask(address).status_code == 202
        return self.follow(address, "Your personal link", count=earlier + 1)

    def follow(self, address, subject, count=1):
        return Author(self, token_in(self.room.wait_for(address, subject, count)))

    def end(self):
        self.call("PATCH", "", {"submissions_until": "2020-01-01Z"}, expect=200)

    def people(self):
        return {one["email"]: one["name"] for one in self.all("/people")}
