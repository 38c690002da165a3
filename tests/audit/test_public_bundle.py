import re

from tests.support.rounds import Round, check, email


def test_it_has_no_ids_and_each_participant_finds_their_rows(eventful):
    round_, bundle = eventful.round, eventful.bundles["public"]
    assert not re.search(r"'s\d'|person|backs", str(bundle))

    mine = round_.get("/me/result", token=round_.tokens[email(1)])
    [seat], [decision] = mine["seats"], mine["submissions"]
    sent = [round(review["prediction"] * 10_000) for review in seat["reviews"]]
    assert bundle["inputs"][seat["pseudonym"]]["predictions"] == sent
    assert bundle["boards"][decision["pseudonym"]]["chosen"] == decision["by_quality"]


def test_pseudonyms_follow_neither_the_ids_nor_each_other(client):
    round_ = Round(client, slots=10).with_submissions(40).open()
    round_.close(force=True)
    bundle = round_.bundle()
    submissions = [row["id"] for row in bundle["submissions"]]
    in_order = [f"s{number}" for number in range(40)]
    for other in (in_order, [seat["backs"] for seat in bundle["seats"]]):
        assert sum(a == b for a, b in zip(submissions, other, strict=True)) < 12


def test_anyone_can_fetch_it_once_it_is_published(client, opened):
    path = f"/v1/published/{opened.id}"
    opened.refused("POST", "/publish", code="wrong_state")
    opened.close(force=True)
    client.call("GET", path, token=None, expect=404)

    assert opened.post("/publish") == {"path": path}
    assert check(client.call("GET", path, token=None).json()).bundle.round == opened.id
    assert client.call("GET", path, token=None).json()["kind"] == "public"
    opened.verify()
