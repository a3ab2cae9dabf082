"""Import and price a large catalogue, and a tenth of it, embedded and on a cluster."""

import argparse
import sys
import tempfile
from pathlib import Path

import psycopg

from benchmarks.scale.cycles import (
    Measured,
    Place,
    compile_kernels,
    fresh_workers,
    load,
    price,
    servers,
)
from benchmarks.scale.plain import plain_seconds
from benchmarks.scale.shop import Shop, write_shop
from benchmarks.timing import verdict
from pricecycle.store.addresses import sqlite_url
from pricecycle_workers.local.servers import Postgres, Redis

Cycle = tuple[Measured, Measured]
"""An import, and the run after it."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--series", type=int, default=100_000)
    parser.add_argument("--sample", type=int, default=100, help="series for the plain script")
    parser.add_argument("--turns", type=int, default=3, help="of two workers, and then one")
    asked = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory(prefix="pricecycle-scale-") as name:
        folder = Path(name)
        folder.chmod(0o711)  # under root, PostgreSQL runs as another user
        measure(folder, asked.series, asked.sample, asked.turns)


def measure(folder: Path, series: int, sample: int, turns: int) -> None:
    """Each figure is printed once it is known."""
    small, large = write_shop(folder, series // 10), write_shop(folder, series)
    compile_kernels()
    cycles = {"embedded": (embedded(small), embedded(large))}
    with servers(folder) as running:
        places = [cluster_for(shop, *running) for shop in (small, large)]
        cycles["cluster"] = clustered(places[0], small), clustered(places[1], large)
        show_stages(cycles, (small, large))
        print(f"The store holds {stored_bytes(places[1], series)} for each series.\n")
        show_sizes(cycles, plain_seconds(large, sample) * series)
        # The first run had two workers. They take turns, since the machine's speed drifts.
        counts = ((2, 1) * turns)[1:]
        runs = [cycles["cluster"][1][1], *(by_workers(places[1], count) for count in counts)]
        show_workers(runs, cycles["embedded"][1][1])
        single = write_shop(folder, series // 10, one_category=True, locations=10)
        shares = clustered(cluster_for(single, *running), single)[1].solves
    row("one category: each worker's solves", " and ".join(map(str, shares)), "both", shares[1:])


def embedded(shop: Shop) -> Cycle:
    place = Place(str(sqlite_url(shop.sales.with_suffix(".db"))))
    return load(place, shop), price(place)


def cluster_for(shop: Shop, postgres: Postgres, redis: Redis) -> Place:
    pids = [server.process.pid for server in (postgres, redis)]
    return Place(postgres.ensure_database(shop.sales.stem), redis.url, pids)


def clustered(place: Place, shop: Shop) -> Cycle:
    return load(place, shop), by_workers(place, 2)


def by_workers(place: Place, count: int) -> Measured:
    with fresh_workers(place, count) as workers:
        return price(place, workers)


def stored_bytes(place: Place, series: int) -> str:
    size = "SELECT pg_total_relation_size('packed_sales'), pg_database_size(current_database())"
    with psycopg.connect(place.db) as store:
        sales, everything = store.execute(size).fetchone()
    return f"{sales // series:,} bytes of sales and {(everything - sales) // series:,} of the rest"


def show_stages(cycles: dict[str, tuple[Cycle, Cycle]], shops: tuple[Shop, Shop]) -> None:
    columns = {
        f"{runner}, {shop.series:,}": loaded.stages | priced.stages
        for runner, sizes in cycles.items()
        for shop, (loaded, priced) in zip(shops, sizes, strict=True)
    }
    print(f"| stage | {' | '.join(columns)} |\n|---|{'---:|' * len(columns)}")
    for stage in next(iter(columns.values())):
        cells = ("{:,.1f} s, {:,.0f} MB".format(*column[stage]) for column in columns.values())
        print(f"| {stage} | {' | '.join(cells)} |")
    sums = (sum(seconds for seconds, _ in column.values()) for column in columns.values())
    print(f"| all | {' | '.join(f'{seconds:,.1f} s' for seconds in sums)} |\n")


def row(measure: str, figure: str, target: str, met: object) -> None:
    print(f"| {measure} | {figure} | {target} | {verdict(met)} |")


def show_sizes(cycles: dict[str, tuple[Cycle, Cycle]], plain: float) -> None:
    print("| measure | figure | target | |\n|---|---:|---:|---|")
    for runner, (small, large) in cycles.items():
        cpu = sum(part.cpu_seconds for part in large)
        figure = f"{plain / cpu:,.0f}x ({cpu:,.0f} CPU-s against {plain:,.0f})"
        row(f"{runner}: series per core, over the plain script", figure, "200x", plain / cpu >= 200)
        growth = sum(part.seconds for part in large) / sum(part.seconds for part in small)
        row(f"{runner}: time for ten times the series", f"{growth:.1f}x", "12x", growth <= 12)
    (_, small), (_, large) = cycles["cluster"]
    before, after = (max(mb for _, mb in list(run.stages.values())[1:]) for run in (small, large))
    figure = f"{before:,.0f} MB, then {after:,.0f} MB"
    row("a worker's memory at ten times the series", figure, "no growth", after <= 1.1 * before)


def show_workers(runs: list[Measured], embedded: Measured) -> None:
    two, one = ([run.seconds for run in runs[first::2]] for first in (0, 1))
    speed = sum(one) / sum(two)
    spent = (", ".join(f"{seconds:,.0f}" for seconds in each) for each in (two, one))
    figure = f"{speed:.2f}x ({' s against '.join(spent)} s)"
    row("two workers over one, from `submit` to its end", figure, "1.7x", speed >= 1.7)
    same = {run.gain for run in runs} == {embedded.gain}
    row("expected gain, by each runner", "equal" if same else "different", "equal", same)


if __name__ == "__main__":
    main()
