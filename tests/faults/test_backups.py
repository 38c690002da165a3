"""Back up and restore with the commands in docs/operating.md, then close and verify."""

import pytest

from tests.support.docs import blocks_of, shell
from tests.support.papers import get_paper, with_papers
from tests.support.rounds import Round
from tests.support.servers import Server, new_database, peerbts

EMBEDDED, EXTERNAL = blocks_of("operating.md", "sh")


def half_reviewed(server):
    round_ = with_papers(Round(server.client).with_submissions(), 1).open()
    round_.paper = get_paper(round_, "s0").content
    seats = round_.seats()
    return round_, seats[6:], [round_.cast(seat).json()["receipt"] for seat in seats[:6]]


def finish_and_verify(server, round_, seats, receipts):
    round_.client = server.client
    assert get_paper(round_, "s0", expect=200).content == round_.paper
    receipts += [round_.cast(seat).json()["receipt"] for seat in seats]
    round_.close()
    assert all(fate.endswith("counted as sent.") for fate in round_.verify(*receipts))


@pytest.mark.long
def test_an_embedded_database_is_restored_from_its_backup(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    with Server(tmp_path / "log", data_dir=old) as server:
        state = half_reviewed(server)
        shell(EMBEDDED, tmp_path, PEERBTS_DATA_DIR=old, NEW_FOLDER=new)
    with Server(tmp_path / "log", data_dir=new) as server:
        finish_and_verify(server, *state)

    again = peerbts("restore", tmp_path / "peerbts.dump", data_dir=new)
    assert (again.returncode, "never overwrites" in again.stderr) == (1, True)


def test_an_external_database_is_restored_from_its_backup(external, tmp_path):
    with new_database(external.url) as old, new_database(external.url) as new:
        with Server(tmp_path / "log", database_url=old) as server:
            state = half_reviewed(server)
            shell(
                EXTERNAL,
                tmp_path,
                external.programs,
                PEERBTS_DATABASE_URL=old,
                EMPTY_DATABASE_URL=new,
            )
        with Server(tmp_path / "log", database_url=new) as server:
            finish_and_verify(server, *state)
