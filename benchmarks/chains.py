"""The options that the benchmarks on simulated chains share."""

import argparse
import tomllib
from collections.abc import Iterator
from dataclasses import replace

from pricecycle.simulation.categories import CHAINS, ChainSettings


def chain_parser(module: str, description: str | None, seeds: str = "0-4"):
    parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{module}", description=description)
    parser.add_argument("markets", nargs="*", help=f"by default all: {', '.join(CHAINS)}")
    parser.add_argument(
        "--seeds", type=seed_range, default=seeds, help="such as 0-4. Develop on 100 and up."
    )
    parser.add_argument(
        "--set",
        type=tomllib.loads,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a field of ChainSettings, such as stores=2",
    )
    parser.add_argument(
        "--rules", type=tomllib.loads, default={}, metavar="TOML", help="such as caution=0"
    )
    return parser


def seed_range(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def chosen(arguments: argparse.Namespace) -> Iterator[tuple[str, ChainSettings]]:
    changes = {key: value for each in arguments.set for key, value in each.items()}
    for name in arguments.markets or CHAINS:
        yield name, replace(CHAINS[name], **changes)
