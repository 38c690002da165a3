import pytest

from tests.support.calls import Call
from tests.support.mail import Mailroom, drained
from tests.support.servers import Server, new_database


@pytest.fixture(scope="session")
def mail_server(postgres, tmp_path_factory):
    """A service of its own, which sends to a mail server on loopback."""
    log = tmp_path_factory.mktemp("mail") / "log"
    with (
        Mailroom().running(enable_SMTPUTF8=True) as room,
        new_database(postgres) as url,
        Server(log, database_url=url, call_disk_mib=1, **room.settings) as server,
    ):
        server.room, room.server = room, server
        yield server


@pytest.fixture
def room(mail_server):
    yield mail_server.room
    mail_server.room.refusals.clear()
    drained(mail_server)
    mail_server.room.envelopes.clear()


@pytest.fixture
def set_clock(mail_server):
    yield mail_server.set_clock
    mail_server.set_clock(None)


@pytest.fixture
def call(client, room):
    return Call(client, room)


@pytest.fixture
def client(mail_server, room):
    return mail_server.client
