"""The rules' totals and the default price level, as the solver's limits on sums."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.pricing.markets import Markets
from pricecycle.records.plans import NO_RULE
from pricecycle.rules.amounts import Amount
from pricecycle.rules.bundles import Prices
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.keys.totals import HIGHEST_LEVEL, LEVEL_KEYS, SIDES, TOTAL_KEYS
from pricecycle.rules.neighbourhoods import total_sets
from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.switching import Charges
from qcasm.shelf.groups.totals import Total

# The default gives way to a target, and a target to a stated level.
_DEFAULT, _TARGET, _STATED = 1e2, 1e3, 1e5
_CLIFF, _ROUNDING = 0.1, 1e-12
# Of a set's sales. Neighbours' answers to each other are known no better until they are tried.
_AIM_INSIDE = 1e-4


@dataclass(frozen=True)
class Asked:
    """A total, and who asks for it."""

    total: Total
    rule: int
    key: str

    @property
    def side(self) -> int:
        """1 if it holds prices down, -1 if it holds them up, and 0 if it may do either."""
        return SIDES.get(self.key, 0)


@dataclass(frozen=True)
class Totals:
    markets: Markets
    compiler: Compiler
    group: Ints
    """A label for each group at each location."""
    counted: Bools
    """The series that have not failed."""
    holding: Prices
    sold: Floats
    """What holding regular prices would sell."""

    def asked(self, least: Ints) -> list[Asked]:
        """`least` has the regular prices of the least change, which the default never forbids."""
        stated: list[Asked] = []
        for index, member in total_sets(self.markets.series, self.compiler.rules):
            stated += self._of_rule(index, np.where(self.counted, member, -1))
        return [
            *self._default(stated, to_amount(least)),
            *sorted(stated, key=lambda a: abs(a.side)),
        ]

    def _of_rule(self, index: int, member: Ints) -> Iterator[Asked]:
        rule, frame = self.compiler.rules.rule[index], self.compiler.frame
        weeks = np.array([rule.covers(day) for day in frame.weeks])
        for key in TOTAL_KEYS:
            if (amount := getattr(rule, key)) is None or member.max() < 0:
                continue
            if key in LEVEL_KEYS:
                total = self._level(member, amount, SIDES[key], _STATED)
                total.limit[:, ~weeks] = np.inf
            else:
                total = self._target(member, key, amount, weeks)
            yield Asked(total, index, key)

    def _default(self, stated: list[Asked], least: Floats) -> Iterator[Asked]:
        group = self.group
        competing = np.isin(group, group[self.markets.fits.competes]) & self.counted
        if not competing.any():
            return
        total = self._level(np.where(competing, group, -1), HIGHEST_LEVEL, 1, _DEFAULT)
        np.maximum(total.limit, total.add_up(total.use.tilt * least) + _ROUNDING, out=total.limit)
        replaced = np.zeros(least.shape, dtype=bool)
        for other in (each.total for each in stated if each.side == 1):
            replaced |= other.of_series(np.isfinite(other.limit)) > 0
        total.limit[total.add_up(1.0 - replaced) == 0] = np.inf
        # It gives way to stated totals alone, and otherwise holds exactly.
        stating = np.zeros((len(least), 1))
        for each in stated:
            stating[each.total.member >= 0] = 1.0
        total = replace(total, cliff=_CLIFF * (total.add_up(stating) == 0))
        yield Asked(total, NO_RULE, "max_price_level")

    def _level(self, member: Ints, level: Amount, side: int, firmness: float) -> Total:
        series, none = self.markets.series, np.zeros_like(self.sold)
        at_base = self._sum(member, series.weight * series.base_price)
        weight = np.where(member >= 0, series.weight / np.where(at_base > 0, at_base, 1)[member], 0)
        limit = np.full((len(at_base), none.shape[1]), side * (1 + float(level.value)) + _ROUNDING)
        limit[at_base == 0] = limit[:, : self.compiler.rules.lead_weeks] = np.inf
        scale = self._sum(member, self._revenue().mean(axis=1))[:, None] + 1e-9
        use = Charges(none, none, side * weight[:, None] + none)
        return Total(member, use, limit, scale, firmness, 0 * scale)

    def _target(self, member: Ints, key: str, amount: Amount, weeks: Bools) -> Total:
        """It uses minus what it has to reach."""
        series, value = self.markets.series, float(amount.value)
        on, none = 1.0 * weeks * (member >= 0)[:, None], np.zeros_like(self.sold)
        if key == "min_total_margin":
            on *= ~np.isnan(series.costs)
            kept = 1 - value * amount.relative
            use = Charges(-kept * series.net * on, -np.nan_to_num(series.costs) * on, none)
        elif key == "min_total_revenue":
            use = Charges(-series.net * on, none, none)
        else:
            use = Charges(none, on, none)
        revenue = self._sum(member, (on * self._revenue()).sum(axis=1))[:, None] + 1e-9
        size = revenue
        if key == "min_total_units":
            size = self._sum(member, (on * self.sold).sum(axis=1))[:, None] + 1e-9
        least = value + 0 * size
        if amount.relative:
            least = 0 * size if key == "min_total_margin" else (1 + value) * size
        limit = np.where(
            self._sum(member, on.sum(axis=1))[:, None] > 0, 1e-8 + _ROUNDING * size - least, np.inf
        )
        return Total(member, use, limit, revenue / size, _TARGET, _AIM_INSIDE * size)

    def _revenue(self) -> Floats:
        return self.markets.series.net * to_amount(self.holding.price) * self.sold

    def _sum(self, member: Ints, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(member[member >= 0], amounts[member >= 0]), np.float64)
