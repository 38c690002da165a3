"""Which addresses are taken, in which spelling, and the ways to type them in a file."""

import re

import pytest
from email_validator import validate_email
from hypothesis import given, settings
from hypothesis import strategies as st

from app.schemas.addresses import PLAIN, MayBeHeld, address, holding
from tests.formats.reading import authors, content
from tests.formats.saving import as_csv

NIAMH = "niamh.o'neill@example.org"
CURLED = "niamh.o\u2019neill@example.org"


@pytest.mark.parametrize(
    "text",
    [
        *(f"zoë@lab.{top}" for top in ("example", "test", "invalid", "local", "localhost")),
        "a@straße.example",
        "a@strasse.example",
        "a@xn--strae-oqa.example",
        "用户@例子.example",
        "r&d/lab@example.org",
        "~Ana_Silva1",
        "~Niamh_O\u2019Neill1",
    ],
)
def test_a_possible_address_keeps_its_spelling(text):
    assert address(f" {text} ") == text


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((f"Niamh.O{mark}Neill@example.org", NIAMH) for mark in "\u2019\u2018\u02bc\u00b4\uff07"),
        ("ana\u2013silva@my\u2011lab.example", "ana-silva@my-lab.example"),
        ("so\ufb01a@example.org", "sofia@example.org"),
        ("\uff21na\uff20example\u3002org", "ana@example.org"),
        ("\u202aana@example.org\u202c", "ana@example.org"),
    ],
)
def test_a_look_alike_is_the_sign_that_was_meant(typed, meant):
    assert address(typed) == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a@example..org", "two periods"),
        ("a..b@example.org", "two periods"),
        ("a@.example.org", "period immediately after"),
        ("a.@example.org", "period immediately before"),
        ("a@-lab.test", "hyphen"),
        ("a@lab-.example.org", "hyphen"),
        ("a@my_lab.example", "invalid characters"),
        ("a@example.org/people", "invalid characters"),
        ("a@192.0.2.1", "top-level domain"),
        (f"a@{'x' * 64}.org", "so many characters"),
        ("{ana|ben}@example.org", "several addresses"),
        ("\u201cana@example.org", "not an e-mail address$"),
    ],
)
def test_an_impossible_address_is_refused_with_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        address(text)


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.text("a1.-'", min_size=1, max_size=4), st.text("xn1.-", min_size=1, max_size=6))
def test_the_quick_path_takes_nothing_that_the_library_refuses(user, host):
    if re.fullmatch(PLAIN, text := f"{user}@{host}.org"):
        assert validate_email(text, check_deliverability=False).normalized == text


def test_an_address_that_the_round_holds_is_taken_as_it_was_stored():
    with holding({CURLED, "a@b..org"}):
        assert [address(CURLED), address("A@b..org"), address(NIAMH)] == [CURLED, "a@b..org", NIAMH]
        with pytest.raises(ValueError, match="two periods"):
            address("c@b..org")
    with holding(None):
        assert address("a@straße.example") == "a@straße.example"
        with pytest.raises(MayBeHeld):
            address(CURLED)


def with_authors(cell):
    return as_csv([["id", "title", "authors"], ["1", "T", cell]])


@pytest.mark.parametrize(
    "cell",
    [
        "{ana, ben}@example.org",
        "{ Ana , ben, } @ example.org.",
        "[ana,ben]@example.org",
        "(ana; ben)@example.org",
        "{ana|ben}@example.org",
        "E-mails: {ana,ben}@example.org (Example Labs)",
        "{ana@example.org, ben@example.org}",
        "<{ana}@example.org> and <{ben}@example.org>",
        "\\{ana and\nben\\}@example.org",
        "{ana}@example.org, {ben}@example.org",
        "ana@example.org and {ben}@example.org",
        "{ana}@example.org; ben@example.org",
        "< ana@example.org >, ( ben@example.org\t)",
        "[ mailto: ana@example.org ] <ben @ example.org\u00a0>",
        "\u2018ana@example.org\u2019, \u201cben@example.org\u201d",
        "\uff1cana\uff20example.org \uff1e\u3001\u00abben@example.org\u00bb",
    ],
)
def test_groups_brackets_and_quotes_give_just_the_addresses(cell):
    assert authors(with_authors(cell)) == {"1": "ana@example.org; ben@example.org"}


@pytest.mark.parametrize(
    "cell",
    [
        "Ana Silva, Ben Okafor {a1, b2}@example.org",
        "Ana Silva and Ben Okafor\n{a1, b2}@example.org",
        "Ana Silva; Ben Okafor; [a1|b2]@example.org",
        "Ana Silva, Ben Okafor <{a1, b2}@example.org>",
        "Ana Silva, Ben Okafor ({a1, b2}@example.org)",
        "\u201cAna Silva\u201d < a1@example.org >, Ben Okafor ( b2@example.org )",
    ],
)
def test_names_keep_their_addresses_in_groups_and_brackets(cell):
    expected = "Ana Silva <a1@example.org>; Ben Okafor <b2@example.org>"
    assert authors(with_authors(cell)) == {"1": expected}


@pytest.mark.parametrize(
    "cell",
    [
        "{ana, ben@example.org",
        "ana, ben}@example.org",
        "{ana silva, ben}@example.org",
        "{ana, ben}.silva@example.org",
        "ana@{cs, law}.example.org",
        "{firstname.lastname}@example.org",
        "{}@example.org",
        "Ana.{silva, costa}@example.org",
        "Ana Silva (Oslo) @example.org",
        "Ana Silva <ana silva@example.org>",
        "Ana Silva <ana@mail.example .org>",
    ],
)
def test_an_address_that_could_be_read_in_several_ways_is_a_bad_row(cell):
    assert list(content(with_authors(cell), "submissions")) == ["faults"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (CURLED, [NIAMH]),
        (f"\u2018{CURLED}\u2019", [NIAMH]),
        (f"Niamh [ {NIAMH} ]", [NIAMH]),
        ("{ana, ben}@example.org", ["ana@example.org", "ben@example.org"]),
    ],
)
def test_every_kind_of_file_reads_addresses_alike(cell, expected):
    for rows in ([["email"], [cell]], [[cell]]):
        assert [one["email"] for one in content(as_csv(rows), "reviewers")["reviewers"]] == expected
    pairs = [(email, "1") for email in expected]
    for kind, part in (("conflicts", "conflicts"), ("assignments", "reviews")):
        assert content(as_csv([["reviewer", "submission"], [cell, "1"]]), kind) == {part: pairs}
    bids = as_csv([["reviewer", "submission", "bid"], [cell, "1", "yes"]])
    assert content(bids, "bids") == {"bids": dict.fromkeys(pairs, 20_000)}


def test_a_group_of_reviewers_takes_its_names_in_order_or_is_a_bad_row():
    def read(names):
        return content(as_csv([["email", "name"], ["{a1,b2}@example.org", names]]), "reviewers")

    assert [one["name"] for one in read("Jo Lund, Al Roy")["reviewers"]] == ["Jo Lund", "Al Roy"]
    assert list(read("Jo Lund")) == ["faults"]
