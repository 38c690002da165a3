"""The paper's experiments (section 7 and the appendix), and the readings that it leaves open."""

from dataclasses import replace
from itertools import product

from app.simulation.trials import Cell, Method
from app.simulation.worlds import Population

BOARDS, LOTTERIES, EXPONENTS, NOISES = (3, 4, 6, 9), (2, 5, 10), (1, 2, 4, 8), (0.0, 0.2, 0.5)
POPULATIONS: list[Population] = ["clairvoyant", "random", "divided", "deciles"]

HEADLINE = Cell(120, 20, 3, 2, 8, 0.5, "deciles", fraction="coin", slack=0)
"""The cell behind the paper's lottery shares. It names no d; this takes the least.

The paper adds no slack. Under its fractional points m = 3 then selects nothing, so the grid uses
the coin of the PeerNomination authors' program.
"""

GRID = [
    replace(HEADLINE, m=m, d=d, exponent=exponent, phi=phi, population=population)
    for m, phi, population, d, exponent in product(
        BOARDS, NOISES, POPULATIONS, LOTTERIES, EXPONENTS
    )
]

_OTHERS: list[Method] = ["partition", "exact_dollar_partition"]
_BASELINES: list[Method] = ["peer_nomination", "borda", "credible_subset", "deterministic"]
COMPARISON = [
    replace(HEADLINE, m=m, phi=phi, d=d, rule=rule)
    for m, phi in product(BOARDS, NOISES)
    for rule, d in [*product(_BASELINES + _OTHERS, [0]), *product(_OTHERS, [2])]
]

# At m = 3 and d = 2 the quota is 0.45 plus the slack, so a slack can give each reading.
_READINGS = {
    "coin at (k − d)/n × m = 0.45": HEADLINE,
    "coin at k/n × m = 0.5": replace(HEADLINE, slack=500),
    "coin at 0.5, not foreseen": replace(HEADLINE, slack=500, coins_foreseen=False),
    "rounded up: first place approved": replace(HEADLINE, slack=5_500),
    "rounded down: nothing approved": replace(HEADLINE, slack=-4_500),
    "coin at 0.5, noise within the pool": replace(HEADLINE, slack=500, scope="pool"),
    "rounded up, noise within the pool": replace(HEADLINE, slack=5_500, scope="pool"),
}
_PREDICTORS: list[Population] = [*POPULATIONS, "uniform", "half_uniform"]
READINGS = {
    replace(cell, population=population): name
    for (name, cell), population in product(_READINGS.items(), _PREDICTORS)
}
