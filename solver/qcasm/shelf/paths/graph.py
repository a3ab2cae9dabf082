"""One item as a graph, whose paths through the weeks are its allowed plans.

A node is a week, a state and a rung of the grid. The rungs that a move can reach from a rung form
a range, which is worked out here in exact integers, so that the kernels do no arithmetic on prices.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.shelf.model.terms import ItemTerms, Seller, Span, distinct
from qcasm.shelf.paths.states import FALL, HOLD, KEPT, PROMOTED, REGULAR, RISE, SWITCH, States
from qcasm.shelf.problem import Step
from qcasm.shelf.settings import TIE_WEIGHT


class Graph(NamedTuple):
    after: Ints
    state_kind: Ints
    """These two are the item's `States`."""
    rung_kind: Ints
    """(week, rung): the kinds of price that the rung may be."""
    reach: Ints
    """(step, move, 2, rung): the first rung that the move reaches, and the one after the last."""
    step: Ints
    """(week,): which of the steps holds."""
    origin: int
    """The rung from which paths start."""


class Earnings(NamedTuple):
    gain: Floats
    """(week, rung): the objective if stock were no matter, less the pull toward today's price."""
    margin: Floats
    """(series with stock, week, rung): what each unit earns."""
    demand: Floats
    """(series with stock, week, rung): the demand that draws on stock."""


def build_graph(terms: ItemTerms, states: States, grid: Ints) -> Graph:
    steps, position = distinct(terms.steps)
    at = int(grid.searchsorted(terms.origin))
    kinds = _rung_kinds(terms, grid, at)
    if terms.kept is None and terms.start < terms.weeks:
        # One move cannot start from several prices, so it is left free and its ends are masked.
        kinds[terms.start] &= _reached_by_all(terms, grid)
        position[terms.start] = len(steps)
        steps.append(Step())
    reach = np.array([_reach(step, grid) for step in steps])
    return Graph(*states, kinds, reach, np.array(position), at)


def inside(grid: Ints, spans: list[Span]) -> Bools:
    """(week, rung): whether the rung lies in the week's span."""
    ends = np.array(spans)
    return (ends[:, :1] <= grid) & (grid <= ends[:, 1:])


def _rung_kinds(terms: ItemTerms, grid: Ints, origin: int) -> Ints:
    ladders, position = distinct(terms.ladders)
    on_ladder = np.array([ladder.holds(grid) for ladder in ladders])[position]
    kinds = inside(grid, terms.regular) * REGULAR
    if terms.promotion:
        kinds[inside(grid, terms.promotion)] = PROMOTED
    kinds *= on_ladder
    kinds[:, origin] = 0 if terms.kept is None else kinds[:, origin] | KEPT
    kinds *= inside(grid, terms.limits)
    kinds[: terms.start, origin] = REGULAR | KEPT
    return kinds


def _reached_by_all(terms: ItemTerms, grid: Ints) -> Ints:
    """The kinds that each rung may be in the first week, coming from every price before."""
    step, before = terms.steps[terms.start], np.array(terms.before)
    lowest, below, above, highest = (ends[:, None] for ends in _change_ends(step, before))
    falls, rises = (lowest <= grid) & (grid <= below), (above <= grid) & (grid <= highest)
    regular = (falls | rises | (grid == before[:, None])).all(axis=0)
    promoted = grid <= before[0] if step.never_up else True
    return regular * REGULAR | promoted * PROMOTED


def _change_ends(step: Step, prices: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """From each price: the lowest and highest that a fall may reach, and the same for a rise."""
    # Larger than any price, and safe to add to one.
    fall = rise = np.full_like(prices, 2**61)
    least = np.ones_like(prices)
    if not step.exempt:
        fall = _largest(fall, prices, step.fall, step.fall_share)
        rise = _largest(rise, prices, step.rise, step.rise_share)
        least *= max(step.least, 1)
        if step.least_share:
            least = np.maximum(least, -share_of(-prices, step.least_share))
    return prices - fall, prices - least, prices + least, prices if step.never_up else prices + rise


def _largest(size: Ints, prices: Ints, amount: int | None, share: Fraction | None) -> Ints:
    if amount is not None:
        size = np.minimum(size, amount)
    return size if share is None else np.minimum(size, share_of(prices, share))


def share_of(prices: Ints, share: Fraction) -> Ints:
    """`prices * share` rounded down, exactly. The prices must be in order."""
    n, d = share.numerator, share.denominator
    if max(max(abs(int(prices[0])), abs(int(prices[-1])), 1) * n, d) < 2**61:
        return prices * n // d
    return np.clip(prices.astype(object) * n // d, -(2**61), 2**61).astype(np.int64)


def _reach(step: Step, grid: Ints) -> Ints:
    lowest, below, above, highest = _change_ends(step, grid)
    reach = np.empty((4, 2, len(grid)), dtype=np.int64)
    reach[HOLD, 0] = np.arange(len(grid))
    reach[HOLD, 1] = reach[HOLD, 0] + 1
    reach[FALL] = grid.searchsorted(lowest), grid.searchsorted(below, "right")
    reach[RISE] = grid.searchsorted(above), grid.searchsorted(highest, "right")
    reach[SWITCH, 0] = 0
    reach[SWITCH, 1] = reach[HOLD, 1] if step.never_up else len(grid)
    return reach


def earnings_of(terms: ItemTerms, grid: Ints) -> Earnings:
    amounts = grid / terms.scale
    gain = np.zeros((terms.weeks, len(grid)))
    margins, demands, most_units = [], [], 0.0
    for seller in terms.responsive:
        prices, demand = _demand(terms, seller, grid, amounts)
        margin = seller.weight[:, None] * prices - seller.cost[:, None]
        gain += margin * demand + seller.tilt[:, None] * prices
        gain -= seller.caution[:, None] * np.abs(prices - seller.series.today / terms.scale)
        most_units = max(most_units, demand.max())
        if seller.supply:
            demand[seller.supply.weeks :] = 0.0
            margins.append(margin)
            demands.append(demand)
    distance = sum(np.abs(grid - seller.series.today) for seller in terms.sellers) / terms.scale
    pulls = max(terms.pull, TIE_WEIGHT * (most_units or 1.0)) * distance
    gain[terms.start :] -= pulls
    shape = (len(margins), *gain.shape)
    return Earnings(gain, np.array(margins).reshape(shape), np.array(demands).reshape(shape))


def _demand(terms: ItemTerms, seller: Seller, grid: Ints, amounts: Floats) -> tuple[Floats, Floats]:
    """(week, rung): the series' price and its demand, which in lead weeks ignore the rung."""
    series = seller.series
    prices = np.empty((terms.weeks, len(grid)))
    prices[:] = amounts
    demand = seller.season[:, None] * series.curve.demand(amounts)
    if terms.promotion:
        demand[inside(grid, terms.promotion)] *= series.lift
    if terms.start:
        lead = np.array(series.lead[: terms.start]) / terms.scale
        prices[: terms.start] = lead[:, None]
        demand[: terms.start] = (seller.season[: terms.start] * series.curve.demand(lead))[:, None]
    if seller.supply:
        demand[: seller.supply.idle] = 0.0
    return prices, demand
