"""`fit_curve` against one linear program per gap, and against pwlf."""

import argparse
from functools import partial

import numpy as np
import pwlf

import qcasm
from benchmarks.fit_peers import least_loss
from benchmarks.paper.markets import Market, tech_gadget
from benchmarks.timing import timed, verdict
from qcasm.arrays import Floats
from qcasm.curve import FAMILIES

REPEATS = 50


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fits", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only four series")
    quick = parser.parse_args().quick
    market = tech_gadget().head(4) if quick else tech_gadget()
    qcasm.fit_curve([1, 2], [2, 1], "hinge")
    compare(market)
    print()
    grow((100, 1_000) if quick else (25, 100, 1_000, 10_000))


def compare(market: Market) -> None:
    series = list(zip(market.price, market.units, strict=True))
    pwlf_time = np.array([timed(partial(two_pieces, *sales))[1] for sales in series])
    print(
        "| family | worst excess loss | median µs | slowest µs | µs in a batch "
        "| linprog ms | x linprog, median | x linprog, least | pwlf ms | x pwlf "
        "| 1e-6 and 1,000x |"
    )
    print("|---|" + "---:|" * 10)
    for family in FAMILIES:
        loss, ours, least, peer = np.transpose([race(*sales, family) for sales in series])
        _, batch = timed(partial(qcasm.fit_curves, market.price, market.units, family), REPEATS)
        print(
            f"| {family} | {np.max(loss / least - 1):.0e} | {np.median(ours) * 1e6:.0f} "
            f"| {ours.max() * 1e6:.0f} | {batch / len(series) * 1e6:.0f} "
            f"| {np.median(peer) * 1e3:.0f} | {np.median(peer / ours):,.0f} "
            f"| {np.min(peer / ours):,.0f} | {np.median(pwlf_time) * 1e3:.0f} "
            f"| {np.median(pwlf_time / ours):,.0f} "
            f"| {verdict(np.all(loss <= least * (1 + 1e-6)) and np.median(peer / ours) >= 1000)} |"
        )


def race(price: Floats, units: Floats, family: str) -> tuple[float, float, float, float]:
    """Our loss and seconds, then the peer's."""
    fit, ours = timed(partial(qcasm.fit_curve, price, units, family), REPEATS)
    return fit.loss, ours, *timed(partial(least_loss, price, units, family))


def two_pieces(price: Floats, units: Floats) -> None:
    pwlf.PiecewiseLinFit(price, units, seed=0).fit(2)


def grow(lengths: tuple[int, ...]) -> None:
    """The dearest kind of series: no price repeats."""
    print(f"| observations | {' | '.join(f'{family} ms' for family in FAMILIES)} |")
    print("|---:" * 4 + "|")
    for length in lengths:
        rng = np.random.default_rng(length)
        price = rng.uniform(5, 15, length)
        units = 5000 / price**2 * rng.lognormal(0, 0.3, length)
        calls = (partial(qcasm.fit_curve, price, units, family) for family in FAMILIES)
        seconds = (timed(call, max(1, 2_000 // length))[1] for call in calls)
        print(f"| {length:,} | {' | '.join(f'{each * 1e3:,.2f}' for each in seconds)} |")


if __name__ == "__main__":
    main()
