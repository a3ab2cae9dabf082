"""What a path of prices must remember, besides its price, to obey the limits on changes.

A state holds the weeks since the last change, what is left of each quota, and whether the price is
still today's or is a promotion's. States do not depend on prices, so items with the same rules
share one table of them.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Ints
from qcasm.shelf.model.terms import ItemTerms
from qcasm.shelf.problem import Quota, Step
from qcasm.shelf.settings import MOST_STATES

HOLD, FALL, RISE, SWITCH = range(4)
"""The moves from one week to the next. A switch enters or leaves a promotion."""

REGULAR, KEPT, PROMOTED = 1, 2, 4
"""The kinds of price, as bits."""

_Quotas = tuple[tuple[tuple[int, ...], int], ...]


class TooManyStatesError(ValueError):
    def __init__(self) -> None:
        super().__init__(
            "its limits on the number of changes and promotions have too many combinations. "
            "Shorten the horizon, or let fewer of those limits overlap"
        )


class States(NamedTuple):
    after: Ints
    """(week, state of the week before, move): the state that follows, or -1. Paths start in 0."""
    kind: Ints
    """(week, state): the kind of price that the state needs, or 0 beyond the week's states."""


class _Week(NamedTuple):
    spacing: int
    exempt: bool
    can_promote: bool
    kept_is_promoted: bool


class _State(NamedTuple):
    kept: bool
    promoted: bool
    age: int
    """Weeks since the last change, as seen from the next week."""
    changes_left: tuple[int, ...]
    promotions_left: tuple[int, ...]


class _Rules(NamedTuple):
    start: int
    weeks: tuple[_Week, ...]
    changes: _Quotas
    promotions: _Quotas
    longest_wait: int


def states_of(terms: ItemTerms) -> States:
    item, kept = terms.item, terms.kept
    weeks = tuple(
        _Week(step.spacing, step.exempt, low <= high, kept is not None and low <= kept <= high)
        for step, (low, high) in zip(
            terms.steps, terms.promotion or [(1, 0)] * terms.weeks, strict=True
        )
    )
    wait = max(1, *(week.spacing for week in weeks))
    promotions = item.promotion.quotas if item.promotion and terms.promotion else ()
    rules = _Rules(terms.start, weeks, _frozen(item.quotas), _frozen(promotions), wait)
    age = wait if item.last_change is None else min(terms.start - item.last_change, wait)
    # A kept price that any change could have reached needs no state of its own.
    ordinary = kept is None or (
        not terms.promotion and all(terms.allows_new(week, kept) for week in range(terms.weeks))
    )
    if (states := _tabulate(rules, not ordinary, max(age, 1))) is None:
        raise TooManyStatesError
    return states


def plain_states(
    start: int, steps: Sequence[Step], quotas: tuple[Quota, ...], last_change: int | None
) -> States | None:
    """For any item with one price today and no promotions to choose. None if there are too many."""
    weeks = tuple(_Week(step.spacing, step.exempt, False, False) for step in steps)
    wait = max(1, *(week.spacing for week in weeks))
    age = wait if last_change is None else min(start - last_change, wait)
    return _tabulate(_Rules(start, weeks, _frozen(quotas), (), wait), True, max(age, 1))


def _frozen(quotas: tuple[Quota, ...]) -> _Quotas:
    if any(quota.most < 0 for quota in quotas):
        raise ValueError("a quota must not be negative")
    return tuple((tuple(sorted(set(map(int, quota.weeks)))), quota.most) for quota in quotas)


@lru_cache(maxsize=512)
def _tabulate(rules: _Rules, kept: bool, age: int) -> States | None:
    changes, promotions = (
        tuple(most for _, most in quotas) for quotas in (rules.changes, rules.promotions)
    )
    current = [_State(kept, False, age, changes, promotions)]
    edges, kinds = [], []
    for week in range(len(rules.weeks)):
        numbers: dict[_State, int] = {}
        for number, state in enumerate(current):
            for move, following in _moves(rules, week, state).items():
                edges.append((week, number, move, numbers.setdefault(following, len(numbers))))
        if len(numbers) * len(rules.weeks) > MOST_STATES:
            return None
        current = list(numbers)
        kinds.append([KEPT if s.kept else PROMOTED if s.promoted else REGULAR for s in current])
    size = max(1, *map(len, kinds))
    after = np.full((len(kinds), size, 4), -1, dtype=np.int64)
    for week, number, move, reached in edges:
        after[week, number, move] = reached
    return States(after, np.array([row + [0] * (size - len(row)) for row in kinds], dtype=np.int64))


def _moves(rules: _Rules, week: int, state: _State) -> dict[int, _State]:
    if week < rules.start:
        return {HOLD: state}
    this = rules.weeks[week]
    promoted = this.kept_is_promoted if state.kept else state.promoted
    older = min(state.age + 1, rules.longest_wait)
    options = {HOLD: (state._replace(promoted=promoted, age=older), False)}
    changed = state._replace(kept=False, age=1)
    if this.exempt or state.age >= this.spacing:
        options[FALL] = options[RISE] = (changed, not this.exempt)
    options[SWITCH] = (changed._replace(promoted=not state.promoted), False)
    moves = {}
    for move, (following, counted) in options.items():
        changes = _spend(rules.changes, state.changes_left, week, counted)
        promotions = _spend(rules.promotions, state.promotions_left, week, following.promoted)
        if min((0, *changes, *promotions)) == 0 and (this.can_promote or not following.promoted):
            moves[move] = following._replace(changes_left=changes, promotions_left=promotions)
    return moves


def _spend(quotas: _Quotas, left: tuple[int, ...], week: int, spent: bool) -> tuple[int, ...]:
    """What is left of each quota. More than it has weeks to go is no use, so such states merge."""
    return tuple(
        min(count - (spent and week in weeks), len(weeks) - bisect_right(weeks, week))
        for (weeks, _), count in zip(quotas, left, strict=True)
    )
