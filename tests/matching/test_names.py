"""Whom an author's name may mean, and whether a text gives a person away."""

import unicodedata

import pytest

from app.matching.mentions import RunningText
from app.matching.names import Identity, NameIndex


def may_be(author, reviewer):
    """`reviewer` is a name or an address."""
    person = Identity(addresses=[reviewer]) if "@" in reviewer else Identity([reviewer])
    return bool(NameIndex({1: person}).find(author))


ONE_PERSON = {
    "Dara Novak": [
        *("Dr. Dara Novak", "Prof. Dr.-Ing. Dara Novak", "Dr Dara Novak, Ph.D.", "Dr.Dara Novak"),
        *("Dara Novak PhD", "Dara Novak, Jr.", "Dara Novak, M.D., MPH", "Novak, Dara", "Dr. Novak"),
        *("Novak, Dr. Dara", "Novak, Jr., Dara", "NOVAK Dara", "dara  novak", "Dára Novák"),
        *(unicodedata.normalize("NFD", "Dára Novák"), "Dara\u00a0No\u00advak", "DaraNovak"),
        *("Dara J. Novak", "Dara Jane Novak", "Novak, Dara J.", "D. Novak", "Novak, D."),
        *("Dara Novak (MIT)", "Dara Novak [Acme, Inc.]", "Dara Novak (MIT (CSAIL))", "Dara Novak*"),
        *("Dara Novak, Charles University", "Dara Novak - MIT", "Dara Novak¹", "Dara Novak-Smith"),
        *('Dara "Dee" Novak', "Ben Okafor and Dara Novak", "Novak, Dara (MIT)"),
    ],
    "Dara J. Novak": ["Dara Jane Novak", "D. J. Novak"],
    "Xiaoming Li": ["Xiao-Ming Li", "LI Xiao Ming", "Li, Xiao-ming"],
    "María García López": ["García López, María", "Maria Garcia", "Maria Garcia-Lopez"],
    "Anna van der Berg": ["van der Berg, Anna", "Anna Vanderberg", "A. van der Berg"],
    "Jörg Müller": ["Jorg Muller", "Joerg Mueller"],
    "Łukasz Strauß": ["Lukasz Strauss"],
    "Seán O\u2019Brien": ["Sean O'Brien", "Sean OBrien"],
    "王小明": ["王 小明", "小明 王"],
    "Анна Иванова": ["ИВАНОВА, Анна"],
}


@pytest.mark.parametrize("name", ONE_PERSON)
def test_a_name_is_known_in_other_spellings_on_either_side(name):
    assert [other for other in ONE_PERSON[name] if not may_be(other, name)] == []
    assert [other for other in ONE_PERSON[name] if not may_be(name, other)] == []


def test_a_name_is_known_in_an_address():
    local_parts = ["dara.novak", "novak_dara", "daranovak", "dara-novak84", "dara.j.novak+talks"]
    local_parts += ["d.novak", "dnovak", "novak", "dr.dara.novak"]
    assert [one for one in local_parts if not may_be("Dr. Dara Novák", f"{one}@example.org")] == []


@pytest.mark.parametrize(
    ("author", "reviewer"),
    [
        ("Dara Novak", "David Novak"),
        ("Dara Novak", "Dr. Phil Novak"),
        ("Dara Novak", "Dara Nowak"),
        ("Dara Novak", "Dara Novakova"),
        ("Dara J. Novak", "Dara K. Novak"),
        ("Dr. Dara Novak (MIT)", "Dr. Ben Okafor (MIT)"),
        ("Dara Novak, PhD", "Ben Okafor, PhD"),
        ("Dara Novak, Charles University", "Ben Okafor, Charles University"),
        ("Anna van der Berg", "Anna van der Meer"),
        ("Wei Li", "Wei Lin"),
        ("Wei Xu", "Wei Xue"),
        ("A. Li", "ali@example.org"),
        ("Dara Novak", "dara@example.org"),
        ("Dara Novak", "info@dara-novak.example"),
        ("राम शर्मा", "रमा शर्मा"),
        ("(?)", "-"),
    ],
)
def test_other_people_are_not_taken_for_the_author(author, reviewer):
    assert not may_be(author, reviewer)


def test_an_initial_in_an_address_gives_way_to_a_known_name():
    david = Identity(["David Novak"], ["d.novak@example.org", "dnovak@example.org"])
    assert NameIndex({1: david}).find("Dara Novak") == []


@pytest.mark.parametrize(
    ("text", "names_her"),
    [
        ("Fair Voting\nANA SILVA¹, Ben Okafor²\nAbstract", True),
        ("Fair Voting. Silva, Ána M. (Porto)", True),
        ("Write to AS84@example.org.", True),
        ("Write to thomas84@example.org.", False),
        ("As Silva et al. (2020) show, and Mariana Silva too", False),
    ],
)
def test_running_text_must_hold_a_whole_name_or_address(text, names_her):
    assert (
        RunningText(text).names(Identity(["Dr. Ana Maria Silva"], ["as84@example.org"]))
        == names_her
    )
