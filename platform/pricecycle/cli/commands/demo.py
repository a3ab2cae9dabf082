"""`pricecycle demo`: a whole cycle on a simulated shop."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pricecycle import services
from pricecycle.cli.options import desk_at
from pricecycle.cli.terminal import amount, say, show_table
from pricecycle.cli.views.runs import exit_with_status_of, has_prices, show_summary
from pricecycle.ingest.options import ImportOptions

if TYPE_CHECKING:
    import pandas as pd

SKUS, WEEKS, SEED = 40, 104, 1
_MOVES_SHOWN = 8


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    folder: Annotated[Path, typer.Option(help="Where the files go.")] = Path("pricecycle-demo"),
    # Not from PRICECYCLE_DB, so that simulated sales never reach a real store by accident.
    db: Annotated[
        str | None, typer.Option(metavar="URL", help="The store. By default, one in the folder.")
    ] = None,
) -> None:
    """Price a small simulated shop, and show the largest moves."""
    from pricecycle.settings import Settings, from_environment
    from pricecycle.simulation.shop import simulate_shop
    from pricecycle.store.engine import sqlite_url

    endings = ("-sales.csv", "-prices.csv", "-report.html", ".db")
    sales, prices, report, file = (folder / f"simulated{ending}" for ending in endings)
    say(f"A simulated shop of {SKUS} SKUs with {WEEKS} weeks of sales. None of it is real.")
    say("The first run on a machine compiles the solver, which takes about a minute.\n")
    folder.mkdir(parents=True, exist_ok=True)
    simulate_shop(SKUS, WEEKS, SEED).to_csv(sales, index=False)
    with desk_at(db or sqlite_url(file)) as desk:
        services.imports.import_files(desk, "sales", [sales], ImportOptions())
        run = services.cycles.run_here(desk, from_environment(Settings))
        if priced := has_prices(run):
            services.exports.export(desk, run["run_id"], prices, draft=True)
            services.exports.report(desk, run["run_id"], report)
    show_summary(run)
    if priced:
        _show_largest_moves(services.exports.draft_tables(desk, run["run_id"])[0])
        say(f"\nSimulated sales: {sales}\nPlanned prices:  {prices}\nReport:          {report}")
        address = "URL" if db else shlex.quote(f"sqlite:///{file}")
        say(f"Stored run:      pricecycle runs show {run['run_id']} --db {address}")
    exit_with_status_of(run)


def _show_largest_moves(prices: "pd.DataFrame") -> None:
    prices = prices.assign(move=prices["price"] / prices["current_price"] - 1)
    by_size = prices.sort_values("move", key=abs, ascending=False, kind="stable")
    largest = by_size.drop_duplicates("sku").head(_MOVES_SHOWN).to_dict("records")
    say("\nThe largest price moves:\n")
    rows = [
        (
            row["sku"],
            amount(row["current_price"]),
            amount(row["price"]),
            f"{row['move']:+.1%}",
            f"{row['week']:%Y-%m-%d}",
            row["reason"],
        )
        for row in largest
    ]
    numbers = ("today", "planned", "move")
    show_table(("sku", *numbers, "by week", "reason"), rows, right=numbers)
