"""Every kind of event is classified, and the code, the format's page and the replay agree on it."""

import ast
import inspect
import re

import msgspec
import pytest

from app.audit import events as ev
from app.audit import interventions, open_round_replay, versions
from app.audit.terms import Terms
from app.schemas.setup.rounds import RoundSettings
from tests.support.docs import page

NO_INTERVENTIONS = {
    *(ev.BallotCast, ev.RoundFrozen, ev.RoundClosed),  # The round's ordinary course.
    *(ev.RoundUpdated, ev.RoundAmended, ev.DetailsChanged),  # Its name, instructions and such.
    *(ev.TokensIssued, ev.TokenExpirySet, ev.TokenRevoked),
}
"""What may happen between the opening and the close, and is not counted."""

LETTERS = {"D": ev.DRAFT, "O": ev.OPEN, "F": ev.FROZEN, "C": ev.CLOSED, "any": ev.ALWAYS}


def documented():
    """Map each type in format.md's tables of events to its version and its phases."""
    found, version = {}, 1
    for line in page("format.md").splitlines():
        if heading := re.fullmatch(r"## Version (\d+)", line):
            version = int(heading[1])
        elif row := re.match(r"\| ((?:`\w+\.\w+`,? )+)\| (?:ends )?([^|]+) \|", line):
            phases = ev.Phase(sum(LETTERS[letter].value for letter in row[2].split(", ")))
            found |= dict.fromkeys(re.findall("`(.*?)`", row[1]), (version, phases))
    return found


def test_each_declares_the_version_and_the_phases_that_the_format_gives_it():
    assert {name: (kind.since, kind.phases) for name, kind in ev.KINDS.items()} == documented()


def test_each_that_can_happen_in_an_open_round_is_an_intervention_or_known_to_be_none():
    while_open = {kind for kind in ev.KINDS.values() if kind.phases & (ev.OPEN | ev.FROZEN)}
    assert while_open - NO_INTERVENTIONS == set(interventions.KINDS)


def test_the_replay_has_a_case_for_each_that_can_change_an_open_round():
    source = ast.parse(inspect.getsource(open_round_replay))
    cases = {node.cls.attr for node in ast.walk(source) if isinstance(node, ast.MatchClass)}
    changes = {kind.__name__ for kind in ev.KINDS.values() if ev.OPEN in kind.phases}
    assert cases == changes - {"BallotCast", "RoundFrozen"}


def optional_fields(record):
    return {one.name for one in msgspec.structs.fields(record) if one.default is msgspec.UNSET}


def test_each_optional_field_belongs_to_a_version():
    records = {"terms": Terms, **ev.KINDS}
    listed = {name: set(versions.added_fields(name)) for name in records}
    assert listed == {name: optional_fields(record) for name, record in records.items()}
    for version in versions.VERSIONS.values():
        assert version.fields.keys() <= records.keys()
        assert version.settings <= RoundSettings.model_fields.keys()


@pytest.mark.parametrize(
    ("derivation", "settings", "version"),
    [(1, set(), 1), (1, {"slots"}, 1), (1, {"slots", "access"}, 2), (2, set(), 2)],
)
def test_a_round_gets_the_lowest_version_that_has_what_it_uses(derivation, settings, version):
    assert versions.version_for(derivation, settings) == version
