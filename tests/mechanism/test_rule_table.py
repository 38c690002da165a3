"""The tables of rules and lotteries are complete and true, and nothing goes round them."""

import ast
import json
import re
import shutil
import subprocess
from dataclasses import replace
from typing import get_args

import pytest

from app.audit.versions import VERSIONS
from app.mechanism.decision import decide
from app.mechanism.model import LotteryKind, RuleName, Settings
from app.mechanism.randomness import DERIVATIONS
from app.mechanism.rules import LOTTERIES, RULES, derivation_for
from app.simulation.rounds import RoundSetup, SimulatedRound
from tests.support.docs import ROOT

SETTINGS = Settings(submissions=40, slots=12, lottery_slots=2, reviews_per_submission=5)
NAMES = {*RULES, *LOTTERIES}
PAGES_TABLE = ROOT / "app/web/assets/common/rules.js"


@pytest.fixture(scope="module")
def simulated():
    return SimulatedRound(RoundSetup(n=40, m=5, phi=0.5, clusters=4, scope="all"), seed=0, run=0)


def test_every_name_that_the_api_takes_has_a_row():
    assert (set(RULES), set(LOTTERIES)) == (set(get_args(RuleName)), set(get_args(LotteryKind)))


def test_the_format_has_every_derivation_that_a_row_names():
    named = {row.derivation for row in (*RULES.values(), *LOTTERIES.values())}
    assert named <= set(DERIVATIONS) == {version.derivation for version in VERSIONS.values()}


@pytest.mark.parametrize("unknown", [{"rule": "dictator"}, {"lottery": "raffle"}])
def test_a_name_without_a_row_gets_no_derivation(unknown):
    with pytest.raises(KeyError):
        derivation_for(replace(SETTINGS, **unknown))


@pytest.mark.parametrize("name", RULES)
def test_a_rule_does_what_its_row_says(simulated, name):
    rule, settings, profile = RULES[name], replace(SETTINGS, rule=name), simulated.profile

    def outcome(settings=settings, **changes):
        quality = decide(settings, replace(profile, **changes), simulated.seed).quality
        return quality.chosen.tolist(), None if quality.place is None else quality.place.tolist()

    assert (outcome()[1] is not None) == rule.has_places
    assert (outcome(replace(settings, slack=10_000)) != outcome()) == rule.follows_quota
    assert (outcome(sides=None) != outcome()) == rule.needs_sides
    assert (outcome(cluster=profile.cluster // 2) != outcome()) == rule.needs_clusters


@pytest.mark.parametrize("name", LOTTERIES)
def test_a_lottery_does_what_its_row_says(simulated, name):
    decision = decide(replace(SETTINGS, lottery=name), simulated.profile, simulated.seed)
    assert len(decision.winning_seats) == SETTINGS.lottery_slots
    assert bool(decision.tickets) == LOTTERIES[name].has_stakes
    assert (decision.contest is not None) == LOTTERIES[name].has_heats


def test_no_source_compares_a_name():
    found = []
    for file in ROOT.glob("app/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Compare | ast.MatchValue):
                texts = {one.value for one in ast.walk(node) if isinstance(one, ast.Constant)}
                found += [f"{file.name}:{node.lineno}" for _ in texts & NAMES]
    comparison = re.compile(rf'(?:[=!]==|case) "(?:{"|".join(NAMES)})"')
    found += [one.name for one in ROOT.glob("app/**/*.js") if comparison.search(one.read_text())]
    assert found == []


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_the_pages_have_the_same_tables():
    script = f"{PAGES_TABLE.read_text()}; console.log(JSON.stringify([RULES, LOTTERIES]))"
    printed = subprocess.check_output(["node", "--input-type=module"], input=script, text=True)
    for shown, table in zip(json.loads(printed), (RULES, LOTTERIES), strict=True):
        assert shown.keys() == table.keys()
        for key in set().union(*shown.values()):
            field = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", key)
            declared = {name: getattr(row, field) for name, row in table.items()}
            assert {name: row.get(key, False) for name, row in shown.items()} == declared
