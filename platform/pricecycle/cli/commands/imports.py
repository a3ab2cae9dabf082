"""`pricecycle import`: files into the store, and back out."""

import dataclasses
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.file_options import Command, with_file_options, with_sales_options
from pricecycle.cli.options import (
    DEFAULT_DB,
    Db,
    Json,
    command_group,
    desk_at,
)
from pricecycle.cli.terminal import answer, show_json, show_table
from pricecycle.cli.views.imports import show_report, show_warnings
from pricecycle.ingest.options import ImportOptions

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="CSV, TSV, gzip, xlsx or Parquet.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Report everything, and store nothing.")]

_LISTS = {
    "skus": "Import SKUs: sku, and any of location, name, category, cost, price, "
    "regular_price, active.",
    "stock": "Import stock on hand: sku, stock, and optionally location.",
    "receipts": "Import deliveries to come: week, sku, units, and optionally location.",
    "promotions": "Import planned promotions: sku, from, until, and optionally location and price.",
}
_SALES = (
    "Import sales by week, day or till line: week, sku, price, units, and any of location, "
    "category, cost, promo, out_of_stock, stock."
)


def register(app: typer.Typer) -> None:
    group = command_group(app, "import", "Bring files into the store.")
    group.command("sales", help=_SALES)(with_sales_options(_importer("sales")))
    for kind, summary in _LISTS.items():
        group.command(kind, help=summary)(with_file_options(_importer(kind)))
    group.command("list")(list_imports)
    group.command()(undo)


def _importer(kind: str) -> Command:
    def command(
        files: Files,
        options: ImportOptions,
        dry_run: DryRun = False,
        db: Db = DEFAULT_DB,
        as_json: Json = False,
    ) -> None:
        options = dataclasses.replace(options, dry_run=dry_run)
        with _store_for(db, dry_run) as address, desk_at(address) as desk:
            report = services.imports.import_files(desk, kind, files, options)
        desk.engine.dispose()
        if as_json:
            show_warnings(report)
            show_json(report.to_json())
        else:
            show_report(report)

    return command


@contextmanager
def _store_for(db: str, dry_run: bool) -> Iterator[str]:
    """A dry run does not even create the store's file."""
    from pricecycle.store.engine import parse_url

    url = parse_url(db)
    is_new = url.get_backend_name() == "sqlite" and not Path(url.database or "").exists()
    with tempfile.TemporaryDirectory() as folder:
        yield f"sqlite:///{folder}/dry-run.db" if dry_run and is_new else db


def list_imports(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """List the imports, newest first."""
    with desk_at(db) as desk:
        imports = services.imports.list_imports(desk)
    if as_json:
        return show_json(imports)
    rows = (
        (
            entry["import_id"],
            entry["kind"],
            f"{entry['imported_at']:%Y-%m-%d %H:%M}",
            f"{entry['rows']:,}",
            f"{entry['first_day']} to {entry['last_day']}" if entry["first_day"] else "",
            "undone" if entry["undone_at"] else "in force",
            ", ".join(entry["files"]),
        )
        for entry in imports
    )
    headers = ("import", "kind", "when (UTC)", "rows", "dates", "state", "files")
    show_table(headers, rows, right=("import", "rows"))


def undo(
    import_id: Annotated[
        int | None, typer.Argument(metavar="[IMPORT]", help="By default, the latest in force.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Take back an import, and restore exactly what it replaced."""
    with desk_at(db) as desk:
        undone = services.imports.undo_import(desk, import_id)
    source = f"{undone['kind']} from {', '.join(undone['files'])}"
    answer(undone, as_json, f"Undid import {undone['import_id']}: {source}.")
