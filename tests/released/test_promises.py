"""What any release stored must open and verify, and what it served must still be served."""

import asyncio

import asyncpg
import pytest

from tests.audit import second_verifier
from tests.released.breaks import breaks
from tests.released.releases import RELEASES, as_text, promises_of, read, releases_in
from tests.released.surface import surface
from tests.support.rounds import Round, submission
from tests.support.servers import Server, peerbts

EACH = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)

EXCUSED = {
    # It is left out only in a round with a contest, which a client of 0.1.0 can't ask for.
    "0.1.0": ["Scoring.stake may now be absent"],
}
"""For each release, the reported changes that break none of its clients, each with the reason."""


@pytest.fixture(scope="module")
def present_surface(client):
    return surface(client)


@EACH
@pytest.mark.parametrize("bundle", ["bundle.json", "public-bundle.json"])
def test_its_bundles_and_receipt_verify(release, bundle):
    pins = ["--receipt", release / "receipt.json", "--checkpoint", release / "checkpoint.txt"]
    run = peerbts("verify", release / bundle, *pins)
    assert (run.returncode, "counted as sent" in run.stdout) == (0, True)
    assert second_verifier.verify(read(release, bundle))["boards"]


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
def test_its_proof_verifies(release):
    run = peerbts(
        "verify", release / "proof.json", "--receipt", release / "receipt.json", "--latest"
    )
    assert (run.returncode, "counted as sent" in run.stdout) == (0, True)


@EACH
def test_its_database_opens_whole_and_its_rounds_go_on(release, database, tmp_path):
    async def load():
        conn = await asyncpg.connect(database)
        await conn.execute((release / "database.sql").read_text())
        await conn.close()

    asyncio.run(load())
    kept = read(release, "rounds.json")
    with Server(tmp_path / "log", database_url=database) as server:
        rounds = {state: Round(server.client, id_) for state, id_ in kept["ids"].items()}
        for state, sizes in kept["sizes"].items():
            assert {name: len(rounds[state].all(f"/{name}")) for name in sizes} == sizes

        assert rounds["closed"].get("/result").items() >= kept["result"].items()
        assert rounds["closed"].bundle() == read(release, "bundle.json")

        [seat] = rounds["open"].all("/me/seats", token=kept["reviewer"])
        assert seat["draft"]["approvals"] == []
        rounds["open"].cast(seat | {"token": kept["reviewer"]})
        rounds["open"].close()
        assert rounds["open"].verify(kept["receipt"])[0].endswith("counted as sent.")

        last_seat = rounds["draft"].all("/seats")[-1]["id"]
        rounds["draft"].post("/submissions", submission(99))
        assert rounds["draft"].all("/seats")[-1]["id"] == last_seat + 1
        rounds["draft"].open().cast_all()
        rounds["draft"].close()
        rounds["draft"].verify()


@EACH
def test_its_public_surface_is_kept(release, present_surface):
    found = breaks(promises_of(release), present_surface)
    assert found == EXCUSED.get(release.name, []), "\n".join(found)


def test_a_newly_recorded_release_is_found_and_checked(present_surface, tmp_path):
    for name in ("0.10.0", "0.9.0"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "rounds.json").touch()
        (tmp_path / name / "promises.json").write_text(as_text(present_surface))
    older, newer = releases_in(tmp_path)
    assert (older.name, newer.name) == ("0.9.0", "0.10.0")
    assert promises_of(newer) == present_surface
    assert breaks(promises_of(newer), present_surface) == []
    assert "routes: GET /v1/me is gone" in breaks(
        promises_of(newer), present_surface | {"routes": {}}
    )
