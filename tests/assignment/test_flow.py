"""A large network is solved in a process of its own, and must get the same answer there."""

import numpy as np
import pytest

from app.assignment import flow


@pytest.mark.parametrize("many_arcs", [0, 100], ids=["in its own process", "in this one"])
def test_the_cheap_path_is_filled_first(monkeypatch, many_arcs):
    monkeypatch.setattr(flow, "_MANY_ARCS", many_arcs)
    tail, head, capacity, cost = np.array([(0, 1, 2, 1), (1, 2, 2, 1), (0, 2, 3, 5)]).T.copy()
    amounts = flow.min_cost_flow(tail, head, capacity, cost, supply=np.array([3, 0, -3]))
    assert amounts.tolist() == [2, 2, 1]
