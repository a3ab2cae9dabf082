"""`pricecycle run` and `demo`: from a sales file to stored prices, on this machine."""

import shlex
import sys
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import command
from pricecycle.cli.commands.exports import write_draft
from pricecycle.cli.file_options import with_sales_options
from pricecycle.cli.options import DEFAULT_DB, Db, Json, desk_at, read_rules
from pricecycle.cli.terminal import amount, answer, note, say, show_table
from pricecycle.cli.views.imports import show_report, show_warnings
from pricecycle.cli.views.runs import has_prices, show_summary, status_of
from pricecycle.common.outputs import refuse_to_overwrite
from pricecycle.ingest.options import ImportOptions

if TYPE_CHECKING:
    import pandas as pd

_MOVES_SHOWN = 8


@command("run")
@with_sales_options
def run(
    options: ImportOptions,
    sales: Annotated[
        list[Path] | None, typer.Argument(metavar="SALES", help="Sales to import first.")
    ] = None,
    rules: Annotated[
        Path | None,
        typer.Option(metavar="RULES.toml", help="Rules for this run alone. The stored ones stay."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PRICES", help="Write the draft prices to this file.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="R.html", help="Write the report to this file.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Learn demand from the stored sales, plan prices, and store them as a run."""
    from pricecycle.review.files.destinations import REPORT_SUFFIXES, check_destination

    # All that can be wrong with the arguments is found before anything is stored.
    own_rules = read_rules(rules)
    if out:
        check_destination(out)
        refuse_to_overwrite(out, [*(sales or ()), rules])
    if report:
        check_destination(report, REPORT_SUFFIXES)
    read = None
    with _compiling_ahead():
        if sales:
            with desk_at(db) as desk:
                read = services.imports.import_files(desk, "sales", sales, options, own_rules)
            (show_warnings if as_json else show_report)(read)
        with desk_at(db) as desk:
            done = services.cycles.run_here(desk, own_rules)
    if read and read.sales and (others := done["series"] - read.sales.series) > 0:
        note(f"The store holds {others:,} other series too. All are priced.")
    answer(done | {"import": read and read.to_json()}, as_json, show_summary)
    write_draft(db, done, out, quiet=as_json)
    if report and has_prices(done):
        with desk_at(db) as desk:
            services.exports.report(desk, done["run_id"], report)
        if not as_json:
            say(f"Wrote the report to {report}.")
    raise typer.Exit(status_of(done))


@command("demo")
def demo(
    folder: Annotated[Path, typer.Option(help="Where the files go.")] = Path("pricecycle-demo"),
    # Not from PRICECYCLE_DB, so that simulated sales never reach a real store by accident.
    db: Annotated[
        str | None, typer.Option(metavar="URL", help="The store. By default, one in the folder.")
    ] = None,
) -> None:
    """Price a small simulated chain, and show the largest moves."""
    from pricecycle.simulation.chain import Chain
    from pricecycle.simulation.shop import DEMO, chain_sales, chain_skus
    from pricecycle.store.addresses import sqlite_url

    endings = ("-sales.csv", "-skus.csv", "-prices.csv", "-report.html", ".db")
    sales, skus, prices, report, file = (folder / f"simulated{ending}" for ending in endings)
    chain = Chain(DEMO, seed=1)
    catalogue = chain_skus(chain)
    say(
        f"A simulated chain of {DEMO.stores} stores and {len(catalogue)} SKUs, with {DEMO.weeks} "
        "weeks of sales. None of it is real."
    )
    say("Its shoppers switch between SKUs, and stock up on deals.")
    say("The first run on a machine compiles the solver, which takes about half a minute.\n")
    folder.mkdir(parents=True, exist_ok=True)
    chain_sales(chain).to_csv(sales, index=False)
    catalogue.to_csv(skus, index=False)
    with _compiling_ahead(), desk_at(db or sqlite_url(file)) as desk:
        services.imports.import_files(desk, "sales", [sales], ImportOptions())
        services.imports.import_files(desk, "skus", [skus], ImportOptions())
        run = services.cycles.run_here(desk)
        if priced := has_prices(run):
            services.exports.export(desk, run["run_id"], prices, draft=True)
            services.exports.report(desk, run["run_id"], report)
    show_summary(run)
    if priced:
        _show_largest_moves(services.exports.draft_tables(desk, run["run_id"])[0])
        say(f"\nSimulated sales: {sales}\nPlanned prices:  {prices}\nReport:          {report}")
        address = "URL" if db else shlex.quote(f"sqlite:///{file}")
        say(f"Stored run:      pricecycle runs show {run['run_id']} --db {address}")
        # As it was called, since `make demo` runs it from a folder that is not on PATH.
        program = (
            shlex.quote(sys.argv[0]) if Path(sys.argv[0]).stem == "pricecycle" else "pricecycle"
        )
        say(f"\nOpen it in the app:\n{program} serve --db {address}")
    raise typer.Exit(status_of(run))


def _compiling_ahead() -> AbstractContextManager[None]:
    from pricecycle.rehearsal import compiling_ahead
    from pricecycle.settings import Settings, from_environment

    return compiling_ahead(from_environment(Settings).processes)


def _show_largest_moves(prices: "pd.DataFrame") -> None:
    prices = prices.assign(move=prices["price"] / prices["current_regular_price"] - 1)
    by_size = prices.sort_values("move", key=abs, ascending=False, kind="stable")
    largest = by_size.drop_duplicates("sku").head(_MOVES_SHOWN).to_dict("records")
    say("\nThe largest price moves:\n")
    rows = [
        (
            row["sku"],
            amount(row["current_regular_price"]),
            amount(row["price"]),
            f"{row['move']:+.1%}",
            f"{row['week']:%Y-%m-%d}",
            row["reason"],
        )
        for row in largest
    ]
    numbers = ("today", "planned", "move")
    show_table(("sku", *numbers, "by week", "reason"), rows, right=numbers)
