"""`plan_prices` against SCIP, its proven gaps, and how its time and memory grow."""

import argparse
import tracemalloc
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

import qcasm
from benchmarks.plan_cases import Case, fresh_case, reference_cases
from benchmarks.plan_peers import audit, scip
from benchmarks.timing import timed, verdict

TARGETS = {
    # the largest shortfall, and the least median ratio of times
    "one SKU with stock": (1e-4, 1000),
    "one SKU, step limit": (1e-4, 100),
    "linked SKUs": (1e-3, 20),
}
SHAPES = {
    # fresh cases: how to draw them, and how many
    "1 x 13": (partial(fresh_case, 1, 13), 500),
    "1 x 52": (partial(fresh_case, 1, 52), 500),
    "1 x 26, no season": (partial(fresh_case, 1, 26, flat=True), 500),
    "1 x 13, step limit": (partial(fresh_case, 1, 13, step=True), 500),
    "3 x 13, linked": (partial(fresh_case, 3, 13), 200),
    "10 x 13, linked": (partial(fresh_case, 10, 13), 40),
}


class Run(NamedTuple):
    name: str
    plan: qcasm.Plan
    seconds: float


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.plans", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a fifth of the cases, and no large")
    parser.add_argument("--fresh", action="store_true", help="race on fresh cases instead")
    arguments = parser.parse_args()
    cases = reference_cases()
    qcasm.plan_prices(cases[0].problem)
    if arguments.fresh:
        cases = [draw(seed) for draw, _ in SHAPES.values() for seed in range(10_000, 10_008)]
    thin = 5 if arguments.quick else 1
    race(cases[::thin])
    prove(thin)
    lengths = (13, 26, 52, 130)
    shapes = [(1, weeks, step, 50 // thin) for step in (False, True) for weeks in lengths]
    shapes += [(10, weeks, False, 3) for weeks in lengths]
    grow(shapes if arguments.quick else [*shapes, (100, 13, False, 3), (1000, 13, False, 1)])


def solve(case: Case) -> Run:
    """A plan that passed its audit. A quick solve is repeated, as one is too short to time."""
    call = partial(qcasm.plan_prices, case.problem)
    plan, seconds = timed(call)
    if seconds < 1e-3:
        _, seconds = timed(call, 10)
    if not plan.prices:
        raise SystemExit(f"{case.problem.name}: {plan.status}, though it has a plan")
    objective, breach = audit(case.problem, plan.prices, plan.orders)
    if breach > 1e-8 or abs(objective - plan.objective) > 1e-8 * abs(objective):
        raise SystemExit(f"{case.problem.name}: the plan fails its audit")
    return Run(case.problem.name, plan, seconds)


def race(cases: Sequence[Case]) -> None:
    _header(
        "work | cases | worst shortfall | median ms | SCIP ms | x SCIP, median | x SCIP, least "
        "| worst proven gap | slowest case | target | result"
    )
    for kind, (tolerance, speed) in TARGETS.items():
        chosen = [case for case in cases if case.kind == kind]
        runs, peers = zip(*((solve(case), scip(case.problem)) for case in chosen), strict=True)
        best = np.maximum([peer.objective for peer in peers], [case.best_known for case in chosen])
        ours, bounds = np.transpose([(run.plan.objective, run.plan.bound) for run in runs])
        if np.any(bounds < best - 1e-5 * ours):
            raise SystemExit(f"{kind}: a bound lies below a known plan")
        shortfall = np.max(best / ours - 1)
        seconds, theirs = (np.array([each.seconds for each in side]) for side in (runs, peers))
        ratio, slowest = theirs / seconds, runs[seconds.argmax()]
        print(
            f"| {kind} | {len(runs)} | {shortfall:.1e} | {np.median(seconds) * 1e3:.3f} "
            f"| {np.median(theirs) * 1e3:,.0f} | {np.median(ratio):,.0f} | {ratio.min():,.0f} "
            f"| {max(run.plan.gap for run in runs):.1e} "
            f"| {slowest.name}, {slowest.seconds * 1e3:,.1f} ms | {tolerance:.0e}, {speed:,}x "
            f"| {verdict(shortfall <= tolerance and np.median(ratio) >= speed)} |",
            flush=True,
        )


def prove(thin: int) -> None:
    _header(
        "fresh cases, SKUs x weeks | cases | gap ≤ 1e-4 | gap ≤ 1e-3 | worst gap | median ms "
        "| slowest ms"
    )
    for shape, (draw, count) in SHAPES.items():
        runs = [solve(draw(seed)) for seed in range(10_000, 10_000 + count // thin)]
        gaps, ms = np.transpose([(run.plan.gap, run.seconds * 1e3) for run in runs])
        print(
            f"| {shape} | {len(runs)} | {np.sum(gaps <= 1e-4)} | {np.sum(gaps <= 1e-3)} "
            f"| {gaps.max():.1e} | {np.median(ms):.3f} | {ms.max():,.1f} |",
            flush=True,
        )


def grow(shapes: Sequence[tuple[int, int, bool, int]]) -> None:
    _header("SKUs x weeks | cases | median ms | slowest ms | worst gap | MB, one node | MB, all")
    for skus, weeks, step, count in shapes:
        cases = [fresh_case(skus, weeks, seed, step) for seed in range(count)]
        runs = [solve(case) for case in cases]
        ms = np.array([run.seconds * 1e3 for run in runs])
        print(
            f"| {skus:,} x {weeks}{', step limit' * step} | {count} | {np.median(ms):,.2f} "
            f"| {ms.max():,.1f} | {max(run.plan.gap for run in runs):.1e} "
            f"| {_megabytes(cases[0], 1):.2f} | {_megabytes(cases[0], None):.2f} |",
            flush=True,
        )


def _megabytes(case: Case, max_nodes: int | None) -> float:
    """The peak that a solve allocates. Room for all nodes is taken at once, so any gap will do."""
    tracemalloc.start()
    qcasm.plan_prices(case.problem, gap=0.5, max_nodes=max_nodes)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _header(columns: str) -> None:
    print(f"\n| {columns} |\n|---|{'---:|' * columns.count('|')}")


if __name__ == "__main__":
    main()
