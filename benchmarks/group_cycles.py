"""The CPU of a whole cycle where SKUs compete, against that with `substitution = false`."""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.reference import reference
from benchmarks.sales_files import FILES
from benchmarks.timing import timed, verdict
from pricecycle import services
from pricecycle.ingest.options import ImportOptions
from pricecycle.rules.files.forms import parse_rules
from pricecycle.services.desk import Actor, Desk
from pricecycle.simulation.categories import CHAINS
from pricecycle.simulation.chain import Chain
from pricecycle.simulation.shop import chain_sales, chain_skus
from pricecycle.store.addresses import sqlite_url

TARGET = 2
SHAPES = {
    "chain": {"categories": 24, "stores": 10},
    "1000": {"categories": 1, "skus": (1000, 1000), "stores": 1},
    "5000": {"categories": 1, "skus": (5000, 5000), "stores": 1},
}
SHOPS = ("orange-juice", *SHAPES)
LIMITS = ("none", "shelf rules", "stock", "links")
SHELF = {"endings": [0.49, 0.99], "min_weeks_between_changes": 2, "max_changes": 4}
WEEKS_OF_STOCK = 11

Imports = list[tuple[str, Path, ImportOptions]]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.group_cycles", description=__doc__)
    parser.add_argument("--shops", nargs="+", choices=SHOPS, default=SHOPS)
    parser.add_argument("--limits", nargs="+", choices=LIMITS, default=LIMITS)
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    print(
        "| shop | series | compete | limits | alone, s | in groups, s | ratio | `run` only | 2x |"
    )
    print(f"|---|---:|---:|---|{'---:|' * 4}---|")
    for shop in asked.shops:
        with tempfile.TemporaryDirectory(prefix="pricecycle-groups-") as name:
            for limits, imports, rules in cases(shop, asked.limits, Path(name), asked.seed):
                turns = [
                    [cycle(imports, {"substitution": on, "rule": rules}) for on in (False, True)]
                    for _ in range(asked.turns)
                ]
                # The least of the turns, since the first also loads modules and kernels.
                (series, _, alone, run_alone), (_, share, whole, run) = np.min(turns, axis=0)
                print(
                    f"| {shop} | {series:,.0f} | {share:.0%} | {limits} | {alone:.2f} "
                    f"| {whole:.2f} | {whole / alone:.2f} | {run / run_alone:.2f} "
                    f"| {verdict(whole <= TARGET * alone)} |",
                    flush=True,
                )


def cases(
    shop: str, wanted: list[str], folder: Path, seed: int
) -> Iterator[tuple[str, Imports, list[dict]]]:
    def written(kind: str, table: pd.DataFrame) -> tuple[str, Path, ImportOptions]:
        table.to_csv(folder / f"{kind}.csv", index=False)
        return kind, folder / f"{kind}.csv", ImportOptions()

    if shop in FILES:
        path, columns = FILES[shop]
        imports, more = [("sales", reference(f"data/{path}"), ImportOptions(columns=columns))], {}
    else:
        chain = Chain(replace(CHAINS["margins-30"], **SHAPES[shop]), seed)
        sales = chain_sales(chain)
        imports = [written("sales", sales), written("skus", chain_skus(chain))]
        recent = sales[sales["week"] > sales["week"].max() - pd.Timedelta(weeks=13)]
        weekly = recent.groupby(["sku", "location"])["units"].mean()
        stock = (weekly[::4] * WEEKS_OF_STOCK).round().rename("stock").reset_index()
        more = {
            "stock": ([*imports, written("stock", stock)], []),
            "links": (imports, [{"size_ladder": "2%", "regular_only": True}]),
        }
    found = {"none": (imports, []), "shelf rules": (imports, [SHELF]), **more}
    yield from ((limits, *found[limits]) for limits in wanted if limits in found)


def cycle(imports: Imports, rules: dict) -> tuple[int, float, float, float]:
    """The series, the share that compete, and CPU seconds: from import to export, and of `run`."""
    parsed = parse_rules(rules)
    with (
        tempfile.TemporaryDirectory(prefix="pricecycle-groups-") as folder,
        closing(Desk(sqlite_url(Path(folder, "store.db")), Actor(None, "benchmark"))) as desk,
    ):
        importing = sum(
            timed(partial(services.imports.import_files, desk, kind, [path], options))[1]
            for kind, path, options in imports
        )
        run, running = timed(partial(services.cycles.run_here, desk, parsed, processes=1))
        if run["status"] != "succeeded":
            raise SystemExit(f"The run failed: {run['error']}")
        export = partial(services.exports.export, desk, run["run_id"], draft=True)
        exporting = timed(partial(export, Path(folder, "prices.csv")))[1]
        export(fitted := Path(folder, "fits.parquet"), "coefficients")
        fits = pd.read_parquet(fitted).drop_duplicates(["sku", "location"])
    return len(fits), (fits["diverted"] > 0).mean(), importing + running + exporting, running


if __name__ == "__main__":
    main()
