"""`pricecycle import`: files into the store, and back out."""

import dataclasses
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import add_group, command
from pricecycle.cli.file_options import Command, with_file_options, with_sales_options
from pricecycle.cli.options import DEFAULT_DB, Db, Json, desk_at
from pricecycle.cli.terminal import Answer, show_json, show_table
from pricecycle.cli.views.imports import show_merge, show_report, show_warnings
from pricecycle.errors import InputError
from pricecycle.ingest.options import ImportOptions
from pricecycle.services.desk import Desk, Document

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="CSV, TSV, gzip, xlsx or Parquet.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Report everything, and store nothing.")]

_LISTS = {
    "skus": "Import SKUs: sku, and any of location, name, category, cost, price, "
    "regular_price, active, group, brand, size, like, tax.",
    "stock": "Import stock on hand: sku, stock, and optionally location.",
    "receipts": "Import deliveries to come: week, sku, units, and optionally location.",
    "promotions": "Import planned promotions: sku, from, until, and optionally location and price.",
    "costs": "Import costs with dates: sku, cost, from, and optionally location and until.",
    "competitors": "Import competitors' prices: sku, competitor, price, week, and optionally "
    "location.",
}
_SALES = (
    "Import sales by week, day or till line: week, sku, price, units, and any of location, "
    "category, cost, promo, out_of_stock, stock, regular_price, tax."
)


def _importer(kind: str) -> Command:
    def importer(
        files: Files,
        options: ImportOptions,
        dry_run: DryRun = False,
        db: Db = DEFAULT_DB,
        as_json: Json = False,
    ) -> None:
        options = dataclasses.replace(options, dry_run=dry_run)
        with _store_for(db, dry_run) as address, desk_at(address) as desk:
            report = services.imports.import_files(desk, kind, files, options)
        if as_json:
            show_warnings(report)
            show_json(report.to_json())
        else:
            show_report(report)

    return importer


add_group("import", "Bring files into the store.")
command("import sales", help=_SALES)(with_sales_options(_importer("sales")))
for _kind, _summary in _LISTS.items():
    command(f"import {_kind}", help=_summary)(with_file_options(_importer(_kind)))


@contextmanager
def _store_for(db: str, dry_run: bool) -> Iterator[str]:
    """A dry run does not even create the store's file."""
    from pricecycle.store.addresses import parse_url

    url = parse_url(db)
    is_new = url.get_backend_name() == "sqlite" and not Path(url.database or "").exists()
    with tempfile.TemporaryDirectory() as folder:
        yield f"sqlite:///{folder}/dry-run.db" if dry_run and is_new else db


@command("import merge")
def merge(
    desk: Desk,
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[OLD NEW]...", help="An old name, and the one that stays."),
    ] = None,
    locations: Annotated[
        bool, typer.Option("--locations", help="The names are locations, not SKUs.")
    ] = False,
    lookalikes: Annotated[
        bool, typer.Option("--lookalikes", help="Merge all SKUs and locations that look alike.")
    ] = False,
    dry_run: DryRun = False,
) -> Answer:
    """Say that two SKUs or locations are one, in the store and in later files."""
    names = names or []
    if len(names) % 2:
        raise InputError("Give the names in pairs: an old one, and then the one that stays.")
    pairs = list(zip(names[::2], names[1::2], strict=True))
    done = services.imports.merge_names(
        desk, pairs, locations=locations, lookalikes=lookalikes, dry_run=dry_run
    )
    return Answer(done, show_merge)


@command("import list")
def list_imports(desk: Desk) -> Answer:
    """List the imports, newest first."""
    return Answer(services.imports.list_imports(desk), _show_list)


def _show_list(imports: list[Document]) -> None:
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


@command("import undo")
def undo(
    desk: Desk,
    import_id: Annotated[
        int | None, typer.Argument(metavar="[IMPORT]", help="By default, the latest in force.")
    ] = None,
) -> Answer:
    """Take back an import, and restore exactly what it replaced."""
    undone = services.imports.undo_import(desk, import_id)
    source = f"{undone['kind']} from {', '.join(undone['files'])}"
    return Answer(undone, f"Undid import {undone['import_id']}: {source}.")
