"""Five linked SKUs in one zone, with endings and spacing, whose links hold or are broken."""

import argparse
import time

import numpy as np

from pricecycle.checking.plans import check_plans
from pricecycle.pricing.stage import solve
from pricecycle.records.plans import ExceptionKind
from tests.support.small_shops import Product, inputs, rules_of

PRICES = (4.99, 5.49, 6.49, 6.99, 7.99)
ZONE = "[[rule]]\nzone = 'all'\nendings = [0.29, 0.49, 0.79, 0.99]\nmin_weeks_between_changes = 2\n"
STARTS = {"equal": 0.0, "unequal": 0.08}


def chain(stores: int, spread: float, broken: bool, seed: int) -> tuple:
    """What `solve` takes. Stores differ in demand, tried range and last change."""
    random = np.random.default_rng(seed)
    products = [
        Product(
            f"S{at}",
            f"{store:03}",
            price=round(price * random.uniform(1 - spread, 1 + spread), 2),
            best=price * random.uniform(0.9, 1.3),
            size=random.uniform(5, 20),
            tried=(price * random.uniform(0.6, 0.8), price * random.uniform(1.1, 1.4)),
            base=price,
            since=random.integers(0, 6),
        )
        for at, price in enumerate(PRICES)
        for store in range(stores)
    ]
    pairs = [(at, at + 1)[:: 1 if broken else -1] for at in range(len(PRICES) - 1)]
    links = "".join(f"[[rule]]\nabove = 'S{a}'\nbelow = 'S{b}'\nby = '3%'\n" for a, b in pairs)
    rules = rules_of(ZONE + links, weeks=13)
    return *inputs(products, rules), rules


def seconds(stores: int, spread: float, broken: bool, seed: int) -> float:
    """Of the processor."""
    series, fits, frame, rules = chain(stores, spread, broken, seed)
    began = time.process_time()
    solved = solve(series, fits, frame, rules)
    spent = time.process_time() - began
    assert not check_plans(series, fits, solved, frame, rules)
    assert {one.kind for one in solved.exceptions} <= {ExceptionKind.RETURNING}
    return spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stores", type=int, nargs="+", default=[10, 40, 100])
    parser.add_argument("--starts", nargs="+", choices=STARTS, default=list(STARTS))
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    seconds(2, 0.0, True, asked.seed)  # loads the kernels
    print("| starting prices | stores | links hold | links are broken |\n|---|---:|---:|---:|")
    for name in asked.starts:
        for stores in asked.stores:
            times = (f"{seconds(stores, STARTS[name], b, asked.seed):.1f} s" for b in (False, True))
            print(f"| {name} | {stores} | {' | '.join(times)} |", flush=True)


if __name__ == "__main__":
    main()
