"""What a price test teaches, and what it costs, in simulated chains.

Runs are made in memory, whenever the test's steps change, and the chain charges their plans. The
gain is judged for the first plan after the test, against the prices from before it.
"""

import argparse
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from benchmarks.chains import seed_range
from benchmarks.inputs import FIRST_WEEK, chain_inputs
from benchmarks.optimum import best_prices
from benchmarks.proposals import Proposal, propose, score
from pricecycle.experiments.enrolment import Enrolled, Enrolment, Part
from pricecycle.experiments.proposals import allocate, candidates, in_cells
from pricecycle.records.experiments import OWN_ARMS, Design, Terms
from pricecycle.records.inputs import Frame, Objective
from pricecycle.rules.files.forms import parse_rules
from pricecycle.simulation.categories import CHAINS
from pricecycle.simulation.chain import Chain
from pricecycle.store.experiments import Experiment
from qcasm.arrays import Floats

STEP, WEEKS, HORIZON = 0.1, 24, 6
RULES = {"horizon_weeks": HORIZON, "lead_weeks": 0}
SIZE = {"categories": 6, "stores": 6}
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
    after: Proposal
    earned: list[float]
    """In each half of the test, against holding the prices from before it, as a share of that."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.exploring", description=__doc__)
    parser.add_argument("--seeds", type=seed_range, default="0-2", help="Develop on 100 and up.")
    seeds = parser.parse_args().seeds
    print("| prices never moved | attainable | gained within that | in all | first half | second |")
    print("|---|" + "---:|" * 5)
    for name in ("neither", "margins-30"):
        settings = replace(CHAINS[name], **SIZE, **STILL)
        show(name, [from_still(Chain(settings, seed)) for seed in seeds])
    print(
        "\n| history misleads | before: promised | true | error | after: promised | true | error |"
    )
    print("|---|" + "---:|" * 6)
    for name in ("neither", "margins-30"):
        settings = replace(CHAINS[name], **SIZE, advertised=0.0)
        show(name, [from_misleading(Advertising(settings, seed)) for seed in seeds])


def show(name: str, draws: list[list[float]]) -> None:
    means = " | ".join(f"{share:+.1%}" for share in np.mean(draws, axis=0))
    print(f"| {name} | {means} |", flush=True)


def from_still(chain: Chain) -> list[float]:
    """The gain attainable within one step; the true gain of the plan after the test, cut to that
    range and as it is; and what the test itself earned."""
    price, trial = chain.regular_price, explore(chain)
    ends, plan = ((1 - STEP) * price, (1 + STEP) * price), trial.after.prices[:, -1]
    prices = price, best_prices(trial.chain, *ends), plan.clip(*ends), plan
    holding, *others = map(trial.chain.lasting_profit, prices)
    return [each / holding - 1 for each in others] + trial.earned


def from_misleading(chain: Chain) -> list[float]:
    """Before the test and after it: the promised gain, the true one, and the size of the error."""
    trial, figures = explore(chain), []
    for found in (score(chain, propose(chain, RULES)), score(trial.chain, trial.after)):
        figures += [found.promised, found.true_over_plan]
        figures.append(abs(found.promised - found.true_over_plan))
    return figures


def explore(chain: Chain) -> Trial:
    start, price = len(chain.weeks), chain.regular_price
    part, held, chain = enrol(chain), chain.copy(), chain.copy()
    changes = np.diff(part.allocation.members.sign, prepend=2).any(axis=0)
    for week in range(WEEKS):
        if changes[week]:
            made, plan = week, propose(chain, RULES, start, enrolled(part, chain, week)).prices
        chain.step(plan[:, min(week - made, HORIZON - 1)])
        held.step(price)
    # Only to know which prices chance set: the plan is judged without the test's last requests.
    learned = enrolled(part, chain, WEEKS)
    learned.step[:] = np.nan
    after = propose(chain, RULES, start, learned)
    return Trial(chain, after, list(profits(chain, start) / profits(held, start) - 1))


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
    weekly = ((past.price - chain.cost[:, None]) * past.mean_units).sum(axis=0)
    return weekly.reshape(2, -1).sum(axis=1)


if __name__ == "__main__":
    main()
