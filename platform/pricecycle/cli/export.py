"""`pricecycle export`: a run's prices as a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, store
from pricecycle.cli.terminal import note, say, show_json
from pricecycle.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from pricecycle.store import runs

Raw = Annotated[
    bool, typer.Option("--raw", help="Leave text that looks like a formula as it is in CSV.")
]


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    run: Run,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    draft: Annotated[
        bool, typer.Option("--draft", help="Export a run that is not approved.")
    ] = False,
    raw: Raw = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Write a run's prices to a file."""
    from pricecycle.store.engine import reading
    from pricecycle.store.runs import find_priced_run

    engine = store(db)
    with reading(engine) as connection:
        found = find_priced_run(connection, run)
    if not draft:
        raise InputError(f"Run {found.id} is not approved. Add --draft to export it anyway.")
    rows = write_prices(engine, found, out, raw=raw)
    if as_json:
        show_json({"run_id": found.id, "file": str(out), "rows": rows})
    else:
        say(f"Wrote {rows:,} prices of run {found.id} to {out}.")


def write_prices(engine: "Engine", run: "runs.Run", out: Path, *, raw: bool = False) -> int:
    """Returns the number of rows."""
    from pricecycle.review.export import write_tables
    from pricecycle.review.tables import price_tables
    from pricecycle.store.engine import reading

    with reading(engine) as connection:
        written = write_tables(price_tables(connection, run), out, raw=raw)
    if written.escaped_cells:
        note(
            f"{written.escaped_cells:,} cells got a leading apostrophe, so that a spreadsheet "
            "does not run them as formulas. `export --raw` writes them unchanged."
        )
    return written.rows
