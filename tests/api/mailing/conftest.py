import pytest

from tests.support.mail import Mailroom, drained
from tests.support.servers import Server, new_database


@pytest.fixture(scope="session")
def mail_server(postgres, tmp_path_factory):
    """A service of its own, which sends to a mail server on loopback."""
    log = tmp_path_factory.mktemp("mail") / "log"
    with (
        Mailroom().running(enable_SMTPUTF8=True) as room,
        new_database(postgres) as url,
        Server(log, database_url=url, **room.settings) as server,
    ):
        server.room = room
        yield server


@pytest.fixture
def room(mail_server):
    yield mail_server.room
    mail_server.room.refusals.clear()
    drained(mail_server)
    mail_server.room.envelopes.clear()


@pytest.fixture
def client(mail_server, room):
    return mail_server.client
