"""500 authors behind one address each submit a simulated paper of 2 MB, just before a call ends."""

import hashlib
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryFile

import httpx

from app.pdf.cleaning import clean_pdf
from benchmarks.rig import timed, watching
from tests.support.mail import Mailroom, drained, free_port, token_in
from tests.support.pdfs import padded_pdf
from tests.support.rounds import Round, email
from tests.support.servers import Client, Server, new_database

AUTHORS, PAPER_BYTES, SECONDS_LEFT = 500, 2_000_000, 60
SECONDS_TO_RETRY, MOST_TRIES = 2, 30
ACKNOWLEDGEMENTS = ("Submission received", "Paper received")


@dataclass(frozen=True)
class Rush:
    name: str
    spread: float
    """The authors begin at random moments within this many seconds."""
    kill_at: float | None = None


RUSHES = [
    Rush("spread", spread=SECONDS_LEFT - 1),
    Rush("kill -9", spread=SECONDS_LEFT - 1, kill_at=SECONDS_LEFT / 2),
    Rush("at once", spread=0),
]


@dataclass
class Author:
    address: str
    paper: Path
    token: str = ""
    submission: str | None = None
    sha256: str | None = None
    """Of the stored paper, as the service acknowledged it."""
    wait: float = 0
    errors: list[str] = field(default_factory=list)

    def submit(self, address, round_path):
        """Send the submission and then its paper, as the page does."""
        route, start = f"{round_path}/me/submissions", time.monotonic()
        body = {
            "title": f"Paper {self.paper.stem}",
            "abstract": "We show a thing. " * 60,
            "authors": [{"name": f"Author Number{self.paper.stem}", "email": self.address}],
        }

        def upload():
            with self.paper.open("rb") as file:
                return client.call("PUT", f"{route}/{self.submission}/paper", content=file)

        with Client(address, self.token) as client, suppress(httpx.HTTPError):
            self.submission = self.insist(lambda: client.call("POST", route, body))["id"]
            self.sha256 = self.insist(upload)["sha256"]
        self.wait = time.monotonic() - start

    def insist(self, send):
        """Try again, as a person would, for as long as the service is away or busy."""
        for _ in range(MOST_TRIES):
            try:
                response = send()
            except httpx.TransportError:
                self.errors.append("no answer")
            else:
                if response.is_success:
                    return response.json()
                self.errors.append(f"{response.status_code} {response.json()['code']}")
                if response.is_client_error and response.status_code != 429:
                    break
            time.sleep(SECONDS_TO_RETRY)
        raise httpx.HTTPError("The author gave up.")


def run(rig):
    papers, cleaning = make_papers(rig.folder)
    rig.report("cleaning them in one process", f"{cleaning:.1f} s")
    for rush in RUSHES:
        authors = [Author(email(n), paper) for n, paper in enumerate(papers)]
        with Mailroom().running() as room, new_database(rig.postgres) as database:
            measure(rig, rush, authors, room, database, cleaning)
    for paper in papers:
        paper.unlink()


def make_papers(folder):
    """Write the PDFs, and time the baseline: cleaning them in this process, from file to file."""
    papers, seconds = [folder / f"{n}.pdf" for n in range(AUTHORS)], 0
    for seed, paper in enumerate(papers):
        paper.write_bytes(padded_pdf(PAPER_BYTES, seed))
        with paper.open("rb") as source, TemporaryFile() as target:
            seconds += timed(clean_pdf, source, target)
    return papers, seconds


def measure(rig, rush, authors, room, database, cleaning):
    port, chance = free_port(), random.Random(0)

    def start_server():
        return Server(rig.folder / "log", f"--port={port}", database_url=database, **room.settings)

    def sleep_until(second):
        time.sleep(max(0, start + second - time.monotonic()))

    def take_part(author, second):
        sleep_until(second)
        author.submit(f"http://127.0.0.1:{port}", round_.path)

    with ExitStack() as servers, ThreadPoolExecutor(AUTHORS) as threads:
        server = servers.enter_context(start_server())
        round_ = Round(server.client, slots=100, papers="required", submissions_until=after(3600))
        get_links(authors, round_, room)
        round_.call("PATCH", "", {"submissions_until": after(SECONDS_LEFT)}, expect=200)
        start = time.monotonic()
        work = threads.map(take_part, authors, [chance.uniform(0, rush.spread) for _ in authors])
        if rush.kill_at:
            sleep_until(rush.kill_at)
            server.process.kill()
            server.process.wait()
            server = servers.enter_context(start_server())
            round_.client = server.client
            rig.report(f"{rush.name}: away for", f"{time.monotonic() - start - rush.kill_at:.1f} s")
        with watching(server) as strain:
            list(work)
        report_speed(rig, rush, authors, time.monotonic() - start, cleaning)
        rig.report(f"{rush.name}: memory", f"{strain.megabytes:.0f} MB")
        drained(server)
        report_losses(rig, rush, authors, round_, room)


def after(seconds):
    return (datetime.now(UTC) + timedelta(seconds=seconds)).isoformat()


def get_links(authors, round_, room):
    """Have each author ask for a link, and take their token from the message."""
    for author in authors:
        round_.call("POST", "/sign-in", {"email": author.address}, token=None, expect=202)
    for author in authors:
        author.token = token_in(room.wait_for(author.address, "Your personal link"))


def report_speed(rig, rush, authors, seconds, cleaning):
    waits = [author.wait for author in authors]
    rig.report(f"{rush.name}: waits", f"median {median(waits):.2f} s, longest {max(waits):.1f} s")
    stored = sum(author.sha256 is not None for author in authors)
    ratio = (stored / seconds) / (AUTHORS / cleaning)
    text = f"{seconds:.1f} s, {ratio:.2f} of the speed of cleaning alone"
    rig.report(f"{rush.name}: all answered in", text)


def report_losses(rig, rush, authors, round_, room):
    errors = Counter(error for author in authors for error in author.errors)
    excused = {"no answer"} if rush.kill_at else set()
    text = ", ".join(f"{count} × {error}" for error, count in errors.items())
    rig.report(f"{rush.name}: errors", text or "none", errors.keys() <= excused)

    def is_kept(author):
        if author.sha256 is None:
            return False
        paper = round_.call("GET", f"/submissions/{author.submission}/paper", token=author.token)
        return hashlib.sha256(paper.content).hexdigest() == author.sha256

    submissions = len(round_.all("/submissions"))
    acknowledged = len({author.sha256 for author in authors} - {None})
    kept = sum(map(is_kept, authors))
    text = f"{submissions} submissions; {acknowledged} papers acknowledged, {kept} downloaded whole"
    rig.report(f"{rush.name}: stored", text, submissions == acknowledged == kept == AUTHORS)
    told = sum(all(room.to(one.address, kind) for kind in ACKNOWLEDGEMENTS) for one in authors)
    rig.report(f"{rush.name}: mail", f"{told} authors had both acknowledgements", told == AUTHORS)
