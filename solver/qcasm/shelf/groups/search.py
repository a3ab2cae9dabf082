"""Shelf prices for whole groups: bundles that take sales from each other, or share totals.

1. The continuous plan gives a first point, and the totals' multipliers.
2. Each bundle finds its best shelf prices under the charges that stand in for all the others.
3. Of all the prices that they have tried, the bundles choose a combination that meets the totals.
4. Unless a bound proves it, the multipliers are corrected by how far shelf prices fell from
   continuous ones. Back to 2.
5. On a coarse ladder, the best way to fill a total may take one series a rung further and another a
   rung back. So where the gap stays wide, lone series also respond to other multipliers.

Charges alone can circle, so a round's combination is kept only if the true objective rises. Nothing
in one part depends on another.

A lost sale is fined its series' anchor, so that each series makes its stock last. Where its own
prices cannot, the fine is waived: its neighbours must not cut their prices just to turn fewer
shoppers away from an empty shelf.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.brackets import best_weeks
from qcasm.groups.switching import Charges
from qcasm.planning.nests.items import from_each_week_on
from qcasm.shelf.groups.choice import choose
from qcasm.shelf.groups.problem import Groups, Trial
from qcasm.shelf.groups.start import continuous_plan, fitted, offsets_of
from qcasm.shelf.groups.totals import Bracket, Total
from qcasm.shelf.settings import WIDE_GAP

ROUNDS, MOST_ROUNDS = 4, 9
"""A part gets more than the usual only while it misses a total, or halves a `Bracket`."""
_SETTLED, _PROVEN = 1e-4, 3e-4
"""Of a part's objective. A round that gains less, or comes so near to its bound, is its last."""
_ASIDE = (0.5, 2.0)
"""Of the multipliers, in the last responses."""


class Appraisal(NamedTuple):
    sold: Floats
    value: Floats
    """(series,): the objective, less caution."""
    lost: Floats
    """(series,): the units that find no stock."""
    fine: Floats
    """(series,): for stock that is left above its target."""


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
    lost: Floats
    """(series,)"""
    value: Floats
    """(part,), as are the next two."""
    missed: Floats
    """The fine for missing stock targets."""
    fine: Floats
    """That for missing totals."""
    excess: list[Floats]
    """For each total, by how much its sets pass their limits."""

    def merit(self, groups: Groups, lost_sale: Floats) -> Floats:
        return self.value - self.missed - self.fine - groups.sum_by_part(lost_sale * self.lost)


class _Bound(NamedTuple):
    """On each part's objective, less a fine for each series' lost sales."""

    level: Floats
    lost_sale: Floats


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
    bounds: list[_Bound] = []
    lost_sale = groups.weeks.anchor[:, 0].copy()
    brackets = {at: Bracket(total) for at, total in enumerate(groups.totals) if total.on_sales}
    for done in range(1, MOST_ROUNDS + 1):
        won, charges = groups.switching.won(point.own), groups.on_own_demand(point, multipliers)
        trials.append(shelves.respond(*charges, won, live[groups.part]))
        tried, sells_out = _choose(groups, shelves, trials, point, multipliers)
        lost_sale[sells_out] = 0.0
        found = stand(groups, shelves, combined(trials, tried))
        gained = found.merit(groups, lost_sale) - best.merit(groups, lost_sale)
        choice = np.where((live & (gained > 0))[groups.part], tried, choice)
        best = (
            found if (choice == tried).all() else stand(groups, shelves, combined(trials, choice))
        )
        kept = [
            np.where(_sets_in(total, live[groups.part]), new, old)
            for total, new, old in zip(groups.totals, multipliers, kept, strict=True)
        ]
        response = stand(groups, shelves, trials[-1])
        if (wanted := live & ~groups.any_in_part(~shelves.has_bound)).any():
            bounds += _bounds(groups, response, multipliers, wanted)
        live &= _gap(groups, best, bounds) > _PROVEN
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
    if (wide := _wide(groups, kept, _gap(groups, best, bounds))).any():
        for factor in _ASIDE:
            charges = groups.on_own_demand(best.trial, [factor * each for each in kept])
            trials.append(shelves.respond(*charges, best.won, wide))
        tried, _ = _choose(groups, shelves, trials, best.trial, kept)
        found = stand(groups, shelves, combined(trials, tried))
        gains = found.merit(groups, lost_sale) > best.merit(groups, lost_sale)
        choice = np.where((gains & groups.any_in_part(wide))[groups.part], tried, choice)
        best = stand(groups, shelves, combined(trials, choice))
    return Chosen(choice, best, kept, _gap(groups, best, bounds))


def _wide(groups: Groups, multipliers: Sequence[Floats], gap: Floats) -> Bools:
    """The lone series under a total that binds, in parts that may be far from their best."""
    binds = np.zeros(len(groups.part), dtype=bool)
    for total, multiplier in zip(groups.felt, multipliers, strict=True):
        binds |= total.of_series(multiplier).any(axis=1)
    is_lone = np.bincount(groups.bundle)[groups.bundle] == 1
    return np.asarray(binds & is_lone & (gap > WIDE_GAP)[groups.part])


def needed(groups: Groups, shelves: Shelves, before: Trial, mended: Trial) -> Bools:
    """The series that take their `mended` prices. On a coarse ladder, all of them can overshoot."""
    trials, none = [mended, before], [np.zeros_like(total.limit) for total in groups.totals]
    choice, _ = _choose(groups, shelves, trials, before, none)
    some, every = (
        stand(groups, shelves, trial).merit(groups, groups.weeks.anchor[:, 0])
        for trial in (combined(trials, choice), mended)
    )
    return np.asarray((choice == 0) | (some <= every)[groups.part])


def combined(trials: Sequence[Trial], choice: Ints) -> Trial:
    rows = np.arange(len(choice))
    return Trial(*(np.array(field)[choice, rows] for field in zip(*trials, strict=True)))


def stand(groups: Groups, shelves: Shelves, trial: Trial) -> Standing:
    won = groups.switching.won(trial.own)
    sold, value, lost, missed = shelves.appraise(trial, won)
    fine, excess = np.zeros(groups.part.max() + 1), []
    for total in groups.totals:
        used = total.add_up(total.used(trial.price, trial.regular, sold))
        excess.append(np.maximum(used - total.limit, 0.0))
        fined = excess[-1] + total.cliff * (excess[-1] > 0)
        fine = fine + groups.by_part(total, total.firmness * total.scale * fined)
    value, missed = groups.sum_by_part(value), groups.sum_by_part(missed)
    return Standing(trial, won, sold, lost, value, missed, fine, excess)


def _bounds(
    groups: Groups, response: Standing, multipliers: Sequence[Floats], wanted: Bools
) -> Iterator[_Bound]:
    """For the wanted parts, with stock priced at the response's shadow prices.

    Stock that no price can make last is worth its whole margin. A second bound lets it earn its
    highest margin whatever the demand, which is tighter where much of that demand is lost.
    """
    (low, high), supply, trial = groups.limits.ranges, groups.limits.supply, response.trial
    charges, limited = groups.priced(multipliers), np.isfinite(supply)
    least = np.cumsum(groups.weeks.own(high) + response.won, axis=1)
    loses = from_each_week_on((least > supply).astype(np.float64)) > 0
    loses &= wanted[groups.part, None]
    ends = charges.weight * groups.limits.ranges - charges.cost
    for margin, counted, parts in (
        (charges.weight * trial.price - charges.cost, 1.0, wanted),
        (ends.max(axis=0), 1.0 - loses, groups.any_in_part(loses[:, 0])),
    ):
        if not parts.any():
            return
        shadow = np.where(loses, (loses * margin).max(axis=1, keepdims=True), trial.shadow)
        shadow = np.minimum.accumulate(np.where(limited, np.maximum(shadow, 0.0), 0.0), axis=1)
        net = Charges(counted * charges.weight, counted * (charges.cost + shadow), charges.tilt)
        ranges = np.array([low, np.where(parts[groups.part, None], high, low)])
        found = best_weeks(groups.weeks, groups.switching, net, ranges, groups.group, _PROVEN / 10)
        stock = -np.diff(shadow, append=0.0) * np.nan_to_num(supply, posinf=0.0)
        share = (found.bound / np.bincount(groups.group))[groups.group]
        level = groups.sum_by_part(share + stock.sum(axis=1))
        for total, multiplier in zip(groups.totals, multipliers, strict=True):
            level += groups.by_part(total, multiplier * np.where(multiplier > 0, total.limit, 0.0))
        # The least fine at which no plan gains by losing a sale.
        lost_sale = (limited * counted * (shadow - ends.min(axis=0))).max(axis=1, initial=0.0)
        yield _Bound(np.where(parts & ~np.isnan(level), level, np.inf), lost_sale)


def _gap(groups: Groups, standing: Standing, bounds: Sequence[_Bound]) -> Floats:
    bound = np.full(len(standing.value), np.inf)
    for level, lost_sale in bounds:
        bound = np.fmin(bound, level + groups.sum_by_part(lost_sale * standing.lost))
    is_cut_off = groups.any_in_part(np.min(standing.trial.own + standing.won, axis=1) < 0)
    is_proven = ~is_cut_off & (standing.fine == 0) & np.isfinite(bound)
    bound = np.where(is_proven, bound, 0.0)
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
) -> tuple[Ints, Bools]:
    """Each trial is valued as if its bundle alone left the point.

    Also the series that lose sales in every trial.
    """
    nests, won = groups.switching.nests, groups.switching.won(point.own)
    toll, sells_out = groups.toll(groups.charges, point), np.ones(len(won), dtype=bool)
    value = np.empty((len(trials), len(won)))
    used = np.empty((*value.shape, len(groups.totals), won.shape[1]))
    drains = [
        nests.recaptured(point.factor * (total.use.weight * point.price - total.use.cost))
        if total.on_sales
        else 0.0
        for total in groups.totals
    ]
    for at, trial in enumerate(trials):
        sold, own_value, lost, fine = shelves.appraise(trial, won)
        more = trial.own - point.own
        sells_out &= lost > 0
        value[at] = own_value - fine - groups.weeks.anchor[:, 0] * lost - (toll * more).sum(axis=1)
        for place, (total, drain) in enumerate(zip(groups.totals, drains, strict=True)):
            used[at, :, place] = total.used(trial.price, trial.regular, sold) - drain * more
    return choose(groups.bundle, value, used, groups.felt, multipliers), sells_out
