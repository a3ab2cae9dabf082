"""`plan_prices` with nests against SCIP, and on a large group."""

import argparse
from functools import partial
from itertools import pairwise

import numpy as np

import qcasm
from benchmarks.plan_peers import audit, scip
from benchmarks.timing import timed, verdict

KINDS = ("ranges", "steps and links", "stock")
SHORTFALL, SPEED = 1e-3, 100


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
    parser.add_argument("--seconds", type=float, default=20, help="SCIP's limit for each case")
    parser.add_argument("--seed", type=int, default=10_000)
    arguments = parser.parse_args()
    qcasm.plan_prices(draw_group(3, 2, 0, "stock"))
    print("| SKUs x 13 weeks | limits | shortfall | proven gap | SCIP's gap | ms | x SCIP |")
    print(f"|---:|---|{'---:|' * 5}")
    shortfalls, ratios = [], []
    for skus, kind in ((skus, kind) for skus in (5, 12, 30) for kind in KINDS):
        problem = draw_group(skus, 13, arguments.seed, kind)
        plan, seconds = _solve(problem)
        peer = scip(problem, seconds=arguments.seconds)
        if plan.bound < peer.objective - 1e-5 * plan.objective:
            raise SystemExit(f"{problem.name}: the bound lies below SCIP's plan")
        shortfalls.append(peer.objective / plan.objective - 1)
        ratios.append(peer.seconds / seconds)
        print(
            f"| {skus} | {kind} | {shortfalls[-1]:.1e} | {plan.gap:.1e} "
            f"| {1 - peer.objective / peer.bound:.1e} | {seconds * 1e3:.0f} | {ratios[-1]:,.0f} |",
            flush=True,
        )
    worst, ratio = max(shortfalls), np.median(ratios)
    met = verdict(worst <= SHORTFALL and ratio >= SPEED)
    print(f"\nWorst shortfall {worst:.1e}, median {ratio:,.0f}x: {met}")
    for kind in KINDS:
        plan, seconds = _solve(draw_group(1000, 13, arguments.seed, kind))
        print(f"1,000 SKUs, {kind}: {seconds:.1f} s, proven gap {plan.gap:.1e}")


def _solve(problem: qcasm.PricingProblem) -> tuple[qcasm.Plan, float]:
    plan, seconds = timed(partial(qcasm.plan_prices, problem))
    objective, breach = audit(problem, plan.prices, plan.orders)
    if breach > 1e-8 or abs(objective - plan.objective) > 1e-8 * abs(objective):
        raise SystemExit(f"{problem.name}: the plan fails its audit")
    return plan, seconds


if __name__ == "__main__":
    main()
