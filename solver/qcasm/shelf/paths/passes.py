"""The best path through a graph, given a reward for each week and rung.

The pass runs backward, and keeps for every node the most that later weeks can add. The best rung
in a move's range is a sliding maximum, so a pass takes time in proportion to the number of nodes.

A forward pass to match finds the rungs that some allowed path takes.
"""

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.kernels import allocating, inner, kernel
from qcasm.shelf.paths.graph import Graph
from qcasm.shelf.paths.states import HOLD


@kernel
def best_path(graph: Graph, reward: Floats, future: Floats, rungs: Ints) -> float:
    """Fill `future` (week, state, rung) and `rungs`. Returns the path's reward, or -inf."""
    return find_path(graph, reward, future, rungs)


@allocating
def find_path(graph: Graph, reward: Floats, future: Floats, rungs: Ints) -> float:
    """`best_path` for other kernels, which would otherwise compile it twice."""
    weeks, states, size = future.shape
    arriving = np.empty((states, size))
    moved = np.empty((states, size))
    done = np.empty(states, np.int64)
    queue = np.empty(size, np.int64)
    for state in range(states):
        for rung in range(size):
            future[weeks - 1, state, rung] = 0.0
    for week in range(weeks - 1, 0, -1):
        for state in range(states):
            kind = graph.state_kind[week, state]
            done[state] = -1
            for rung in range(size if kind else 0):
                total = reward[week, rung] + future[week, state, rung]
                arriving[state, rung] = total if graph.rung_kind[week, rung] & kind else -np.inf
        for state in range(states):
            held = graph.after[week, state, HOLD]
            for rung in range(size if graph.state_kind[week - 1, state] else 0):
                future[week - 1, state, rung] = arriving[held, rung] if held >= 0 else -np.inf
        for move in range(1, 4):
            for state in range(states):
                target = graph.after[week, state, move]
                if target < 0:
                    continue
                if done[target] != move:
                    done[target] = move
                    reach = graph.reach[graph.step[week], move]
                    _slide(arriving[target], reach, moved[target], queue)
                for rung in range(size):
                    best = future[week - 1, state, rung]
                    future[week - 1, state, rung] = max(best, moved[target, rung])
    return _follow(graph, reward, future, rungs)


@inner
def _slide(values: Floats, reach: Ints, best: Floats, queue: Ints) -> None:
    """The largest of `values` in each range of `reach`, whose ends never move down."""
    head = tail = seen = 0
    for rung in range(len(values)):
        while seen < reach[1, rung]:
            while tail > head and values[queue[tail - 1]] <= values[seen]:
                tail -= 1
            queue[tail] = seen
            tail += 1
            seen += 1
        while head < tail and queue[head] < reach[0, rung]:
            head += 1
        best[rung] = values[queue[head]] if head < tail else -np.inf


@inner
def _follow(graph: Graph, reward: Floats, future: Floats, rungs: Ints) -> float:
    state, rung, total = 0, graph.origin, 0.0
    for week in range(len(rungs)):
        best, best_state, best_rung = -np.inf, 0, 0
        reach = graph.reach[graph.step[week]]
        for move in range(4):
            target = graph.after[week, state, move]
            if target < 0:
                continue
            for option in range(reach[move, 0, rung], reach[move, 1, rung]):
                value = reward[week, option] + future[week, target, option]
                if value > best and graph.rung_kind[week, option] & graph.state_kind[week, target]:
                    best, best_state, best_rung = value, target, option
        if best == -np.inf:
            return best
        state, rung = best_state, best_rung
        rungs[week] = rung
        total += reward[week, rung]
    return total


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
