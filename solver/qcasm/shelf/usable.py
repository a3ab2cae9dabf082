"""The rungs that some allowed path takes: a forward pass to match the backward one of `paths`."""

import numpy as np

from qcasm.arrays import Bools, Floats
from qcasm.compiling import kernel
from qcasm.shelf.graph import Graph


@kernel
def mark_usable(graph: Graph, reward: Floats, future: Floats, usable: Bools) -> None:
    """Set `usable` (week, rung), from the `reward` and `future` of a search that found a path."""
    weeks, states, size = future.shape
    # For each state: the ranges of rungs that open at a rung, less those that close there.
    opened = np.zeros((states, size + 1), np.int64)
    alive = np.zeros((states, size + 1), np.int64)
    alive[0, graph.origin] = 1
    for week in range(weeks):
        reach = graph.reach[graph.step[week]]
        for state in range(states):
            for move in range(4):
                target = graph.after[week, state, move]
                for rung in range(size if target >= 0 else 0):
                    if alive[state, rung] and reach[move, 0, rung] < reach[move, 1, rung]:
                        opened[target, reach[move, 0, rung]] += 1
                        opened[target, reach[move, 1, rung]] -= 1
        for state in range(states):
            ranges, kind = 0, graph.state_kind[week, state]
            for rung in range(size):
                ranges += opened[state, rung]
                opened[state, rung] = alive[state, rung] = 0
                entered = ranges > 0 and graph.rung_kind[week, rung] & kind > 0
                if entered and reward[week, rung] + future[week, state, rung] > -np.inf:
                    alive[state, rung] = 1
                    usable[week, rung] = True
