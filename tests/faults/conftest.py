import pytest

from tests.faults.debian import debian_postgres


@pytest.fixture(scope="session")
def external():
    with debian_postgres() as cluster:
        yield cluster
