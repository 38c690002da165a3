"""After kill -9 of the app or of Postgres, what is stored is what clients were told."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest

from app.db.embedded import embedded_postgres
from tests.support.locks import locked_table
from tests.support.rounds import Round
from tests.support.servers import Server, eventually


class Deployment:
    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.database = stack.enter_context(embedded_postgres(folder))
        self.start()

    def start(self):
        self.server = self.stack.enter_context(
            Server(self.folder / "log", database_url=self.database)
        )

    def kill(self, victim):
        if victim == "app":
            self.server.process.kill()
            self.server.process.wait()
            return
        pid = (self.folder / "postgres/cluster/postmaster.pid").read_text().split()[0]
        postmaster = psutil.Process(int(pid))
        postmaster.suspend()
        for process in (*postmaster.children(), postmaster):
            with suppress(psutil.NoSuchProcess):
                process.kill()

    def recover(self, round_):
        """A killed app is started again. After Postgres's death, all comes back by itself."""
        if self.server.process.poll() is not None:
            self.start()
        round_.client = self.server.client
        eventually(lambda: all(round_.call("GET", "").is_success for _ in range(12)))


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    with ExitStack() as stack:
        yield Deployment(tmp_path_factory.mktemp("killed"), stack)


def unacknowledged(future):
    error = future.exception()
    return isinstance(error, httpx.TransportError) or future.result().status_code == 503


def kill_during_request(deployment, victim, round_, *request, **options):
    with ThreadPoolExecutor() as threads, locked_table(deployment.database) as wait_until_blocked:
        answer = threads.submit(round_.call, *request, **options)
        wait_until_blocked()
        deployment.kill(victim)
        assert unacknowledged(answer)
    deployment.recover(round_)


VICTIMS = pytest.mark.parametrize(
    "victim", [pytest.param("app", marks=pytest.mark.long), "postgres"]
)


@pytest.mark.parametrize("victim", ["app", "postgres"])
def test_a_kill_during_ballots_loses_none_that_was_acknowledged(deployment, victim):
    round_ = Round(deployment.server.client).with_submissions(16).open()
    receipts, killed = [], threading.Event()

    def keep_casting(seat):
        for _ in range(2000):
            if (answer := round_.cast(seat, expect=None)).status_code != 200:
                return answer
            receipts.append(answer.json()["receipt"])
            if killed.is_set():  # This one slept through the outage.
                return answer
        pytest.fail("nothing was killed")

    with ThreadPoolExecutor(16) as threads:
        casting = [threads.submit(keep_casting, seat) for seat in round_.seats()]
        eventually(lambda: len(receipts) > 150)
        deployment.kill(victim)
        killed.set()
        assert all(unacknowledged(one) or one.result().is_success for one in casting)
        assert any(map(unacknowledged, casting))
    deployment.recover(round_)

    logged = round_.events("ballot.cast")
    assert all(receipt["event"] in logged for receipt in receipts)
    assert len(logged) <= len(receipts) + 16
    round_.close(force=True)
    round_.verify(*receipts)


@VICTIMS
def test_a_kill_during_an_import_keeps_none_of_the_file(deployment, victim):
    round_ = Round(deployment.server.client)
    file = "id,title,authors\n" + "".join(f"{i},T,a{i}@example.org\n" for i in range(300))
    kill_during_request(deployment, victim, round_, "POST", "/imports/submissions", content=file)

    for table in ("submissions", "seats", "people"):
        assert not deployment.server.sql(f"SELECT FROM {table} WHERE round_id = $1", round_.id)
    assert round_.upload("submissions", file)["changes"]["submissions"]["created"] == 300


@VICTIMS
def test_a_kill_during_the_close_leaves_the_round_open(deployment, victim):
    round_ = Round(deployment.server.client).with_submissions().open()
    receipts = round_.cast_all()
    kill_during_request(deployment, victim, round_, "POST", "/close")

    assert round_.get()["state"] == "open"
    assert round_.events("round.frozen") == []
    result = round_.close()
    deployment.kill(victim)
    deployment.recover(round_)
    assert round_.close() == result
    round_.verify(*receipts.values())
