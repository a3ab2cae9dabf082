"""Simulated chains that are repriced every week, and learn from the prices that they charged."""

from dataclasses import dataclass

import numpy as np

from benchmarks.chains import chain_parser, chosen
from benchmarks.proposals import propose
from pricecycle.simulation.chain import Chain, Week

SETTLED = 4
"""Prices should rest from the fifth week."""


@dataclass(frozen=True)
class Course:
    """One entry for each week."""

    profit: np.ndarray
    holding: np.ndarray
    """Of a twin that holds its regular prices, and meets the same deals and luck."""
    lasting: np.ndarray
    """The true lasting gain of that week's regular prices."""
    changed: np.ndarray
    """The share of series whose regular price changed."""
    moved: np.ndarray
    """(weeks, series): the log of the regular price over the first one."""


def main() -> None:
    parser = chain_parser("weekly", __doc__)
    parser.add_argument("--weeks", type=int, default=26)
    parser.add_argument("--no-deals", action="store_true", help="the chain stops its own deals")
    parser.add_argument("--each", action="store_true", help="also each seed's weeks")
    arguments = parser.parse_args()
    print(
        "| market | profit over holding (worst seed) | lasting gain, week 5 | last week "
        "| series changed from week 5, mean | worst week | mean move, week 5 | halfway | last week "
        "| largest move |"
    )
    print("|---|" + "---:|" * 9)
    for name, settings in chosen(arguments):
        courses = []
        for seed in arguments.seeds:
            chain = Chain(settings, seed)
            chain = chain.without_deals() if arguments.no_deals else chain
            courses.append(reprice_weekly(chain, arguments.weeks, arguments.rules))
            if arguments.each:
                print("  lasting gain, %:", np.round(100 * courses[-1].lasting, 1).tolist())
                print("  changed, %:", np.rint(100 * courses[-1].changed).astype(int).tolist())
        print(row(name, courses), flush=True)


def reprice_weekly(chain: Chain, weeks: int, rules: dict) -> Course:
    """Each run's first week is charged as the regular price. The chain's deals, which no run is
    told of in advance, come on top."""
    twin, start, since, rows = chain.copy(), chain.regular_price, len(chain.weeks), []
    for _ in range(weeks):
        before, prices = (
            chain.regular_price,
            propose(chain, rules, approved_from=since).prices[:, 0],
        )
        lasting = chain.lasting_profit(prices) / chain.lasting_profit(start) - 1
        earned, held = profit(chain, chain.step(prices)), profit(twin, twin.step(start))
        changed = np.mean(np.abs(prices - before) >= 0.005)
        rows.append((earned, held, lasting, changed, np.log(prices / start)))
    return Course(*map(np.array, zip(*rows, strict=True)))


def profit(chain: Chain, week: Week) -> float:
    return float((week.price - chain.cost) @ week.mean_units)


def row(name: str, courses: list[Course]) -> str:
    gain = np.array([each.profit.sum() / each.holding.sum() - 1 for each in courses])
    lasting = np.mean([each.lasting for each in courses], axis=0)
    changed = np.array([each.changed[SETTLED:] for each in courses])
    moved = np.mean([np.abs(each.moved).mean(axis=1) for each in courses], axis=0)
    largest = max(np.abs(np.expm1(each.moved)).max() for each in courses)
    return (
        f"| {name} | {gain.mean():+.1%} ({gain.min():+.1%}) | {lasting[SETTLED]:+.1%} "
        f"| {lasting[-1]:+.1%} | {changed.mean():.1%} | {changed.max():.1%} | {moved[SETTLED]:.1%} "
        f"| {moved[len(moved) // 2]:.1%} | {moved[-1]:.1%} | {largest:.0%} |"
    )


if __name__ == "__main__":
    main()
