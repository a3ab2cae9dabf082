"""The bundles of a solve, planned together wherever groups and totals connect them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.pricing.groups.levels import enforce
from pricecycle.pricing.groups.limits import continuous_limits
from pricecycle.pricing.groups.shortfalls import shortfalls
from pricecycle.pricing.groups.totals import Asked, Totals
from pricecycle.pricing.markets import Binding, Markets
from pricecycle.pricing.outcomes import expect, sell
from pricecycle.pricing.planner import Held, Layered
from pricecycle.pricing.shelves import Answers, Results, Shelves
from pricecycle.records.plans import NO_RULE, UNKNOWN_GAP, ExceptionKind, Override, PlanException
from pricecycle.rules.bundles import Prices
from pricecycle.rules.limits import Limit
from pricecycle.rules.neighbourhoods import connected, group_labels, ranks, total_sets
from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.switching import Charges
from qcasm.shelf.groups import search
from qcasm.shelf.groups.choice import choose
from qcasm.shelf.groups.problem import Groups, Trial
from qcasm.shelf.groups.search import Appraisal, Chosen
from qcasm.shelf.settings import EXCESS_WEIGHT

_PASSES = 3
"""Over levels on both sides, where a rung that mends one can break the other."""


@dataclass(frozen=True)
class Together:
    markets: Markets
    """With the charges that the plans answer to."""
    results: Results
    prices: Prices
    least: Prices
    """The least change that obeys the rules."""
    shadow: Floats
    gap: Floats
    """NaN where a bundle's own gap holds."""
    exceptions: list[PlanException] = field(default_factory=list)


def plan_together(
    shelves: Shelves, alone: Together, holding: Prices, overrides: Sequence[Override]
) -> Together:
    """`alone` has each bundle's plan by itself, and `holding` the prices of the baseline."""
    markets, rules = alone.markets, shelves.planner.compiler.rules
    sets = [member for _, member in total_sets(markets.series, rules)]
    if not (sets or markets.fits.competes.any()):
        return alone
    group = group_labels(markets.series)
    competing = np.where(np.isin(group, group[markets.fits.competes]), group, -1)
    part = ranks(connected([shelves.labels, competing, *sets]))
    coupled = np.isin(part, part[np.max([competing, *sets], axis=0) >= 0])
    return _GroupPlanner(shelves, alone, part, coupled, overrides).plan(holding, group)


class _GroupPlanner:
    """It is the solver's `Shelves`, and keeps what lies behind each of its trials."""

    def __init__(
        self,
        shelves: Shelves,
        alone: Together,
        part: Ints,
        coupled: Bools,
        overrides: Sequence[Override],
    ) -> None:
        self.shelves, self.alone, self.markets = shelves, alone, alone.markets
        self.compiler, self.stocks = shelves.planner.compiler, shelves.planner.stocks
        series, self.bundle = self.markets.series, shelves.labels
        self.part, self.coupled, self.weeks = part, coupled, self.markets.weeks()
        # A broken fit must not spoil its group's sums.
        self.weeks.curves[self.markets.failed, 0] = np.arange(self.weeks.curves.shape[2])
        for facts in (self.weeks.curves[:, 1], self.weeks.season, self.weeks.caution):
            facts[self.markets.failed] = 0.0
        self.today = self.markets.today[:, None]
        self.answers: list[tuple[Answers, Prices]] = []
        self.overrides: dict[int, list[Override]] = defaultdict(list)
        part_of = (
            dict(zip(series.id.tolist(), self.part.tolist(), strict=True)) if overrides else {}
        )
        for one in overrides:
            self.overrides[part_of.get(one.series_id, -1)].append(one)

    def plan(self, holding: Prices, group: Ints) -> Together:
        markets, shelves = self.markets, self.shelves
        nearest = self._trial(shelves.answer(markets, self.coupled, nearest=True))
        trials = [nearest, self._trial(shelves.first)]
        sold = expect(markets, self.stocks, holding).units
        totals = Totals(markets, self.compiler, group, ~markets.failed, holding, sold)
        asked = totals.asked(self.answers[0][1].regular)
        groups = Groups(
            self.weeks,
            markets.switching(),
            markets.objective,
            continuous_limits(shelves, self.coupled, nearest),
            [each.total for each in asked],
            ranks(self.bundle),
            ranks(self.part, group),
            self.part,
        )
        chosen = search.plan_groups(groups, self, trials)
        final = self._final_markets(groups, chosen, asked)
        choice = np.where(self.coupled, chosen.trial, 1)
        prices = self._combined(choice)
        missed = zip(asked, chosen.standing.excess, strict=True)
        broken = [
            each.total.of_series(excess).any(axis=1)
            for each, excess in missed
            if each.rule != NO_RULE
        ]
        if broken:
            shelves.spell_out(np.isin(self.part, self.part[np.any(broken, axis=0)]))
        results = {
            at: shelves.take(at, self.answers[choice[result.bundle.rows[0]]][0])
            for at, result in shelves.results.items()
        }
        shadows = np.array([answers.plain.shadow for answers, _ in self.answers])
        gap = np.where(self.coupled, np.minimum(chosen.gap, UNKNOWN_GAP)[self.part], self.alone.gap)
        together = Together(
            final,
            results,
            prices,
            self._least(groups, asked, trials),
            shadows[choice, np.arange(len(choice))],
            gap,
        )
        return self._with_shortfalls(groups, asked, together) if np.any(broken) else together

    def respond(self, charges: Charges, level: Floats, won: Floats, wanted: Bools) -> Trial:
        markets = replace(self.markets, charges=charges, level=level, won=won)
        return self._trial(self.shelves.answer(markets, wanted & self.coupled))

    def appraise(self, trial: Trial, won: Floats) -> Appraisal:
        markets, demand = self.markets, trial.factor * (trial.own + won)
        found = sell(markets, self.stocks, trial.price, np.maximum(demand, 0))
        # Neighbours can only lose what they sell, so a plan earns nothing by overdrawing them.
        overdrawn = np.maximum(markets.margins(trial.price), 0) * np.minimum(demand, 0)
        value = found.value + (
            overdrawn - markets.fits.caution * np.abs(trial.regular - self.today)
        ).sum(axis=1)
        fine = markets.today * EXCESS_WEIGHT * found.excess
        return Appraisal(found.units, value, found.lost, fine)

    @property
    def has_bound(self) -> Bools:
        bounded = self.stocks.is_plain & self.coupled
        for result in self.shelves.results.values():
            bounded[result.bundle.rows[0]] &= not (isinstance(result, Held) or result.charged)
        return bounded

    def _trial(self, answers: Answers) -> Trial:
        prices = self.alone.prices.copy()
        shadow, plain = answers.plain.shadow.copy(), answers.plain.prices > 0
        prices.price[plain] = prices.regular[plain] = answers.plain.prices[plain]
        for result in (each for each in answers.others.values() if isinstance(each, Layered)):
            result.write(prices)
            shadow[list(result.bundle.rows)] = [own.shadow for own in result.regular.found.series]
        self.answers.append((answers, prices))
        return self._at(prices, shadow)

    def _at(self, prices: Prices, shadow: Floats) -> Trial:
        fits, price = self.markets.fits, to_amount(prices.price)
        lasting = prices.lasting
        factor = fits.deal_factor(price, lasting) if (price < lasting).any() else 1.0 + 0 * price
        factor[self.markets.failed] = 1.0
        # Stock that no price can meet has an endless shadow, which would drive the neighbours.
        shadow = np.clip(shadow, -price, price)
        return Trial(price, to_amount(prices.regular), self.weeks.own(price), factor, shadow)

    def _combined(self, choice: Ints) -> Prices:
        columns = zip(*(prices for _, prices in self.answers), strict=True)
        return Prices(*(np.array(each)[choice, np.arange(len(choice))] for each in columns))

    def _final_markets(self, groups: Groups, chosen: Chosen, asked: list[Asked]) -> Markets:
        point, shape = chosen.standing.trial, chosen.standing.won.shape
        free, _ = groups.on_own_demand(point, [0 * each for each in chosen.multipliers])
        charges, level = groups.on_own_demand(point, chosen.multipliers)
        which = np.full(shape, -1)
        for at, (each, multiplier) in enumerate(zip(asked, chosen.multipliers, strict=True)):
            which[np.broadcast_to(each.total.of_series(multiplier) > 0, shape)] = at
        binding = Binding(free, which, [(each.rule, each.key, each.side) for each in asked])
        won = chosen.standing.won
        return replace(self.markets, charges=charges, level=level, won=won, binding=binding)

    def _least(self, groups: Groups, asked: list[Asked], trials: list[Trial]) -> Prices:
        """Where today's prices miss a stated total: the nearest of those tried that meet it."""
        if not (stated := [each.total for each in asked if each.rule != NO_RULE]):
            return self.alone.least
        misses = search.stand(replace(groups, totals=stated), self, trials[0]).fine > 0
        if not misses.any():
            return self.alone.least
        weight = self.markets.series.weight + 1e-9
        value = np.array([-weight * np.abs(t.regular - self.today).mean(axis=1) for t in trials])
        sold = (self.appraise(t, groups.switching.won(t.own)).sold for t in trials)
        used = [
            [one.used(t.price, t.regular, own) for one in stated]
            for t, own in zip(trials, sold, strict=True)
        ]
        none = [np.zeros_like(total.limit) for total in stated]
        nearest = self._combined(
            choose(groups.bundle, value, np.array(used).swapaxes(1, 2), stated, none)
        )
        rows = misses[self.part, None]
        pairs = zip(nearest.columns, self.alone.least.columns, strict=True)
        return Prices(*(np.where(rows, near, least) for near, least in pairs))

    def _with_shortfalls(self, groups: Groups, asked: list[Asked], found: Together) -> Together:
        prices, shelves = found.prices, self.shelves
        added: dict[int, list[Limit]] = {}
        levels = [each for each in asked if each.side and each.rule != NO_RULE]
        for each in levels * (_PASSES if len({each.side for each in levels}) > 1 else 1):
            self._enforce(groups, each, found, added)
        start = shelves.held.regular[:, self.compiler.rules.lead_weeks]
        overrides = [self.overrides[part] for part in self.part.tolist()]
        while True:
            standing = search.stand(groups, self, self._at(prices, np.zeros(prices.price.shape)))
            missed = [
                one
                for each, excess in zip(asked, standing.excess, strict=True)
                if each.rule != NO_RULE
                for one in shortfalls(
                    each, excess, self.markets.series, self.compiler, start, overrides
                )
            ]
            if not self._hold_conflicts(missed, found):
                kept = [one for _, one in missed if one.kind is not ExceptionKind.CONFLICT]
                return replace(found, exceptions=kept)

    def _enforce(
        self, groups: Groups, level: Asked, found: Together, added: dict[int, list[Limit]]
    ) -> None:
        """Mends `found`. `added` collects the limits of the bundles that had to move."""
        plans = list(enforce(self.shelves, found.markets, level, found.prices.regular, added))
        if not plans:
            return
        mended, none = found.prices.copy(), np.zeros(found.prices.price.shape)
        for _, result, _ in plans:
            result.write(mended)
        needed = search.needed(groups, self, self._at(found.prices, none), self._at(mended, none))
        for at, result, limits in plans:
            if needed[result.bundle.rows[0]]:
                found.results[at], added[at] = result, limits
                result.write(found.prices)
                result.write(found.least)

    def _hold_conflicts(self, missed: list[tuple[Ints, PlanException]], found: Together) -> bool:
        """Whether any more bundles had to hold today's prices."""
        held = False
        for rows, one in missed:
            for at in (
                np.unique(self.bundle[rows]).tolist() if one.kind is ExceptionKind.CONFLICT else ()
            ):
                if isinstance(found.results[at], Layered):
                    bundle, held = self.shelves.bundles[at], True
                    found.results[at] = Held(bundle, ExceptionKind.CONFLICT, one.message)
                    for prices in (found.prices, found.least):
                        for column, today in zip(
                            prices.columns, self.shelves.held.columns, strict=True
                        ):
                            column[list(bundle.rows)] = today[list(bundle.rows)]
        return held
