"""Shelf prices for whole groups: bundles that take sales from each other, or share totals.

1. The continuous problem, week by week, gives a first plan and the totals' multipliers.
2. Each bundle finds its best shelf prices under the charges that stand in for all the others.
3. Of all the prices that they have tried, the bundles choose a combination that meets the totals.
4. The multipliers are corrected by how far shelf prices fell from continuous ones. Back to 2.

Charges alone can circle, so a round's combination is kept only if the true objective rises. A
*part* is what groups, totals and bundles connect. Nothing in one depends on another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.choice import choose
from qcasm.groups.switching import Charges, Response, Switching, bracket
from qcasm.groups.totals import Bracket, Total, lagrangian
from qcasm.groups.weekly import Weeks

ROUNDS, MOST_ROUNDS = 4, 9
"""A part gets more than the usual only while it misses a total, or halves a `Bracket`."""
_SETTLED = 1e-4
"""Of a part's objective. A round that gains less is its last."""
_CONTINUOUS_ROUNDS, _TURNS, _BRACKET_ROUNDS = 3, 3, 8


class Trial(NamedTuple):
    """Allowed prices for every series. Demand is `factor * (own + won)`."""

    price: Floats
    regular: Floats
    own: Floats
    factor: Floats
    shadow: Floats
    """What stock adds to a unit's cost."""


class Appraisal(NamedTuple):
    sold: Floats
    value: Floats
    """(series,): the objective, less caution."""
    fine: Floats
    """(series,): for missing stock."""


class Shelves(Protocol):
    def respond(self, charges: Charges, level: Floats, won: Floats, wanted: Bools) -> Trial:
        """The wanted bundles' best prices under `charges` on the units of their own curves.

        `level` is a tilt on the regular price, and `won` draws on stock.
        """

    def appraise(self, trial: Trial, won: Floats) -> Appraisal: ...


@dataclass(frozen=True)
class Groups:
    weeks: Weeks
    switching: Switching
    charges: Charges
    """The objective. It has no tilt."""
    ranges: Floats
    """(2, series, week): they hold every allowed price."""
    totals: Sequence[Total]
    bundle: Ints
    part: Ints
    """Both are numbered from 0 without gaps."""

    def sum_by_part(self, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(self.part, amounts), np.float64)

    def by_part(self, total: Total, amounts: Floats) -> Floats:
        """Adds up figures that a total has for each of its sets."""
        part = np.zeros(len(amounts), np.int64)
        part[total.member[total.member >= 0]] = self.part[total.member >= 0]
        return np.asarray(np.bincount(part, amounts.sum(axis=1), self.part.max() + 1), np.float64)


class Standing(NamedTuple):
    """A combination of trials, truly valued."""

    trial: Trial
    won: Floats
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


def plan_groups(groups: Groups, shelves: Shelves, trials: list[Trial]) -> Chosen:
    """No worse than the first of the given `trials`, to which the responses are added."""
    choice = np.zeros(len(groups.part), np.int64)
    best = stand(groups, shelves, trials[0])
    point, multipliers = _continuous_plan(groups, trials[0])
    kept, live = multipliers, np.ones(len(best.value), dtype=bool)
    brackets = {at: Bracket(total) for at, total in enumerate(groups.totals) if total.on_sales}
    for done in range(1, MOST_ROUNDS + 1):
        won = groups.switching.won(point.own)
        charges, level = on_own_demand(groups, point, multipliers)
        trials.append(shelves.respond(charges, level, won, live[groups.part]))
        tried = _choose(groups, shelves, trials, point, multipliers)
        found = stand(groups, shelves, combined(trials, tried))
        gained = found.merit - best.merit
        better = live & (gained > 0)
        choice = np.where(better[groups.part], tried, choice)
        best = (
            found if (choice == tried).all() else stand(groups, shelves, combined(trials, choice))
        )
        kept = [
            np.where(_sets_in(total, live[groups.part]), new, old)
            for total, new, old in zip(groups.totals, multipliers, kept, strict=True)
        ]
        moving = (done < ROUNDS) & ((done == 1) | (np.abs(gained) > _SETTLED * np.abs(best.value)))
        moving |= best.fine > 0
        if done == MOST_ROUNDS or not (brackets or (live & moving).any()):
            break
        offsets, point = _offsets(groups, shelves, point, multipliers, trials[-1]), found.trial
        before, multipliers = multipliers, _multipliers(groups, point, multipliers, offsets)
        excess = stand(groups, shelves, trials[-1]).excess if brackets else []
        for at, known in brackets.items():
            known.narrow(before[at], excess[at] > 0)
            offered, multipliers[at] = multipliers[at], known.inside(multipliers[at])
            moving |= groups.by_part(groups.totals[at], 1.0 * (offered != multipliers[at])) > 0
        live &= moving
        if not live.any():
            break
    return Chosen(choice, best, kept)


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
    return Standing(trial, won, groups.sum_by_part(value), groups.sum_by_part(missed), fine, excess)


def on_own_demand(
    groups: Groups, point: Trial, multipliers: Sequence[Floats]
) -> tuple[Charges, Floats]:
    """What `Shelves.respond` takes, if all other series stay at this point."""
    charges = lagrangian(groups.charges, groups.totals, multipliers)
    alone, lasting = _alone(groups, charges, point), _lasting(charges, point)
    cost = charges.cost + (alone.cost - lasting.cost) / point.factor
    return Charges(charges.weight, cost, alone.tilt - charges.tilt), charges.tilt


def upper_bounds(groups: Groups, chosen: Chosen) -> Floats:
    """For each part, if its deal factors are fixed and its stock only limits sales.

    They hold for plans that meet the totals, and in which no demand is cut off at zero.
    """
    point = chosen.standing.trial
    charges = lagrangian(groups.charges, groups.totals, chosen.multipliers)
    charges = _lasting(charges, point._replace(shadow=np.zeros_like(point.shadow)))
    ends = bracket(groups.switching, charges, groups.weeks.respond, groups.ranges, _BRACKET_ROUNDS)
    bounds = groups.sum_by_part(ends.bound)
    for total, multiplier in zip(groups.totals, chosen.multipliers, strict=True):
        bounds += groups.by_part(total, multiplier * np.where(multiplier > 0, total.limit, 0.0))
    return bounds


def _sets_in(total: Total, rows: Bools) -> Bools:
    return np.isin(np.arange(len(total.limit)), total.member[rows])[:, None]


def _lasting(charges: Charges, point: Trial) -> Charges:
    """The charges on demand before its deal factor."""
    cost = charges.cost + charges.weight * point.shadow
    return Charges(charges.weight * point.factor, cost * point.factor, charges.tilt)


def _alone(groups: Groups, charges: Charges, point: Trial) -> Charges:
    return groups.switching.alone(_lasting(charges, point), point.price, point.own)


def _respond(groups: Groups, point: Trial, multipliers: Sequence[Floats]) -> Response:
    charges = lagrangian(groups.charges, groups.totals, multipliers)
    return groups.weeks.respond(_alone(groups, charges, point), *groups.ranges)


def _used(groups: Groups, total: Total, point: Trial, response: Response) -> Floats:
    sold = response.own
    if total.on_sales:
        sold = point.factor * (sold + groups.switching.won(sold))
    return total.add_up(total.used(response.price, response.price, sold))


def _continuous_plan(groups: Groups, point: Trial) -> tuple[Trial, list[Floats]]:
    multipliers = [np.zeros_like(total.limit) for total in groups.totals]
    # A deal's week counts towards a level at its regular price, which the weeks do not know.
    offsets = [t.add_up(t.use.tilt * (point.regular - point.price)) for t in groups.totals]
    for done in range(_CONTINUOUS_ROUNDS):
        for _ in range(1 if done else _TURNS):
            response = _respond(groups, point, multipliers)
            point = point._replace(price=response.price, own=response.own)
        multipliers = _multipliers(groups, point, multipliers, offsets)
    return point, multipliers


def _multipliers(
    groups: Groups, point: Trial, before: Sequence[Floats], offsets: Sequence[Floats]
) -> list[Floats]:
    """Each total's in turn, at which continuous prices would meet it with the offset added."""
    found = list(before)
    for at, total in enumerate(groups.totals):
        found[at] = np.zeros_like(total.limit)
        others = lagrangian(groups.charges, groups.totals, found)
        found[at] = _multiplier(groups, point, total, others, offsets[at])
    return found


def _multiplier(
    groups: Groups, point: Trial, total: Total, others: Charges, offset: Floats
) -> Floats:
    alone, room = _alone(groups, others, point), total.limit - total.margin - offset

    def excess(multiplier: Floats) -> Floats:
        if total.on_sales:
            charges = _alone(groups, total.charged(others, multiplier), point)
        else:
            charges = total.charged(alone, multiplier)
        return _used(groups, total, point, groups.weeks.respond(charges, *groups.ranges)) - room

    return total.least_multiplier(excess)


def _offsets(
    groups: Groups, shelves: Shelves, point: Trial, multipliers: Sequence[Floats], trial: Trial
) -> list[Floats]:
    """How much more of each total the shelf's response uses than the continuous one."""
    if not groups.totals:
        return []
    response, sold = _respond(groups, point, multipliers), trial.own
    if any(total.on_sales for total in groups.totals):
        sold = shelves.appraise(trial, groups.switching.won(trial.own)).sold
    return [
        total.add_up(total.used(trial.price, trial.regular, sold))
        - _used(groups, total, point, response)
        for total in groups.totals
    ]


def _choose(
    groups: Groups,
    shelves: Shelves,
    trials: Sequence[Trial],
    point: Trial,
    multipliers: Sequence[Floats],
) -> Ints:
    """Each trial is valued as if its bundle alone left the point."""
    nests, won = groups.switching.nests, groups.switching.won(point.own)
    weight, cost, _ = _lasting(groups.charges, point)
    toll = nests.recaptured(weight * point.price - cost)
    value = np.empty((len(trials), len(won)))
    used = np.empty((*value.shape, len(groups.totals), won.shape[1]))
    drains = [
        nests.recaptured(point.factor * (total.use.weight * point.price - total.use.cost))
        for total in groups.totals
    ]
    for at, trial in enumerate(trials):
        sold, own_value, fine = shelves.appraise(trial, won)
        more = trial.own - point.own
        value[at] = own_value - fine - (toll * more).sum(axis=1)
        for place, (total, drain) in enumerate(zip(groups.totals, drains, strict=True)):
            used[at, :, place] = total.used(trial.price, trial.regular, sold) - drain * more
    return choose(groups.bundle, value, used, groups.totals, multipliers)
