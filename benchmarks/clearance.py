"""A season's markdowns, planned again every week in a simulated shop whose demand is known.

Each line was bought for the sales that its buyer expected, and sells better or worse than that.
Every policy meets the same shoppers, and earns its sales plus the salvage of what is left.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from scipy.stats import poisson

from pricecycle import reprice

SHARES = np.array([1.0, 0.8, 0.7, 0.5, 0.3])
"""Of the regular price, at each step."""
RULE = {"markdown_steps": ["20%", "30%", "50%", "70%"], "assumed_elasticity": -2.5}
OPENING, WEEKS = 4, 12
"""The weeks at full price, and those to plan."""
SALVAGE = 0.1
"""Of the regular price."""
SELL_THROUGH = 0.7
"""The share of the stock that buyers expect to sell at full price."""

Policy = Callable[[list[pd.DataFrame], np.ndarray, np.ndarray], np.ndarray]
"""From the weeks' sales so far, the stock and each line's step, to its next step."""


@dataclass(frozen=True)
class Season:
    price: np.ndarray
    stock: np.ndarray
    rates: np.ndarray
    """(lines, steps): the true mean of a week's demand."""
    luck: np.ndarray
    """(weeks, lines): the quantile of demand."""

    @classmethod
    def draw(cls, seed: int, lines: int, elasticity: float) -> "Season":
        rng = np.random.default_rng(seed)
        expected = rng.lognormal(np.log(15), 0.6, lines)
        rate = expected * rng.lognormal(0, 0.6, lines)
        response = SHARES ** (elasticity * rng.lognormal(0, 0.25, (lines, 1)))
        stock = np.rint(expected * (OPENING + WEEKS) / SELL_THROUGH)
        luck = rng.uniform(1e-9, 1, (OPENING + WEEKS, lines))
        return cls(10.0 * rng.integers(2, 9, lines), stock, rate[:, None] * response, luck)

    def play(self, policy: Policy) -> tuple[float, float]:
        """What the planned weeks earn, and the share of the stock that is left."""
        stock, step, sales, earned = self.stock, np.zeros(len(self.price), int), [], 0.0
        lines = np.arange(len(stock))
        for week, luck in enumerate(self.luck):
            step = policy(sales, stock, step) if week >= OPENING else step
            price = self.price * SHARES[step]
            units = np.minimum(poisson.ppf(luck, self.rates[lines, step]), stock)
            day, stock = pd.Timestamp("2025-03-03") + pd.Timedelta(weeks=week), stock - units
            sold = {"price": price.round(2), "units": units, "stock": stock}
            sales.append(pd.DataFrame({"week": day, "sku": [f"L{n:04}" for n in lines], **sold}))
            earned += (week >= OPENING) * price @ units
        return earned + SALVAGE * self.price @ stock, stock.sum() / self.stock.sum()

    def values(self, stock: np.ndarray, weeks: int) -> tuple[np.ndarray, np.ndarray]:
        """Every calendar of steps, and what each line earns under it at its true mean demand."""
        calendars = np.array(list(combinations_with_replacement(range(len(SHARES)), weeks)))
        sold = np.minimum(self.rates[:, calendars].cumsum(axis=2), stock[:, None, None])
        gained = (np.diff(sold, prepend=0) * (SHARES[calendars] - SALVAGE)).sum(axis=2)
        return calendars, self.price[:, None] * gained

    def one_calendar(self) -> Policy:
        """The best for all lines together, chosen with their true demand."""
        stock = np.maximum(self.stock - OPENING * self.rates[:, 0], 0)
        calendars, values = self.values(stock, WEEKS)
        best = calendars[values.sum(axis=0).argmax()]
        return lambda sales, _, step: np.full_like(step, best[len(sales) - OPENING])

    def perfect(self, sales: list[pd.DataFrame], stock: np.ndarray, step: np.ndarray) -> np.ndarray:
        """Each line's best calendar, found again each week with its true demand."""
        calendars, values = self.values(stock, OPENING + WEEKS - len(sales))
        return calendars[np.where(calendars[:, 0] >= step[:, None], values, -1).argmax(axis=1), 0]

    def planned(self, sales: list[pd.DataFrame], _: np.ndarray, step: np.ndarray) -> np.ndarray:
        """A whole cycle on the sales so far. It is told the regular prices, but no true demand."""
        skus = pd.DataFrame({"sku": sales[0]["sku"], "category": "Summer", "cost": self.price / 2})
        skus["regular_price"] = self.price
        rules = {"objective": "revenue", "horizon_weeks": OPENING + WEEKS - len(sales)}
        rule = RULE | {"salvage": f"{2 * SALVAGE:.0%}"}
        found = reprice(pd.concat(sales), rules | {"rule": [rule]}, skus=skus)
        share = found.prices.groupby("sku")["price"].first().to_numpy() / self.price
        chosen = np.abs(share[:, None] - SHARES).argmin(axis=1)
        assert found.summary["status"] == "succeeded"
        assert np.allclose(share, SHARES[chosen]) and (chosen >= step).all()
        return chosen


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=100)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--elasticities", type=float, nargs="+", default=[-2.5, -1.7])
    arguments = parser.parse_args()
    print("| true elasticity | seed | no markdown | one calendar | pricecycle | gap won | left |")
    print("|---:|" + "---:|" * 6)
    for elasticity in arguments.elasticities:
        for seed in arguments.seeds:
            season = Season.draw(seed, arguments.lines, elasticity)
            policies = (lambda *known: known[-1], season.one_calendar(), season.planned)
            (held, _), (calendar, _), (ours, left) = map(season.play, policies)
            best, _ = season.play(season.perfect)
            shares = " | ".join(f"{earned / best:.1%}" for earned in (held, calendar, ours))
            won = (ours - calendar) / (best - calendar)
            print(f"| {elasticity} | {seed} | {shares} | {won:.0%} | {left:.1%} |", flush=True)


if __name__ == "__main__":
    main()
