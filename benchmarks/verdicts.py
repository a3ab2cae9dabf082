"""How often a control group's interval and verdict are right, in simulated chains.

Each draw has a new future and a new assignment, and every tenth a new chain. The chain trades the
same weeks twice, at its regular prices and at the plan's, and each cell's sales come from the copy
of its arm. No cell's shoppers see another's prices, so that is what a mixed chain would have sold.
"""

import argparse
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq
from scipy.sparse import csr_array

from benchmarks.chains import seed_range
from benchmarks.inputs import FIRST_WEEK
from pricecycle.experiments import assignment
from pricecycle.experiments.analysis import SETTLING_WEEKS, Analysis, Ledger, Measure
from pricecycle.experiments.proposals import detectable
from pricecycle.experiments.verdicts import LEVEL, Verdict, verdicts
from pricecycle.records.experiments import OWN_ARMS, PLAN, Cells, Design, Terms
from pricecycle.simulation.categories import CHAINS
from pricecycle.simulation.chain import Chain

LOSS = 0.1
"""Of profit, by cutting every price. A cut is the hard case: at first it looks good."""
LOSS_WITHIN = 10
CHAIN = replace(CHAINS["near-best"], stores=12, weeks=92)
DRAWS_OF_CHAIN = 10
SHOPS = ((12, 12), (12, 4), (12, 1), (3, 1))
"""The first categories and stores of that chain."""


@dataclass(frozen=True)
class Draw:
    held: list[bool]
    """For each measure, the last week's 95% interval holds the true effect."""
    true: float
    false_verdict: bool
    """With no effect, some week's look gave one."""
    called_in: float
    """The week in which the plan was first called a loss."""
    detectable: float


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.verdicts", description=__doc__)
    parser.add_argument("--seeds", type=seed_range, default="0-199", help="Develop on 1000 and up.")
    parser.add_argument("--control", type=float, default=0.2)
    parser.add_argument("--weeks", type=int, default=12)
    arguments = parser.parse_args()
    show([draws_of(seed, arguments.control, arguments.weeks) for seed in arguments.seeds])


def draws_of(seed: int, control: float, weeks: int) -> list[Draw]:
    """One for each shop."""
    worlds = Worlds.of(seed, weeks)
    return [
        draw(worlds.within(*shop), control, weeks, np.random.default_rng([seed, *shop]))
        for shop in SHOPS
    ]


def show(draws: list[list[Draw]]) -> None:
    print(
        "| categories x stores | interval held: units | revenue | profit | false verdicts "
        f"| true effect | called a loss by week {LOSS_WITHIN} | median week | detectable |"
    )
    print("|---|" + "---:|" * 8)
    for (categories, stores), own in zip(SHOPS, zip(*draws, strict=True), strict=True):
        held = np.mean([each.held for each in own], axis=0)
        called = np.array([each.called_in for each in own])
        print(
            f"| {categories} x {stores} | {' | '.join(f'{share:.1%}' for share in held)} "
            f"| {np.mean([each.false_verdict for each in own]):.1%} "
            f"| {np.mean([each.true for each in own]):+.1%} "
            f"| {np.mean(called <= LOSS_WITHIN):.1%} | {np.median(called):g} "
            f"| {np.median([each.detectable for each in own]):.1%} |"
        )


@lru_cache(1)
def history(seed: int) -> Chain:
    return Chain(CHAIN, seed)


@lru_cache(1)
def losing_share(seed: int, weeks: int) -> float:
    """Of the regular prices, at which that chain loses `LOSS` once shoppers have settled."""

    def profit(share: float) -> float:
        sales = ledger_of(traded(history(seed), seed, share, weeks), "mean_units").sales
        return sales[:, Measure.PROFIT, CHAIN.weeks + SETTLING_WEEKS :].sum()

    goal = (1 - LOSS) * profit(1)
    return brentq(lambda share: profit(share) - goal, 0.8, 1, xtol=1e-3)


def traded(chain: Chain, seed: int, share: float, weeks: int) -> Chain:
    twin = chain.copy(seed + 10**6)
    for _ in range(weeks):
        twin.step(share * chain.regular_price)
    return twin


class Worlds(NamedTuple):
    """What each cell sold at its regular prices and at the plan's, and the true means of those."""

    held: Ledger
    planned: Ledger
    held_mean: Ledger
    planned_mean: Ledger

    @classmethod
    def of(cls, seed: int, weeks: int) -> "Worlds":
        chain = seed // DRAWS_OF_CHAIN
        shares = 1, losing_share(chain, weeks)
        twins = [traded(history(chain), seed, share, weeks) for share in shares]
        return cls(*(ledger_of(twin, units) for units in ("units", "mean_units") for twin in twins))

    def within(self, categories: int, stores: int) -> "Worlds":
        kept = (self.held.category < categories) & (self.held.location < stores)
        return Worlds(*(each.take(kept).replace(cell=np.arange(kept.sum())) for each in self))


def draw(worlds: Worlds, control: float, weeks: int, random: Generator) -> Draw:
    start, held = CHAIN.weeks, worlds.held
    before = held.replace(sales=held.sales[..., :start])
    terms, cells = assigned(before, control, weeks, random)
    treated = np.pad(cells.arm == PLAN, ((0, 0), (start, 0)))[:, None]
    mixed = held.replace(sales=np.where(treated, worlds.planned.sales, held.sales))
    found, placebo = (Analysis(terms, cells, each, start) for each in (mixed, held))
    means = (each.sales * treated for each in (worlds.planned_mean, worlds.held_mean))
    true = np.divide(*(each[..., start + found.used].sum(axis=(0, 2)) for each in means)) - 1
    effects = (found.over(found.used).effect(PLAN, measure) for measure in Measure)
    losses = [week for week, verdict in weekly_verdicts(found).items() if verdict == Verdict.LOSS]
    return Draw(
        held=[
            abs(each.amount - right * each.base) <= each.margin(LEVEL)
            for each, right in zip(effects, true, strict=True)
        ],
        true=true[Measure.PROFIT],
        false_verdict=set(weekly_verdicts(placebo).values()) != {Verdict.UNDECIDED},
        called_in=min(losses, default=np.inf) + 1,
        detectable=detectable(terms, cells, before),
    )


def assigned(before: Ledger, control: float, weeks: int, random: Generator) -> tuple[Terms, Cells]:
    terms = Terms("test", Design.CELLS, OWN_ARMS, FIRST_WEEK, weeks, "profit", control)
    terms = replace(terms, seed=int(random.integers(2**31)))
    if len(before) < assignment.FEWEST_CELLS:
        blocks = assignment.draw_blocks(len(before), weeks, random)
        return replace(terms, design=Design.BLOCKS), blocks
    stratum, size = before.category * before.location.any(), before.sales[:, Measure.REVENUE].sum(1)
    return terms, assignment.draw_cells(stratum, size, control, weeks, random)


def ledger_of(chain: Chain, units: str) -> Ledger:
    past, cell = chain.past(), chain.category * chain.settings.stores + chain.store
    sold, first = getattr(past, units), np.unique(cell, return_index=True)[1]
    amounts = sold, sold * past.price, sold * (past.price - chain.cost[:, None])
    member = csr_array((np.ones(len(cell)), (cell, np.arange(len(cell)))))
    sales = np.stack([member @ each for each in amounts], axis=1)
    return Ledger(cell[first], chain.category[first], chain.store[first], sales)


def weekly_verdicts(found: Analysis) -> dict[int, Verdict]:
    return verdicts(found, PLAN, found.looks(PLAN))


if __name__ == "__main__":
    main()
