import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from app.config import Config
from app.db.embedded import embedded_postgres
from tests.support.relay import relays
from tests.support.rounds import Round
from tests.support.servers import Server, new_database

FRONTEND = "https://reviews.example.org"

# By default the garbage collector would scan all the imported libraries again and again.
gc.set_threshold(100_000)

# Hypothesis would otherwise fail a test whose examples are slow to make or to run.
settings.register_profile("untimed", deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("untimed")


@pytest.fixture(scope="session")
def postgres(tmp_path_factory):
    """A server on which tests make databases of their own, and drop them again."""
    if os.environ.get("PEERBTS_DATABASE_URL"):
        yield Config().database_url
    else:
        with embedded_postgres(tmp_path_factory.mktemp("postgres")) as url:
            yield url


@pytest.fixture
def database(postgres):
    with new_database(postgres) as url:
        yield url


@pytest.fixture(scope="session")
def relay_server():
    with relays() as server:
        yield server


@pytest.fixture
def relay(relay_server):
    relay_server.answers.clear()
    relay_server.asked.clear()
    return relay_server


@pytest.fixture(scope="session")
def server(postgres, relay_server, tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    options = {"drand_relays": relay_server.setting, "cors_origins": FRONTEND, "rate_limit": 0}
    with new_database(postgres) as url, Server(log, database_url=url, **options) as running:
        yield running


@pytest.fixture(scope="module")
def replica(server):
    """A second service on the same database. One service queues a round's writers in its memory,
    but a writer that comes through the replica waits in Postgres, where a test can see it."""
    options = {"database_url": server.database_url, "public_url": server.address, "rate_limit": 0}
    with Server(server.log.with_name("replica"), **options) as running:
        yield running


@pytest.fixture(scope="session")
def client(server):
    return server.client


@pytest.fixture
def draft(client):
    return Round(client).with_submissions()


@pytest.fixture
def opened(draft):
    return draft.open()


@pytest.fixture
def set_clock(server):
    yield server.set_clock
    server.set_clock(None)
