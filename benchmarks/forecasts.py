"""Held-out error and interval coverage beside the peers, and series learned per core-second."""

import argparse
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.forecast_peers import log_log, pooled_lightgbm
from benchmarks.inputs import market_inputs
from benchmarks.sales_files import FILES, read_file
from benchmarks.timing import verdict
from pricecycle.demand import stages
from pricecycle.demand.forecast.holdout import Trials, last_folds
from pricecycle.demand.forecast.prediction import Prediction
from pricecycle.demand.stages import DemandSettings
from pricecycle.records.inputs import Frame, History, Series
from pricecycle.simulation.market import MarketSettings, simulate_market

Sales = tuple[Series, History, Frame]

HELD_OUT, AHEAD = 16, 4
COVERAGE = (0.72, 0.88)
STATED = {"tech-gadget": 0.498, "orange-juice": 0.443}
"""Earlier results of other models, which count as one more peer."""
SMOOTH = {"volume": 5000.0, "noise": 0.04, "drift": 0.008, "season": 0.6, "sold_out": 0.0}
MARKETS = {
    "simulated: base": MarketSettings(),
    "simulated: smooth, seasonal, 3 years": MarketSettings(weeks=156, **SMOOTH),
    "simulated: smooth, seasonal, 2 years": MarketSettings(weeks=104, **SMOOTH),
    "simulated: smooth, a season for each SKU": MarketSettings(weeks=156, categories=400, **SMOOTH),
}
BATCH_SIZE = 250


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.forecasts", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="tech-gadget only")
    quick = parser.parse_args().quick
    sources: dict[str, Callable[[], Sales]] = {name: partial(read_file, name) for name in FILES}
    sources |= {name: partial(simulated, market) for name, market in MARKETS.items()}
    print(
        "| sales | weeks held out | WAPE | median of 8 weeks | log-log | pooled LightGBM "
        "| below every peer | bias of the mean | in the 80% interval | 72 to 88% |"
    )
    print("|---|" + "---:|" * 5 + "---|---:|---:|---|")
    for name, load in list(sources.items())[: 1 if quick else None]:
        print(row(name, load()), flush=True)
    print("\n| model | series per core-second | ms a series |\n|---|---:|---:|")
    sales = simulated(MarketSettings(skus=500 if quick else 4000))
    for model in ("adjusted", "paper"):
        rate = series_per_second(sales, DemandSettings(model))
        print(f"| {model} | {rate:,.0f} | {1000 / rate:.2f} |")


def simulated(market: MarketSettings) -> Sales:
    series, history, frame = market_inputs(simulate_market(market, seed=0))
    if market.categories == market.skus:
        series = series.replace(category=np.full(len(series), "", dtype=object))
    return series, history, frame


def held_out(sales: Sales) -> tuple[Trials, Prediction]:
    series, history, frame = sales
    settings, found = DemandSettings(), []
    for fold in last_folds(frame.history_weeks, HELD_OUT, AHEAD):
        pool = stages.pool([stages.summarise(*fold.earlier(*sales), settings)], frame, settings)
        trials, draft = fold.trials(series, history, pool, frame, settings)
        found.append((trials.take(trials.counted), draft.answers().take(trials.counted)))
    trials, answers = zip(*found, strict=True)
    return Trials.concatenate(trials), Prediction.concatenate(answers)


def row(name: str, sales: Sales) -> str:
    series, history, frame = sales
    folds = last_folds(frame.history_weeks, HELD_OUT, AHEAD)
    trials, answers = held_out(sales)
    sold = trials.sold
    forecasts = [answers.units, trials.naive]
    for peer in (log_log, pooled_lightgbm):
        weeks = np.hstack([peer(series, history, fold) for fold in folds])
        forecasts.append(weeks[trials.row, trials.week - folds[0].start])
    ours, *peers = (np.abs(forecast - sold).sum() / sold.sum() for forecast in forecasts)
    covered = np.mean((answers.units_low <= sold) & (sold <= answers.units_high))
    return (
        f"| {name} | {len(trials):,} | {ours:.3f} | {' | '.join(f'{p:.3f}' for p in peers)} "
        f"| {verdict(ours < min(*peers, STATED.get(name, np.inf)))} "
        f"| {answers.units_mean.sum() / sold.sum() - 1:+.1%} "
        f"| {covered:.1%} | {verdict(COVERAGE[0] <= covered <= COVERAGE[1])} |"
    )


def series_per_second(sales: Sales, settings: DemandSettings) -> float:
    """Summarise, pool and fit, in batches as a run cuts them. Kernels are loaded beforehand."""
    series, history, frame = sales
    cuts = [slice(start, start + BATCH_SIZE) for start in range(0, len(series), BATCH_SIZE)]

    def seconds(cuts: list[slice]) -> float:
        batches, start = [(series.take(c), history.take(c)) for c in cuts], time.process_time()
        summaries = (stages.summarise(*batch, frame, settings) for batch in batches)
        pool = stages.pool(summaries, frame, settings)
        for batch in batches:
            stages.fit(*batch, pool, frame, settings)
        return time.process_time() - start

    seconds(cuts[:1])
    return len(series) / seconds(cuts)


if __name__ == "__main__":
    main()
