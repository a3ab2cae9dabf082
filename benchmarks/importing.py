"""`pricecycle import sales` on ten million lines, against `pandas.read_csv` of the same file."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.timing import verdict
from tests.support.servers import Postgres

TARGET_RATIO = 5
TARGET_MB = 1000
WEEKS = 104
FIRST_DAY = np.datetime64("2023-01-02")

_PEER = (
    "import sys, time, pandas; wall, cpu = time.perf_counter(), time.process_time();"
    "pandas.read_csv(sys.argv[1]); print(time.perf_counter() - wall, time.process_time() - cpu)"
)


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float
    megabytes: float
    output: str


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.importing", description=__doc__)
    parser.add_argument("--lines", type=int, default=10_400_000)
    lines = parser.parse_args().lines
    print(
        "| file | store | lines | rows stored | seconds | read_csv seconds "
        f"| ratio (target {TARGET_RATIO}) | CPU ratio | peak MB (target {TARGET_MB:,}) "
        "| ms a series |"
    )
    print("|---|---|" + "---:|" * 8)
    server = Postgres()
    server.start()
    try:
        for name, make in (("till lines", till_lines), ("weekly rows", weekly_rows)):
            with tempfile.TemporaryDirectory() as folder:
                stores = {"SQLite": f"sqlite:///{folder}/a.db", "PostgreSQL": server.new_database()}
                compare(name, Path(folder, "sales.csv"), make, lines, stores)
    finally:
        server.remove()


def compare(
    name: str,
    path: Path,
    make: Callable[[int], Iterator[pa.Table]],
    lines: int,
    stores: dict[str, str],
) -> None:
    units = write(path, make(lines))
    peers, imports = [read_by_pandas(path)], {}
    for store, url in stores.items():
        imports[store] = measure("-m", "pricecycle", "import", "sales", path, "--db", url, "--json")
        peers.append(read_by_pandas(path))
    peer_wall, peer_cpu = np.median(peers, axis=0)
    for store, ours in imports.items():
        report = json.loads(ours.output)
        if report["units"] != units:
            raise SystemExit(f"{name}: {report['units']} units were stored, of {units}")
        ratio = ours.wall / peer_wall
        print(
            f"| {name} | {store} | {report['rows']:,} | {report['used']:,} | {ours.wall:.1f} "
            f"| {peer_wall:.1f} | {ratio:.1f}, {verdict(ratio <= TARGET_RATIO)} "
            f"| {ours.cpu / peer_cpu:.1f} "
            f"| {ours.megabytes:,.0f}, {verdict(ours.megabytes < TARGET_MB)} "
            f"| {ours.wall / report['series'] * 1e3:.2f} |",
            flush=True,
        )


def read_by_pandas(path: Path) -> list[float]:
    return list(map(float, measure("-c", _PEER, path).output.split()))


def till_lines(lines: int) -> Iterator[pa.Table]:
    """In order of time, for 5,000 SKUs in 4 shops. A few SKUs sell most, and 1% are returns."""
    rng, size = np.random.default_rng(0), lines // WEEKS
    popularity = 1 / np.arange(1, 5001)
    cents = rng.integers(99, 9999, len(popularity))
    for week in range(WEEKS):
        sku = rng.choice(len(cents), size, p=popularity / popularity.sum())
        seconds = np.sort(rng.integers(0, 7 * 86_400, size)).astype("timedelta64[s]")
        shelf = np.rint(cents * rng.choice([1, 1, 1, 0.9, 0.8], len(cents))) / 100
        units = rng.geometric(0.6, size)
        shop = rng.integers(1, 5, size)
        returns = 100 * np.arange(1, size // 100)
        sold = returns // 2 + 1
        sku[returns], shop[returns], units[returns] = sku[sold], shop[sold], -1
        yield pa.table(
            {
                "receipt": (week * size + np.arange(size)) // 3,
                "date": FIRST_DAY + 7 * week + seconds,
                "store": shop,
                "item_code": np.char.add("SKU-", sku.astype(str)),
                "units": units,
                "unit_price": shelf[sku],
            }
        )


def weekly_rows(lines: int) -> Iterator[pa.Table]:
    """A week after another, for SKUs in 10 shops. Every line becomes a stored row."""
    rng, series = np.random.default_rng(0), np.arange(lines // WEEKS)
    cents = rng.integers(99, 9999, len(series) // 10)[series // 10]
    names = {
        "sku": pa.array(np.char.add("SKU-", (series // 10).astype(str))),
        "location": pa.array(np.char.add("Shop ", (series % 10).astype(str))),
        "category": pa.array(np.char.add("Category ", (series // 1000).astype(str))),
    }
    for week in range(WEEKS):
        share = rng.choice([1, 1, 1, 0.9, 0.8], len(series))
        yield pa.table(
            {
                "week": np.full(len(series), FIRST_DAY + 7 * week),
                **names,
                "price": np.rint(cents * share) / 100,
                "units": rng.poisson(20 / share**2),
                "cost": cents // 2 / 100,
                "promo": (share < 0.85).astype(int),
            }
        )


def write(path: Path, tables: Iterator[pa.Table]) -> int:
    """Returns the total of the units."""
    units = 0
    with path.open("wb") as file:
        for table in tables:
            options = pyarrow.csv.WriteOptions(include_header=not units, quoting_style="none")
            pyarrow.csv.write_csv(table, file, options)
            units += int(table["units"].to_numpy().sum())
    return units


def measure(*arguments: str | Path) -> Usage:
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(map(str, arguments))}")
    megabytes = usage.ru_maxrss / 1e6 * (1 if sys.platform == "darwin" else 1024)
    return Usage(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes, output)


if __name__ == "__main__":
    main()
