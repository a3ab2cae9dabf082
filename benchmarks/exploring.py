"""What a price test teaches, and what it costs, in simulated chains.

Runs are made in memory, whenever the test's steps change, and the chain charges their plans. What
is judged is the first plan after the test.
"""

import argparse
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.stats import sem

from benchmarks.chains import seed_range
from benchmarks.inputs import FIRST_WEEK, chain_inputs
from benchmarks.optimum import best_prices
from benchmarks.proposals import Proposal, propose
from pricecycle.experiments.enrolment import Enrolled, Enrolment, Part
from pricecycle.experiments.proposals import allocate, candidates, in_cells
from pricecycle.records.experiments import OWN_ARMS, Design, Terms
from pricecycle.records.inputs import Frame, Objective
from pricecycle.rules.files.forms import parse_rules
from pricecycle.simulation.categories import CHAINS, ChainSettings
from pricecycle.simulation.chain import Chain
from pricecycle.store.experiments import Experiment
from qcasm.arrays import Floats

STEP, WEEKS, HORIZON = 0.1, 24, 6
RULES = {"horizon_weeks": HORIZON, "lead_weeks": 0}
STILL = {"weeks": 52, "price_spread": 0.0, "deals": 0.0}


class Advertising(Chain):
    """Throughout its history, every price below the list price came with an unflagged advert."""

    def _use(self, prices: Floats, pull: Floats) -> Floats:
        if len(self.weeks) < self.settings.weeks:
            pull = pull * np.exp(self._advert * (prices < self._list_price))
        return super()._use(prices, pull)


@dataclass(frozen=True)
class Trial:
    chain: Chain
    """As it stands after the test."""
    enrolled: Enrolled
    """What the test asks of the first run after it."""
    earned: list[float]
    """In the test and in its first half, against holding prices, as a share of that."""

    def plan(self, knows_of_chance: bool = True) -> Proposal:
        enrolled = self.enrolled.replace(chance=self.enrolled.chance & knows_of_chance)
        return propose(self.chain, RULES, self.chain.settings.weeks, enrolled)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.exploring", description=__doc__)
    parser.add_argument("--seeds", type=seed_range, default="0-5", help="Develop on 100 and up.")
    parser.add_argument("--categories", type=int, default=6)
    arguments = parser.parse_args()
    for measure, (headers, names) in TABLES.items():
        print(f"\n| {' | '.join(headers)} |\n|---|" + "---:|" * (len(headers) - 1))
        for name in names:
            settings = replace(CHAINS[name], categories=arguments.categories)
            show(name, [measure(settings, seed) for seed in arguments.seeds])


def show(name: str, draws: list[list[float]]) -> None:
    """Means, with their standard errors."""
    means, errors = 100 * np.mean(draws, axis=0), 100 * sem(draws)
    cells = (f"{mean:.1f} ({error:.1f})" for mean, error in zip(means, errors, strict=True))
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def from_still(settings: ChainSettings, seed: int) -> list[float]:
    """Gains against the prices from before the test. Its plan is cut to the range of one step."""
    chain = Chain(replace(settings, **STILL), seed)
    price, trial = chain.regular_price, explore(chain)
    ends, plan = ((1 - STEP) * price, (1 + STEP) * price), trial.plan().prices[:, -1]
    prices = price, best_prices(trial.chain, *ends), plan.clip(*ends)
    holding, best, found = map(trial.chain.lasting_profit, prices)
    shares = best / holding - 1, found / holding - 1, (found - holding) / (best - holding)
    return [*shares, *trial.earned]


def from_misleading(settings: ChainSettings, seed: int) -> list[float]:
    """The error of the promise. Two twins tell what chance taught from what more weeks did: one
    goes on with no test, and one takes the test's prices for the shop's own."""
    chain, untested = (
        Advertising(replace(settings, advertised=0.0, weeks=settings.weeks + more), seed)
        for more in (0, WEEKS)
    )
    trial = explore(chain)
    return [
        error_of(chain, propose(chain, RULES)),
        error_of(untested, propose(untested, RULES)),
        error_of(trial.chain, trial.plan(knows_of_chance=False)),
        error_of(trial.chain, trial.plan()),
    ]


def error_of(chain: Chain, plan: Proposal) -> float:
    """By how much the promised gain misses the true one. Both are shares of holding prices."""
    holding, planned = (
        sum(chain.lasting_profit(prices[:, week], week) for week in range(HORIZON))
        for prices in (np.tile(chain.regular_price[:, None], HORIZON), plan.prices)
    )
    return abs(plan.gain / plan.baseline - (planned / holding - 1))


TABLES = {
    from_still: (
        ("prices never moved", "attainable", "gained", "share", "earned in the test", "first half"),
        ("neither", "margins-30"),
    ),
    from_misleading: (
        ("history misleads", "error before", "later, no test", "test, not known", "test"),
        ("neither", "near-best"),
    ),
}


def explore(chain: Chain) -> Trial:
    start, price = len(chain.weeks), chain.regular_price
    part, held, chain = enrol(chain), chain.copy(), chain.copy()
    changes = np.diff(part.allocation.members.sign, prepend=2).any(axis=0)
    for week in range(WEEKS):
        if changes[week]:
            made, plan = week, propose(chain, RULES, start, enrolled(part, chain, week)).prices
        chain.step(plan[:, min(week - made, HORIZON - 1)])
        held.step(price)
    earned = profits(chain, start).cumsum() / profits(held, start).cumsum() - 1
    return Trial(chain, enrolled(part, chain, WEEKS), [earned[-1], earned[WEEKS // 2 - 1]])


def enrol(chain: Chain) -> Part:
    rules, (series, _, frame) = parse_rules(RULES), chain_inputs(chain, HORIZON)
    terms = Terms("test", Design.CELLS, OWN_ARMS, FIRST_WEEK, WEEKS, "profit", None, STEP)
    terms = replace(terms, seed=chain.seed)
    found, bundle, cell = in_cells(candidates([series], frame, rules), rules, None)
    allocation = allocate(terms, found, bundle, cell, np.zeros(len(found)))
    started = {"started_by": "", "started_at": datetime.now(UTC), "after_run": 0}
    stopped = {"stopped_by": None, "stopped_at": None}
    experiment = Experiment(**asdict(terms), id=0, lasts=WEEKS, **started, **stopped)
    place = np.argsort(found.id)
    return Part(experiment, allocation, cell[place], place)


def enrolled(part: Part, chain: Chain, week: int) -> Enrolled:
    frame = Frame(FIRST_WEEK + timedelta(weeks=week), len(chain.weeks), HORIZON, Objective.PROFIT)
    return Enrolment([part], frame, 0, part.cell).of(np.arange(len(part.cell)))


def profits(chain: Chain, start: int) -> Floats:
    past = chain.past(start)
    return ((past.price - chain.cost[:, None]) * past.mean_units).sum(axis=0)


if __name__ == "__main__":
    main()
