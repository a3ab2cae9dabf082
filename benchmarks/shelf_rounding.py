"""The alternative to a search: round QCASM's continuous plan, and repair it.

The repair is a generous one. It takes the plan nearest to the continuous prices among all that
obey the rules. While a series then misses its stock, its prices are aimed 1% higher, or lower.
"""

import numpy as np

from qcasm import shelf
from qcasm.arrays import Floats
from qcasm.shelf.continuous import relax
from qcasm.shelf.links.link_search import Guide, LinkSearch
from qcasm.shelf.model.outcome import Outcome, appraise
from qcasm.shelf.model.ranges import Box, Narrower
from qcasm.shelf.model.terms import check
from qcasm.shelf.paths.grid import Rungs
from qcasm.shelf.paths.states import states_of
from qcasm.shelf.search import without_demand
from qcasm.shelf.stock.item_search import ItemSearch

_NUDGE, _MOST_NUDGES = 0.01, 25


def round_and_repair(problem: shelf.ShelfProblem) -> float | None:
    """The repaired plan's objective, or None if it still misses stock."""
    narrower = Narrower(check(problem))
    box = narrower.widest()
    assert box is not None
    relaxed = relax(narrower.problem, box)
    if relaxed is None:
        return None
    aims = np.array(relaxed.prices) * problem.scale
    for _ in range(_MOST_NUDGES):
        outcomes = _nearest(narrower, box, aims)
        if outcomes and not any(outcome.miss for outcome in outcomes):
            return sum(outcome.objective for outcome in outcomes)
        for aim, outcome in zip(aims, outcomes, strict=False):
            aim *= 1 + _NUDGE * np.sign(sum(s.flow.lost - s.flow.excess for s in outcome.sales))
    return None


def _nearest(narrower: Narrower, box: Box, aims: Floats) -> list[Outcome]:
    items = []
    for at, terms in enumerate(narrower.problem.items):
        grid = Rungs(terms, *box.of(at)).whole()
        items.append(ItemSearch(without_demand(terms), states_of(terms), grid, 1.0))
        items[-1].earnings.gain[:] = -np.square(grid / aims[at][:, None] - 1)
    searched = LinkSearch(narrower, box, items).run(None, 8, Guide())
    paths = (searched and searched.paths) or []
    return list(map(appraise, narrower.problem.items, paths))
