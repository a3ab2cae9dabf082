"""`plan_prices` with nests against SCIP, and on large groups."""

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
PARTS = ("race", "proofs", "fresh")
FRESH = {5: 40, 12: 40, 30: 40, 1000: 3, 5000: 1}
"""SKUs, and the cases of each kind."""
_NO_TIME = 0.01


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
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--skus", type=int, nargs="+", default=[5, 12, 30], help="against SCIP")
    parser.add_argument("--seconds", type=float, default=20, help="SCIP's limit for each case")
    parser.add_argument("--seed", type=int, default=10_000)
    asked = parser.parse_args()
    qcasm.plan_prices(draw_group(3, 2, 0, "stock"))
    if "race" in asked.parts:
        race(asked.skus, asked.seed, asked.seconds)
    if "proofs" in asked.parts:
        proofs(asked.seed, asked.seconds)
    if "fresh" in asked.parts:
        fresh(asked.seed)


def race(sizes: list[int], seed: int, seconds: float) -> None:
    print("| SKUs x 13 weeks | limits | short of SCIP | proven gap | ms | SCIP, s | x SCIP |")
    print(f"|---:|---|{'---:|' * 5}")
    shorts, ratios = [], []
    for skus, kind in product(sizes, KINDS):
        problem = draw_group(skus, 13, seed, kind)
        (peer, was_cut), (plan, spent) = _best_climb(problem, seconds), _solve(problem)
        shorts.append(_shortfall(problem, plan, peer))
        ratios.append(peer.seconds / spent)
        print(
            f"| {skus} | {kind} | {shorts[-1]:.1e} | {plan.gap:.1e} | {spent * 1e3:,.0f} "
            f"| {peer.seconds:.1f}{', out of time' * was_cut} | {ratios[-1]:,.0f} |",
            flush=True,
        )
    met = verdict(max(shorts) <= SHORTFALL and np.median(ratios) >= SPEED)
    print(f"\nWorst shortfall {max(shorts):.1e}, median {np.median(ratios):,.0f}x: {met}\n")


def proofs(seed: int, seconds: float) -> None:
    """SCIP on the whole nonconvex problem, at a size for which it has a bound."""
    print("| 5 SKUs x 1 week | short of SCIP | proven gap | ms | SCIP's gap | SCIP, s |")
    print(f"|---|{'---:|' * 5}")
    for kind in KINDS:
        problem = draw_group(5, 1, seed, kind)
        peer, (plan, spent) = prove(problem, SHORTFALL, seconds), _solve(problem)
        print(
            f"| {kind} | {_shortfall(problem, plan, peer):.1e} | {plan.gap:.1e} "
            f"| {spent * 1e3:,.0f} | {1 - peer.objective / peer.bound:.1e} | {peer.seconds:.1f} |",
            flush=True,
        )


def fresh(seed: int) -> None:
    """A proven gap bounds the shortfall against any solver."""
    print(
        "\n| SKUs x 13 weeks | limits | cases | gap ≤ 1e-3 | worst gap | median ms | slowest ms |"
    )
    print(f"|---:|---|{'---:|' * 5}")
    for (skus, cases), kind in product(FRESH.items(), KINDS):
        solved = (_solve(draw_group(skus, 13, seed + 1 + n, kind)) for n in range(cases))
        gaps, ms = np.array([(plan.gap, spent * 1e3) for plan, spent in solved]).T
        print(
            f"| {skus:,} | {kind} | {cases} | {(gaps <= SHORTFALL).sum()} | {gaps.max():.1e} "
            f"| {np.median(ms):,.0f} | {ms.max():,.0f} |",
            flush=True,
        )


def _best_climb(problem: qcasm.PricingProblem, seconds: float) -> tuple[Answer, bool]:
    """From the highest prices, and then from today's. Its time is that of the better one alone.

    Also whether the limit ended that one.
    """
    climbs, left = [], seconds
    for start in (attrgetter("high"), attrgetter("price_before")):
        answer = climb(problem, {item.id: start(item) for item in problem.items}, left)
        left -= answer.seconds
        climbs.append((answer, left < _NO_TIME))
    return max(climbs)


def _shortfall(problem: qcasm.PricingProblem, plan: qcasm.Plan, peer: Answer) -> float:
    if plan.bound < peer.objective - 1e-5 * plan.objective:
        raise SystemExit(f"{problem.name}: the bound lies below SCIP's plan")
    return peer.objective / plan.objective - 1


def _solve(problem: qcasm.PricingProblem) -> tuple[qcasm.Plan, float]:
    plan, seconds = timed(partial(qcasm.plan_prices, problem))
    objective, breach = audit(problem, plan.prices, plan.orders)
    if breach > 1e-8 or abs(objective - plan.objective) > 1e-8 * abs(objective):
        raise SystemExit(f"{problem.name}: the plan fails its audit")
    return plan, seconds


if __name__ == "__main__":
    main()
