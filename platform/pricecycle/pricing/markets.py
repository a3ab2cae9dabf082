"""Each series' demand, cost and stock, as the solver takes them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricecycle.common.money import SCALE, to_amount, to_coins
from pricecycle.pricing.problems.stocks import with_winnings
from pricecycle.records.fits import Fits, Hold
from pricecycle.records.inputs import Objective, Series
from pricecycle.records.plans import Reason
from pricecycle.rules.bundles import todays_regular
from pricecycle.rules.limits import Member
from pricecycle.rules.neighbourhoods import ranks
from qcasm import shelf
from qcasm.arrays import Bools, Floats, Ints
from qcasm.curve import Curve
from qcasm.groups.switching import Charges, Nests, Switching
from qcasm.groups.weekly import Weeks
from qcasm.shelf.paths.many import Earners


class Binding(NamedTuple):
    """The totals that have a say in each price."""

    free: Charges
    """The charges if none had."""
    which: Ints
    """(n, H): a position in `totals`, or -1."""
    totals: list[tuple[int, str, int]]
    """Each one's rule and key, and whether it holds prices down (1), up (-1) or either way."""


@dataclass(frozen=True)
class Markets:
    """The series of one solve, by row. Arrays are (n, H) unless they say otherwise."""

    series: Series
    fits: Fits
    today: Floats
    """(n,): the regular price, in whole coins."""
    hold: NDArray[np.int16]
    """(n,): the `Reason` why a series stays as near to today's price as it may, or `DEMAND`."""
    failed: Bools
    objective: Charges
    """It is zero for a series whose profit is unknown."""
    charges: Charges
    """What the solver maximises for a series by itself: its neighbours and totals are in these."""
    level: Floats
    """A further tilt, on the regular price alone."""
    won: Floats
    """The units that come from neighbours, and draw on stock."""
    binding: Binding | None = None

    @classmethod
    def of(cls, series: Series, fits: Fits, objective: Objective, decimals: int) -> "Markets":
        hold = np.zeros(len(series), np.int16)
        flat = np.nanmax(fits.knot_units, axis=1) == np.nanmin(fits.knot_units, axis=1)
        hold[flat] = Reason.NO_RESPONSE
        none = np.zeros(fits.season.shape)
        charges = Charges(series.net + none, none, none)
        if objective is Objective.PROFIT:
            charges = Charges(
                series.net * ~np.isnan(series.costs), np.nan_to_num(series.costs), none
            )
            hold[np.isnan(series.cost)] = Reason.NO_COST
        for cause in Hold:
            if cause is not Hold.NONE:
                hold[fits.hold == cause] = Reason[cause.name]
        hold[series.open_price] = Reason.OPEN_PRICE
        today = to_amount(to_coins(todays_regular(series), decimals))
        return cls(
            series, fits, today, hold, np.zeros(len(hold), bool), charges, charges, none, none
        )

    def without(self, failed: Bools) -> "Markets":
        """A series that could not be priced has no forecast, so it neither gives nor takes."""
        gives, takes = (each * ~failed[:, None] for each in (self.fits.gives, self.fits.takes))
        return replace(self, failed=failed, fits=self.fits.replace(gives=gives, takes=takes))

    def margins(self, price: Floats) -> Floats:
        return self.objective.weight * price - self.objective.cost

    def weeks(self, season: Floats | None = None) -> Weeks:
        curves = np.stack([self.fits.knot_prices, self.fits.knot_units], axis=1)
        none, season = np.zeros(self.level.shape), self.fits.season if season is None else season
        return Weeks(curves, season + none, self.fits.caution + none, self.today[:, None] + none)

    def switching(self) -> Switching:
        fits = self.fits
        rows, columns = np.nonzero((fits.gives > 0) | (fits.takes > 0))
        entries = (each[rows, columns] for each in (fits.gives, fits.takes))
        nests = Nests.of(len(fits), rows, ranks(columns, fits.nest[rows, columns]), *entries)
        return Switching(nests, fits.own(fits.reference[:, None]))

    def earners(self, season: Floats, nearest: bool) -> Earners:
        """For regular prices, which sell by this `season`. `nearest` makes every curve flat."""
        weeks, (weight, cost, _) = self.weeks(), self.charges
        weeks.curves[(self.hold > 0) | nearest, 1] = 0.0
        tilt = self.regular_tilt(season)
        return Earners(weeks.curves, season, weeks.caution, self.today, weight, cost, tilt)

    def regular_tilt(self, season: Floats, rows: Any = slice(None)) -> Floats:
        """In a deal's week the regular price sells nothing, and wins nothing either."""
        return np.asarray(self.charges.tilt[rows] * (season > 0) + self.level[rows])

    def charged(self, rows: Sequence[int], series: Sequence[shelf.Series]) -> list[shelf.Series]:
        """The same series of regular prices, under these charges."""
        return [
            replace(
                own,
                weight=self.charges.weight[row],
                cost=self.charges.cost[row],
                tilt=self.regular_tilt(np.asarray(own.season), row),
                stock=with_winnings(own.stock, self.won[row]),
            )
            for row, own in zip(rows, series, strict=True)
        ]

    def for_solver(self, row: int, member: Member, stock: shelf.Stock | None) -> shelf.Series:
        curve = self.fits.curve(row)
        if self.hold[row]:
            # A flat curve tells the solver to stay near today's price.
            fits, today = self.fits.take(np.array([row])), member.exact_today / SCALE
            curve = Curve((1.0,), (fits.alone().demand(np.array([[today]])).item(),))
        return shelf.Series(
            curve=curve,
            season=self.fits.season[row],
            today=member.today,
            cost=self.charges.cost[row],
            caution=self.fits.caution[row],
            stock=with_winnings(stock, self.won[row]),
            lead=member.lead,
            weight=self.charges.weight[row],
            tilt=self.charges.tilt[row],
        )
