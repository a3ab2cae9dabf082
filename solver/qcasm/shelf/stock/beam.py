"""The search that closes the gap which shadow prices leave: partial plans, week by week.

A label is a partial plan: its node, its value so far, and the stock in each pool. Every set of
shadow prices that was tried bounds what a label can still earn, and the least of those bounds
ranks it. Each week keeps the best labels that fit the beam. The highest bound among those dropped
is then a bound on every plan that was not followed to the end.
"""

from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.kernels import inner, kernel
from qcasm.shelf.paths.graph import Earnings, Graph
from qcasm.shelf.settings import EXCESS_WEIGHT, STOCK_NOISE
from qcasm.shelf.stock.pools import Pools

_PARENT, _STATE, _RUNG = range(3)


class Guides(NamedTuple):
    """One entry for each set of shadow prices."""

    future: Floats
    """(set, week, state, rung), from `best_path`."""
    rates: Floats
    """(set, week + 1, ledger column), from `credit`."""
    order: Ints
    """The sets to use, the tightest first."""
    reward: Floats
    """(week, rung): the rewards of that first set."""


class Beam(NamedTuple):
    nodes: Ints
    """(week + 1, label, 3): the parent, state and rung of each label before each week."""
    ledgers: Floats
    """(2, label + 1, 1 + 2 * series): values and pools, by even and odd week. One row is spare."""
    keys: Floats
    """The bounds of the candidates for next week, as a heap with the least on top."""
    heap: Ints
    """(candidate, 3): their nodes."""
    latest: Ints
    """(state, rung): the latest label at each node."""
    earlier: Ints
    """The label at the same node before each one."""


def new_beam(width: int, guides: Guides) -> Beam:
    _, weeks, states, size = guides.future.shape
    return Beam(
        np.zeros((weeks + 1, width, 3), dtype=np.int64),
        np.zeros((2, width + 1, guides.rates.shape[2])),
        np.empty(width),
        np.empty((width, 3), dtype=np.int64),
        np.full((states, size), -1),
        np.empty(width, dtype=np.int64),
    )


@kernel
def search_beam(
    graph: Graph, earn: Earnings, pools: Pools, guides: Guides, beam: Beam, floor: float
) -> tuple[Ints, float]:
    """The rungs of the best plan above `floor`, or all -1; and a bound on every plan."""
    weeks = len(graph.step)
    beam.nodes[0, 0, _RUNG] = graph.origin
    count, bound = 1, -np.inf
    for week in range(weeks):
        for slot in range(len(beam.keys)):
            beam.keys[slot], beam.heap[slot, _PARENT] = floor, -1
        bound = max(bound, _extend(graph, earn, pools, guides, beam, week, count))
        count = _admit(earn, pools, beam, week)
    label, best = -1, -np.inf
    for other in range(count):
        if beam.ledgers[weeks % 2, other, 0] > best:
            label, best = other, beam.ledgers[weeks % 2, other, 0]
    rungs = np.empty(weeks, np.int64)
    for week in range(weeks, 0, -1):
        rungs[week - 1] = beam.nodes[week, label, _RUNG] if count else -1
        label = beam.nodes[week, label, _PARENT]
    return rungs, max(bound, best)


@inner
def _extend(
    graph: Graph, earn: Earnings, pools: Pools, guides: Guides, beam: Beam, week: int, count: int
) -> float:
    """Offer every successor of the week's labels to the heap. Returns the best bound dropped."""
    future, rates, reward, keys = guides.future, guides.rates, guides.reward, beam.keys
    ledgers, spare = beam.ledgers[week % 2], beam.ledgers[week % 2, len(keys)]
    reach, first, dropped = graph.reach[graph.step[week]], guides.order[0], -np.inf
    for label in range(count):
        state, rung = beam.nodes[week, label, _STATE], beam.nodes[week, label, _RUNG]
        ledger = ledgers[label]
        worth = _worth(ledger, rates, first, week)
        for move in range(4):
            target = graph.after[week, state, move]
            if target < 0:
                continue
            for option in range(reach[move, 0, rung], reach[move, 1, rung]):
                if not graph.rung_kind[week, option] & graph.state_kind[week, target]:
                    continue
                bound = worth + reward[week, option] + future[first, week, target, option]
                if bound > keys[0]:
                    _trade(earn, pools, week, option, ledger, spare)
                for guide in guides.order:
                    if bound <= keys[0]:
                        break
                    ahead = future[guide, week, target, option]
                    bound = min(bound, _worth(spare, rates, guide, week + 1) + ahead)
                if bound > keys[0]:
                    bound = _swap_least(keys, beam.heap, bound, (label, target, option))
                dropped = max(dropped, bound)
    return dropped


@inner
def _worth(ledger: Floats, rates: Floats, guide: int, week: int) -> float:
    worth = ledger[0] + rates[guide, week, 0]
    for column in range(1, len(ledger)):
        worth += ledger[column] * rates[guide, week, column]
    return worth


@inner
def _trade(
    earn: Earnings, pools: Pools, week: int, rung: int, before: Floats, after: Floats
) -> None:
    """One week's trade at a rung. Orders are charged as if the latest chance had no limit."""
    value = before[0] + earn.gain[week, rung]
    for at in range(len(pools.cap)):
        level = before[1 + 2 * at] + pools.arrivals[at, week] - earn.demand[at, week, rung]
        unordered = before[2 + 2 * at] + pools.order_limit[at, week]
        if level < 0 and unordered > 0:
            ordered = min(-level, unordered)
            value -= ordered * pools.order_price[at, week]
            level, unordered = level + ordered, unordered - ordered
        value += min(level, 0.0) * (earn.margin[at, week, rung] + pools.weight)
        level = max(level, 0.0)
        value += level * pools.closing[at, week]
        if pools.cap[at, week] < np.inf:
            value -= max(level - pools.cap[at, week], 0.0) * EXCESS_WEIGHT * pools.weight
            unordered = 0.0
        after[1 + 2 * at], after[2 + 2 * at] = level, unordered
    after[0] = value


@inner
def _swap_least(keys: Floats, heap: Ints, key: float, node: tuple[int, int, int]) -> float:
    """Put a candidate in the place of the least. Returns that one's bound, if it was real."""
    least = keys[0] if heap[0, _PARENT] >= 0 else -np.inf
    slot = 0
    while 2 * slot + 1 < len(keys):
        child = 2 * slot + 1
        if child + 1 < len(keys) and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[slot] = keys[child]
        for column in range(3):
            heap[slot, column] = heap[child, column]
        slot = child
    keys[slot] = key
    heap[slot, _PARENT], heap[slot, _STATE], heap[slot, _RUNG] = node
    return least


@inner
def _admit(earn: Earnings, pools: Pools, beam: Beam, week: int) -> int:
    """Turn the heap into next week's labels, less those that another beats. Returns how many."""
    ledgers, nodes, count = beam.ledgers[(week + 1) % 2], beam.nodes[week + 1], 0
    for slot in range(len(beam.keys)):
        parent, state, rung = beam.heap[slot, 0], beam.heap[slot, 1], beam.heap[slot, 2]
        if parent < 0:
            continue
        _trade(earn, pools, week, rung, beam.ledgers[week % 2, parent], ledgers[count])
        rival = beam.latest[state, rung]
        while rival >= 0 and not _beats(ledgers, rival, count, pools.risk, week):
            if _beats(ledgers, count, rival, pools.risk, week):
                nodes[rival, _PARENT] = parent
                for column in range(ledgers.shape[1]):
                    ledgers[rival, column] = ledgers[count, column]
                break
            rival = beam.earlier[rival]
        if rival < 0:
            nodes[count, _PARENT], nodes[count, _STATE], nodes[count, _RUNG] = parent, state, rung
            beam.earlier[count], beam.latest[state, rung] = beam.latest[state, rung], count
            count += 1
    for label in range(count):
        beam.latest[nodes[label, _STATE], nodes[label, _RUNG]] = -1
    return count


@inner
def _beats(ledgers: Floats, one: int, other: int, risk: Floats, week: int) -> bool:
    """Whether label `one` must end at least as well as `other`, from the same node."""
    lead = ledgers[one, 0] - ledgers[other, 0]
    for column in range(1, ledgers.shape[1]):
        extra = ledgers[one, column] - ledgers[other, column]
        # Equal weeks taken in another order give the same stock but for rounding.
        if abs(extra) > 1e-3 * STOCK_NOISE * ledgers[one, column]:
            if extra < 0:
                return False
            lead -= extra * risk[(column - 1) // 2, week]
    return lead >= 0
