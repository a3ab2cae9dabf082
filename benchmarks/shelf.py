"""Shelf prices against an integer program in HiGHS, against rounding, and in a whole run."""

import argparse
import math
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import shelf_cases as cases
from benchmarks.shelf_peer import Program
from benchmarks.shelf_rounding import round_and_repair
from benchmarks.timing import timed, verdict
from pricecycle.cycle.runners.embedded import run_cycle
from pricecycle.cycle.units.start import RunRequest
from pricecycle.pricing.stage import solve
from pricecycle.records.plans import UNKNOWN_GAP
from pricecycle.rules.files.forms import parse_rules
from pricecycle.store.schema import open_store
from qcasm import shelf

PEER_SECONDS = 5.0
ZONE_GAP, ZONE_SECONDS = 5e-3, 20.0


class CaseSet(NamedTuple):
    name: str
    problems: Iterator[shelf.ShelfProblem]
    count: int
    gap: float
    speedup: int


class Race(NamedTuple):
    ours: float
    peer: float
    """CPU seconds, like `ours`."""
    finished: bool
    shortfall: float
    """Below the best plan that HiGHS found. This and the next are shares of our objective."""
    proven: float
    """Below the lower of the two solvers' bounds."""
    over_rounding: float
    """NaN where rounding could not be repaired."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.shelf", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a quarter of the cases")
    parser.add_argument("--seed", type=int, default=1, help="draws the cases")
    parser.add_argument("--unequal", action="store_true", help="only zones of unequal prices")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        gadgets, juice = (cases.fit_shop(one, Path(folder)) for one in (cases.GADGETS, cases.JUICE))
        rng = partial(np.random.default_rng, options.seed)
        unequal_zones(juice, rng(), 24 >> 2 * options.quick)
        if options.unequal:
            return
        print()
        kinds = [
            CaseSet("one SKU, tech-gadget", cases.single_skus(gadgets, rng()), 20, 1e-4, 100),
            CaseSet("one SKU, orange-juice", cases.single_skus(juice, rng()), 32, 1e-4, 100),
            CaseSet("linked, tech-gadget", cases.linked_bundles(gadgets, rng()), 8, 5e-3, 10),
            CaseSet("linked, orange-juice", cases.linked_bundles(juice, rng()), 12, 5e-3, 10),
            CaseSet("zone, orange-juice", cases.zones(juice, rng()), 16, 5e-3, 10),
        ]
        races = [
            [race(one, kind.gap) for one in islice(kind.problems, kind.count >> 2 * options.quick)]
            for kind in kinds
        ]
        against_highs(kinds, races)
        print()
        against_rounding(kinds, races)
        print()
        catalogues([gadgets, juice], 1 if options.quick else 3)


def race(problem: shelf.ShelfProblem, gap: float) -> Race:
    """HiGHS is timed to the target's gap. If that proves too little, it then looks closer."""
    plan = shelf.plan_shelf(problem)
    ours = least_seconds(partial(shelf.plan_shelf, problem), 3)
    program = Program(problem)
    objective = program.score([item.prices for item in plan.items])
    answers = [program.solve(gap, PEER_SECONDS)]
    finished = answers[0].bound - answers[0].objective <= 1.01 * gap * abs(plan.objective)
    if finished and answers[0].bound - objective > gap * abs(plan.objective):
        answers.append(program.solve(gap / 10, PEER_SECONDS))
    if objective == -math.inf:  # it misses stock, which every case can meet
        return Race(ours, answers[0].seconds, finished, math.inf, math.inf, math.nan)
    best = max(answer.objective for answer in answers)
    bound = min(plan.bound, *(answer.bound for answer in answers))
    rounded = round_and_repair(problem)
    gains = (
        best - objective,
        bound - objective,
        math.nan if rounded is None else objective - rounded,
    )
    return Race(ours, answers[0].seconds, finished, *(gain / abs(plan.objective) for gain in gains))


def against_highs(kinds: list[CaseSet], races: list[list[Race]]) -> None:
    print(
        "| cases | worst shortfall | proven within target | median ms | slowest ms | HiGHS ms "
        "| HiGHS out of time | median ratio | target | |"
    )
    print("|---|" + "---:|" * 7 + "---|---|")
    for kind, own in zip(kinds, races, strict=True):
        ours, peer, finished, shortfall, proven, _ = np.transpose(own)
        worst, ratio = max(shortfall.max(), 0.0), np.median(peer / ours)
        said = verdict(met := worst <= kind.gap and ratio >= kind.speedup)
        if met and (unproven := np.sum(proven > kind.gap)):
            said += f", {unproven} unproven"
        print(
            f"| {len(own)} x {kind.name} | {worst:.4%} | {np.sum(proven <= kind.gap)} "
            f"| {np.median(ours) * 1e3:.1f} | {ours.max() * 1e3:.0f} "
            f"| {np.median(peer) * 1e3:,.0f} | {np.sum(finished == 0)} | {ratio:,.0f}x "
            f"| {kind.gap:.2%}, {kind.speedup}x "
            f"| {said} |"
        )


def against_rounding(kinds: list[CaseSet], races: list[list[Race]]) -> None:
    print("| cases | earned over rounding: median | mean | most | rounding misses stock |")
    print("|---|" + "---:|" * 4)
    for kind, own in zip(kinds, races, strict=True):
        gains = np.array([one.over_rounding for one in own])
        figures = (f"{sum_up(gains):.2%}" for sum_up in (np.nanmedian, np.nanmean, np.nanmax))
        print(f"| {len(own)} x {kind.name} | {' | '.join(figures)} | {np.isnan(gains).sum()} |")


def unequal_zones(shop: cases.Shop, rng: np.random.Generator, count: int) -> None:
    """Zones as the product plans them. HiGHS can take on only the small ones."""
    print(
        "| cases | one price at once | with our bound | median ms | median shortfall "
        "| worst shortfall | within 0.5% of HiGHS's bound | HiGHS ms |"
    )
    print("|---|" + "---:|" * 7)
    for least, most, raced in ((2, 4, True), (5, 40, False)):
        zones = list(islice(cases.unequal_zones(shop, rng, least, most), count))
        cases.plan_zone(shop, zones[0])  # loads the kernels
        results = [timed(partial(cases.plan_zone, shop, rows)) for rows in zones]
        plans = [plan for (plan, _), _ in results]
        at_once = sum(len({prices[0] for prices in plan.prices}) == 1 for plan in plans)
        figures = [at_once, sum(plan.gap < UNKNOWN_GAP for plan in plans)]
        figures.append(f"{np.median([seconds for _, seconds in results]) * 1e3:.0f}")
        if raced:
            races = [race_zone(plan.prices, problem) for (plan, problem), _ in results]
            short, open_gap, peer = np.transpose(races)
            figures += [f"{np.median(short):.2%}", f"{short.max():.2%}"]
            figures += [np.sum(open_gap <= ZONE_GAP), f"{np.median(peer) * 1e3:,.0f}"]
        else:
            figures += [""] * 4
        print(f"| {count} x {least} to {most} stores | {' | '.join(map(str, figures))} |")


def race_zone(prices: list[list[int]], problem: shelf.ShelfProblem) -> tuple[float, float, float]:
    """The shares by which the prices fall below HiGHS's plan and its bound, and its CPU seconds."""
    program = Program(problem)
    objective = program.score(list(np.array(prices)))
    assert objective > -math.inf, "HiGHS's model does not allow our prices"
    best, bound, seconds = program.solve(ZONE_GAP / 10, ZONE_SECONDS)
    return (
        max(best - objective, 0.0) / abs(objective),
        (bound - objective) / abs(objective),
        seconds,
    )


def catalogues(shops: list[cases.Shop], repeats: int) -> None:
    print("| ms a series | no rules | shelf rules | ratio | target | |")
    print("|---|---:|---:|---:|---:|---|")
    for shop in shops:
        engine, count = open_store(shop.url), len(shop.series)
        typical = [shop.source.shelf_rule, {"name": "margin", "min_margin": "10%"}]
        both = [parse_rules({"rule": rules}) for rules in ([], typical)]
        runs = [partial(run_cycle, engine, RunRequest(250, one), processes=1) for one in both]
        solves = [partial(solve, shop.series, shop.fits, shop.frame, one) for one in both]
        for name, calls in (("whole run", runs), ("solve stage alone", solves)):
            plain, ruled = (least_seconds(call, repeats + 1) / count * 1e3 for call in calls)
            said = f"2x | {verdict(ruled <= 2 * plain)}" if calls is runs else " |"
            print(
                f"| {shop.source.name}, {name} | {plain:.2f} | {ruled:.2f} "
                f"| {ruled / plain:.1f}x | {said} |"
            )
        engine.dispose()


def least_seconds(call: Callable[[], object], repeats: int) -> float:
    """The CPU time of the fastest of some calls."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    return min(seconds)


if __name__ == "__main__":
    main()
