"""A verdict that may be asked for every week.

Each look gets a share of `LEVEL`, and Student's test must pass it. That test is only as good as the
noise is normal, which few cells do not ensure. So the same sales are also read under other draws
that chance could have made. If the plan does nothing, the real draw is just one of them, and no
more than `LEVEL` of them are ever allowed a verdict.
"""

from collections.abc import Iterator
from enum import StrEnum
from itertools import repeat

import numpy as np

from pricecycle.experiments.analysis import Analysis, counted_weeks
from pricecycle.experiments.assignment import redraw
from pricecycle.experiments.estimates import Effect, p_values
from pricecycle.records.experiments import Terms
from qcasm.arrays import Bools, Floats

LEVEL = 0.05
"""The chance of a false verdict, over all looks and arms. The last week gets half of it."""
FEWEST_WEEKS = 2
"""That count, before any verdict."""
OTHER_DRAWS = 399
MANY_CELLS = 500
"""With more, their means are as good as normal, and other draws would take long to read."""
_TIED = 1 + 1e-6


class Verdict(StrEnum):
    GAIN = "gain"
    LOSS = "loss"
    UNDECIDED = "undecided"


def level_of_arm(terms: Terms) -> float:
    return LEVEL / (len(terms.arms) - 1)


def level_of_look(terms: Terms, week: int) -> float:
    """The chance of a false verdict that a look after this week may take. They add up to the
    arm's, so the whole holds however the looks depend on each other."""
    counted = counted_weeks(terms)
    looks = np.flatnonzero(counted)[min(FEWEST_WEEKS, counted.sum()) - 1 :]
    if week not in looks:
        return 0.0
    return level_of_arm(terms) / 2 / (1 if week == looks[-1] else len(looks) - 1)


def verdicts(analysis: Analysis, arm: int, looks: dict[int, Effect | None]) -> dict[int, Verdict]:
    """As it stood after each look. One that was reached stands while the 95% interval agrees."""
    found, verdict = {}, Verdict.UNDECIDED
    allowed = zip(looks, _allowed(analysis, arm), strict=False)
    for week, effect in looks.items():
        if effect:
            side = Verdict.GAIN if effect.amount > 0 else Verdict.LOSS
            if verdict != side or not _passes(effect, LEVEL):
                is_clear = _passes(effect, level_of_look(analysis.terms, week))
                # Other draws are read only as far as a verdict needs them.
                is_clear = is_clear and next(may for at, may in allowed if at == week)
                verdict = side if is_clear else Verdict.UNDECIDED
        found[week] = verdict
    return found


def _passes(effect: Effect, level: float) -> bool:
    return level > 0 and abs(effect.amount) > effect.margin(level)


def _allowed(analysis: Analysis, arm: int) -> Iterator[bool]:
    """For each look, whether the real draw is by then among those that are allowed a verdict."""
    terms, cells = analysis.terms, analysis.cells
    if len(cells) > MANY_CELLS:
        yield from repeat(True)
    random = np.random.default_rng([terms.seed or 0, 1])
    draws = np.array([cells.arm, *(redraw(terms, cells, arm, random) for _ in range(OTHER_DRAWS))])
    allowed, room = np.zeros(len(draws), bool), level_of_arm(terms) * len(draws)
    for week, window in analysis.windows.items():
        level = level_of_look(terms, week)
        if level and not allowed[0] and (found := window.plots(arm, analysis.objective)):
            plots, own = found
            chances = p_values(plots, draws[:, own.cell, own.week] == arm)
            allowed |= _admitted(chances, ~allowed & (chances < level), allowed.sum(), room)
        yield bool(allowed[0])


def _admitted(chances: Floats, passing: Bools, before: int, room: float) -> Bools:
    """The clearest of the draws that pass, as many as there is room for. Where chance had so few
    ways to choose that one of them is more than all the room, the first to pass still gets it."""
    ranked = np.sort(chances[passing])
    as_clear = np.searchsorted(ranked, chances * _TIED, side="right")
    is_first = (before == 0) & (chances <= ranked.min(initial=1.0) * _TIED)
    return np.asarray(passing & (is_first | (before + as_clear <= room)))
