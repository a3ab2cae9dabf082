"""Shelf prices for whole groups: bundles that take sales from each other, or share totals.

1. The continuous plan gives a first point, and the totals' multipliers.
2. Each bundle finds its best shelf prices under the charges that stand in for all the others.
3. Of all the prices that they have tried, the bundles choose a combination that meets the totals.
4. Unless a bound proves it, the multipliers are corrected by how far shelf prices fell from
   continuous ones. Back to 2.

Charges alone can circle, so a round's combination is kept only if the true objective rises. Nothing
in one part depends on another.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.brackets import best_weeks
from qcasm.groups.switching import Charges
from qcasm.planning.nests.items import from_each_week_on
from qcasm.shelf.groups.choice import choose
from qcasm.shelf.groups.problem import Groups, Trial, lasting
from qcasm.shelf.groups.start import continuous_plan, fitted, offsets_of
from qcasm.shelf.groups.totals import Bracket, Total

ROUNDS, MOST_ROUNDS = 4, 9
"""A part gets more than the usual only while it misses a total, or halves a `Bracket`."""
_SETTLED, _PROVEN = 1e-4, 3e-4
"""Of a part's objective. A round that gains less, or comes so near to its bound, is its last."""


class Appraisal(NamedTuple):
    sold: Floats
    value: Floats
    """(series,): the objective, less caution."""
    fine: Floats
    """(series,): for missing stock. A lost sale is fined its series' anchor."""


class Shelves(Protocol):
    def respond(self, charges: Charges, level: Floats, won: Floats, wanted: Bools) -> Trial:
        """The wanted bundles' best prices under `charges` on the units of their own curves.

        `level` is a tilt on the regular price, and `won` draws on stock.
        """

    def appraise(self, trial: Trial, won: Floats) -> Appraisal: ...

    @property
    def has_bound(self) -> Bools:
        """The series that have no deal, and whose stock does no more than limit sales."""


class Standing(NamedTuple):
    """A combination of trials, truly valued."""

    trial: Trial
    won: Floats
    sold: Floats
    value: Floats
    """(part,), as are the next two."""
    missed: Floats
    """The fine for missing stock."""
    fine: Floats
    """That for missing totals."""
    excess: list[Floats]
    """For each total, by how much its sets pass their limits."""

    @property
    def merit(self) -> Floats:
        return self.value - self.missed - self.fine


class Chosen(NamedTuple):
    trial: Ints
    """For each series, a position among the trials: those given, and then each response."""
    standing: Standing
    multipliers: list[Floats]
    gap: Floats
    """(part,): how much more a plan could earn that meets the totals, loses no more sales and
    cuts no demand off at zero, as a share. Infinity where nothing is proven."""


def plan_groups(groups: Groups, shelves: Shelves, trials: list[Trial]) -> Chosen:
    """No worse than the first of the given `trials`, to which the responses are added."""
    choice = np.zeros(len(groups.part), np.int64)
    best = stand(groups, shelves, trials[0])
    point, multipliers = continuous_plan(groups, trials[0])
    kept, live = multipliers, np.ones(len(best.value), dtype=bool)
    bound = np.full(len(live), np.inf)
    brackets = {at: Bracket(total) for at, total in enumerate(groups.totals) if total.on_sales}
    for done in range(1, MOST_ROUNDS + 1):
        won, charges = groups.switching.won(point.own), groups.on_own_demand(point, multipliers)
        trials.append(shelves.respond(*charges, won, live[groups.part]))
        tried = _choose(groups, shelves, trials, point, multipliers)
        found = stand(groups, shelves, combined(trials, tried))
        gained = found.merit - best.merit
        choice = np.where((live & (gained > 0))[groups.part], tried, choice)
        best = (
            found if (choice == tried).all() else stand(groups, shelves, combined(trials, choice))
        )
        kept = [
            np.where(_sets_in(total, live[groups.part]), new, old)
            for total, new, old in zip(groups.totals, multipliers, kept, strict=True)
        ]
        response = stand(groups, shelves, trials[-1])
        wanted = live & ~groups.any_in_part(~shelves.has_bound)
        bound = np.minimum(bound, _bounds(groups, response, multipliers, wanted))
        live &= _gap(groups, best, bound) > _PROVEN
        moving = (done < ROUNDS) & ((done == 1) | (np.abs(gained) > _SETTLED * np.abs(best.value)))
        moving |= best.fine > 0
        if done == MOST_ROUNDS or not (live & (moving | bool(brackets))).any():
            break
        offsets = offsets_of(groups, point, multipliers, trials[-1], response.sold)
        point, before = found.trial, multipliers
        multipliers = fitted(groups, point, before, offsets)
        for at, known in brackets.items():
            known.narrow(before[at], response.excess[at] > 0)
            offered, multipliers[at] = multipliers[at], known.inside(multipliers[at])
            moving |= groups.by_part(groups.totals[at], 1.0 * (offered != multipliers[at])) > 0
        live &= moving
        if not live.any():
            break
    return Chosen(choice, best, kept, _gap(groups, best, bound))


def combined(trials: Sequence[Trial], choice: Ints) -> Trial:
    rows = np.arange(len(choice))
    return Trial(*(np.array(field)[choice, rows] for field in zip(*trials, strict=True)))


def stand(groups: Groups, shelves: Shelves, trial: Trial) -> Standing:
    won = groups.switching.won(trial.own)
    sold, value, missed = shelves.appraise(trial, won)
    fine, excess = np.zeros(groups.part.max() + 1), []
    for total in groups.totals:
        used = total.add_up(total.used(trial.price, trial.regular, sold))
        excess.append(np.maximum(used - total.limit, 0.0))
        fined = excess[-1] + total.cliff * (excess[-1] > 0)
        fine = fine + groups.by_part(total, total.firmness * total.scale * fined)
    value, missed = groups.sum_by_part(value), groups.sum_by_part(missed)
    return Standing(trial, won, sold, value, missed, fine, excess)


def _bounds(
    groups: Groups, response: Standing, multipliers: Sequence[Floats], wanted: Bools
) -> Floats:
    """On the merit of the wanted parts. Stock is priced at the response's shadow prices.

    None may be higher than what a lost sale costs, and stock that no price can make last gets that.
    """
    if not wanted.any():
        return np.full(len(wanted), np.inf)
    (low, high), supply, trial = groups.limits.ranges, groups.limits.supply, response.trial
    charges, limited = groups.priced(multipliers), np.isfinite(supply)
    highest = np.minimum(charges.weight * low, charges.weight * high) - charges.cost
    highest += groups.weeks.anchor
    wanted = wanted & ~groups.any_in_part((limited & (highest < 0)).any(axis=1))
    least = np.cumsum(groups.weeks.own(high) + response.won, axis=1)
    loses = from_each_week_on((least > supply).astype(np.float64)) > 0
    shadow = np.where(loses, highest, np.clip(trial.shadow, 0, highest))
    shadow = np.minimum.accumulate(np.where(limited, shadow, 0.0), axis=1)
    charges = charges._replace(cost=charges.cost + shadow)
    ranges = np.array([low, np.where(wanted[groups.part, None], high, low)])
    found = best_weeks(groups.weeks, groups.switching, charges, ranges, groups.group, _PROVEN / 10)
    stock = -np.diff(shadow, append=0.0) * np.nan_to_num(supply, posinf=0.0)
    share = (found.bound / np.bincount(groups.group))[groups.group]
    bounds = groups.sum_by_part(share + stock.sum(axis=1))
    for total, multiplier in zip(groups.totals, multipliers, strict=True):
        bounds += groups.by_part(total, multiplier * np.where(multiplier > 0, total.limit, 0.0))
    return np.where(wanted & ~np.isnan(bounds), bounds, np.inf)


def _gap(groups: Groups, standing: Standing, bound: Floats) -> Floats:
    is_cut_off = groups.any_in_part(np.min(standing.trial.own + standing.won, axis=1) < 0)
    is_proven = ~is_cut_off & (standing.fine == 0) & np.isfinite(bound)
    bound = np.where(is_proven, bound + standing.missed, 0.0)
    size = np.maximum(np.maximum(np.abs(bound), np.abs(standing.value)), 1e-300)
    return np.where(is_proven, np.maximum(bound - standing.value, 0.0) / size, np.inf)


def _sets_in(total: Total, rows: Bools) -> Bools:
    return np.isin(np.arange(len(total.limit)), total.member[rows])[:, None]


def _choose(
    groups: Groups,
    shelves: Shelves,
    trials: Sequence[Trial],
    point: Trial,
    multipliers: Sequence[Floats],
) -> Ints:
    """Each trial is valued as if its bundle alone left the point."""
    nests, won = groups.switching.nests, groups.switching.won(point.own)
    weight, cost, _ = lasting(groups.charges, point)
    toll = nests.recaptured(weight * point.price - cost)
    value = np.empty((len(trials), len(won)))
    used = np.empty((*value.shape, len(groups.totals), won.shape[1]))
    drains = [
        nests.recaptured(point.factor * (total.use.weight * point.price - total.use.cost))
        if total.on_sales
        else 0.0
        for total in groups.totals
    ]
    for at, trial in enumerate(trials):
        sold, own_value, fine = shelves.appraise(trial, won)
        more = trial.own - point.own
        value[at] = own_value - fine - (toll * more).sum(axis=1)
        for place, (total, drain) in enumerate(zip(groups.totals, drains, strict=True)):
            used[at, :, place] = total.used(trial.price, trial.regular, sold) - drain * more
    return choose(groups.bundle, value, used, groups.felt, multipliers)
