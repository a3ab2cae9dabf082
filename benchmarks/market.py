"""Next week's true profit in simulated markets, with the limits on step and drift lifted."""

import argparse
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from benchmarks.scoring import NO_LIMITS, NO_STEP_LIMIT, Verdict, judge
from pricecycle.demand.stages import DemandSettings
from pricecycle.simulation.market import MarketSettings, simulate_market
from pricecycle.simulation.responses import Shape

LEAST_WON, MOST_WORSE, MOST_MISS = 0.7, 0.05, 0.3
BASE = MarketSettings()
MARKETS = {
    "base": BASE,
    "iso-elastic, logit and reference curves": replace(BASE, shapes=BASE.shapes[:3]),
    "iso-elastic curves": replace(BASE, shapes=(Shape.ISO_ELASTIC,)),
    "logit curves": replace(BASE, shapes=(Shape.LOGIT,)),
    "reference-price curves": replace(BASE, shapes=(Shape.REFERENCE,)),
    "straight lines": replace(BASE, shapes=(Shape.LINEAR,)),
    "cliffs and saturation": replace(BASE, shapes=(Shape.THRESHOLD, Shape.SATURATING)),
    "list prices near the best": replace(BASE, well_priced=True),
    "the same, wide price moves": replace(BASE, well_priced=True, price_spread=0.16),
    "elasticity 1.3": replace(BASE, elasticity=1.3),
    "elasticity 3.5": replace(BASE, elasticity=3.5),
    "new prices every week": replace(BASE, price_weeks=1.0),
    "wide price moves": replace(BASE, price_spread=0.16),
    "strong seasons that prices follow": replace(BASE, season=0.5, seasonal_pricing=0.3),
    "twice the drift": replace(BASE, drift=0.05),
    "twice the noise": replace(BASE, noise=0.4),
    "4 units a week": replace(BASE, volume=4.0),
    "52 weeks": replace(BASE, weeks=52),
    "adverts not flagged": replace(BASE, flags_adverts=False),
    "80 SKUs at 5 locations": replace(BASE, skus=80, locations=5),
}
DEAF = replace(BASE, elasticity=0.0)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.market", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="two seeds of the base market")
    parser.add_argument("--drift", action="store_true", help="keep the default limit on drift")
    asked = parser.parse_args()
    quick, rule = asked.quick, NO_STEP_LIMIT if asked.drift else NO_LIMITS
    seeds = range(2 if quick else 5)
    print(f"Mean (and range) over {len(seeds)} seeds.\n")
    print(
        f"| market | gain won (≥ {LEAST_WON:.0%}) | SKUs over 2% worse (≤ {MOST_WORSE:.0%}) "
        f"| expected / true gain (1 ± {MOST_MISS}) | 80% interval held it | targets met |"
    )
    print("|---|---:|---:|---:|---:|---:|")
    for name, market in list(MARKETS.items())[: 1 if quick else None]:
        print(row(name, verdicts(market, DemandSettings(), seeds, rule)), flush=True)
    for name, settings in {
        "base, caution = 0": DemandSettings(caution=0.0),
        'base, demand = "paper"': DemandSettings("paper"),
    }.items():
        print(row(name, verdicts(BASE, settings, seeds, rule)))
    print("\nWhere sales ignore price, a rise pays by its margin alone, and a cut only loses.\n")
    print("| model | true gain | expected gain | expected / true | SKUs over 2% worse | warned |")
    print("|---|---:|---:|---:|---:|---:|")
    for model in ("adjusted", "paper"):
        print(deaf_row(model, verdicts(DEAF, DemandSettings(model), seeds, rule)))


def verdicts(
    market: MarketSettings,
    settings: DemandSettings,
    seeds: Iterable[int],
    rule: dict = NO_STEP_LIMIT,
) -> list[Verdict]:
    return [
        judge(simulate_market(market, seed), settings, market.locations, rule) for seed in seeds
    ]


def row(name: str, found: list[Verdict]) -> str:
    won = np.array([v.true_gain / v.attainable for v in found])
    worse = np.array([v.worse for v in found])
    promised = np.array([v.expected_gain / v.true_over_regular for v in found])
    held = sum(abs(v.expected_gain - v.true_over_regular) <= 1.2816 * v.deviation for v in found)
    met = (won >= LEAST_WON) & (worse <= MOST_WORSE) & (np.abs(promised - 1) <= MOST_MISS)
    return (
        f"| {name} | {spread(won, '.0%')} | {spread(worse, '.1%')} | {spread(promised, '.2f')} "
        f"| {held} of {len(found)} | {met.sum()} of {len(found)} |"
    )


def deaf_row(name: str, found: list[Verdict]) -> str:
    true = np.array([v.true_over_regular / v.baseline for v in found])
    expected = np.array([v.expected_gain / v.baseline for v in found])
    worse = np.array([v.worse for v in found])
    return (
        f"| {name} | {true.mean():+.1%} | {expected.mean():+.1%} "
        f"| {spread(expected / true, '.2f')} | {spread(worse, '.1%')} "
        f"| {sum(bool(v.warnings) for v in found)} of {len(found)} |"
    )


def spread(values: np.ndarray, style: str) -> str:
    return f"{values.mean():{style}} ({values.min():{style}} to {values.max():{style}})"


if __name__ == "__main__":
    main()
