"""`plan_prices` with nests against SCIP, and on a large group."""

import argparse
from functools import partial
from itertools import pairwise, product
from operator import attrgetter

import numpy as np

import qcasm
from benchmarks.group_peer import climb, prove
from benchmarks.plan_peers import Answer, audit
from benchmarks.timing import timed, verdict

KINDS = ("ranges", "steps and links", "stock")
SHORTFALL, SPEED = 1e-3, 100
LARGE = 1000
"""From so many SKUs on, SCIP is not asked."""


def draw_group(skus: int, weeks: int, seed: int, kind: str) -> qcasm.PricingProblem:
    """Curves of constant elasticity in four pieces, in a nest of all and one of their brand."""
    rng = np.random.default_rng([skus, weeks, seed, KINDS.index(kind)])
    items = [_draw_item(rng, str(number), weeks, kind) for number in range(skus)]
    size = {item.id: float(item.curve.demand(item.price_before)) for item in items}
    nests = []
    for members, kept in [(items, 0.4), *((items[brand::3], 0.2) for brand in range(3))]:
        total = sum(size[item.id] for item in members)
        if len(members) > 1:
            takes = {item.id: size[item.id] / total for item in members}
            gives = {name: kept * rng.uniform(0.6, 1.2) / (1 - takes[name]) for name in takes}
            nests.append(qcasm.Nest(gives, takes))
    ladder = sorted(items[:3], key=lambda item: item.price_before)
    links = [
        qcasm.Link(above.id, below.id, 0.9 * (above.price_before - below.price_before))
        for below, above in pairwise(ladder)
        if kind == "steps and links"
    ]
    return qcasm.PricingProblem(items, links, f"{kind}-{skus}x{weeks}#{seed}", nests)


def _draw_item(rng: np.random.Generator, name: str, weeks: int, kind: str) -> qcasm.Item:
    today, units = rng.uniform(2, 6), rng.lognormal(4, 0.5)
    knots = np.linspace(0.8, 1.25, 5)
    curve = qcasm.Curve(today * knots, units * knots ** -rng.uniform(2.5, 4.5))
    season = 1 + 0.2 * np.sin(2 * np.pi * (np.arange(weeks) / 26 + rng.random()))
    short = kind == "stock" and rng.random() < 0.4
    return qcasm.Item(
        name,
        curve,
        season,
        *(today * knots[[0, -1]]),
        cost=today * rng.uniform(0.35, 0.6),
        stock=units * season.sum() * rng.uniform(0.85, 1.1) if short else None,
        price_before=today,
        steps=qcasm.Steps(up_ratio=0.05, down_ratio=0.05) if kind == "steps and links" else None,
        caution=units * rng.uniform(0, 0.05),
        reference=today,
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.groups", description=__doc__)
    parser.add_argument("skus", type=int, nargs="*", default=[5, 12, 30, LARGE])
    parser.add_argument("--seconds", type=float, default=20, help="SCIP's limit for each case")
    parser.add_argument("--seed", type=int, default=10_000)
    arguments = parser.parse_args()
    qcasm.plan_prices(draw_group(3, 2, 0, "stock"))
    print("| SKUs x weeks | limits | short of SCIP | proven gap | ms | SCIP, s | x SCIP |")
    print(f"|---:|---|{'---:|' * 5}")
    figures = []
    for skus, kind in product(arguments.skus, KINDS):
        problem = draw_group(skus, 13, arguments.seed, kind)
        peer = _best_climb(problem, arguments.seconds) if skus < LARGE else None
        figures += _compare(problem, kind, peer)
    if figures:
        worst, ratio = max(short for short, _ in figures), np.median([x for _, x in figures])
        met = verdict(worst <= SHORTFALL and ratio >= SPEED)
        print(f"\nWorst shortfall {worst:.1e}, median {ratio:,.0f}x: {met}\n")
    for kind in KINDS if min(arguments.skus) <= 5 else ():
        problem = draw_group(5, 1, arguments.seed, kind)
        peer = prove(problem, SHORTFALL, arguments.seconds)
        _compare(problem, f"{kind}; SCIP's own gap {1 - peer.objective / peer.bound:.0e}", peer)


def _best_climb(problem: qcasm.PricingProblem, seconds: float) -> Answer:
    """From the highest prices, and then from today's. Its time is that of the better one alone."""
    answers: list[Answer] = []
    for start in (attrgetter("high"), attrgetter("price_before")):
        left = seconds - sum(answer.seconds for answer in answers)
        answers.append(climb(problem, {item.id: start(item) for item in problem.items}, left))
    return max(answers)


def _compare(
    problem: qcasm.PricingProblem, limits: str, peer: Answer | None
) -> list[tuple[float, float]]:
    """Prints a row, and returns its shortfall and ratio of times if there is a peer."""
    plan, seconds = _solve(problem)
    figures, cells = [], ["", "", ""]
    if peer:
        if plan.bound < peer.objective - 1e-5 * plan.objective:
            raise SystemExit(f"{problem.name}: the bound lies below SCIP's plan")
        figures = [(peer.objective / plan.objective - 1, peer.seconds / seconds)]
        cells = [f"{figures[0][0]:.1e}", f"{peer.seconds:.1f}", f"{figures[0][1]:,.0f}"]
    print(
        f"| {len(problem.items):,} x {problem.weeks} | {limits} | {cells[0]} | {plan.gap:.1e} "
        f"| {seconds * 1e3:,.0f} | {cells[1]} | {cells[2]} |",
        flush=True,
    )
    return figures


def _solve(problem: qcasm.PricingProblem) -> tuple[qcasm.Plan, float]:
    plan, seconds = timed(partial(qcasm.plan_prices, problem))
    objective, breach = audit(problem, plan.prices, plan.orders)
    if breach > 1e-8 or abs(objective - plan.objective) > 1e-8 * abs(objective):
        raise SystemExit(f"{problem.name}: the plan fails its audit")
    return plan, seconds


if __name__ == "__main__":
    main()
