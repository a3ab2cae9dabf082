"""Files into the store, and back out."""

from collections.abc import Sequence
from dataclasses import asdict

from pricecycle.common.options import option
from pricecycle.cycle.runners.owner import fail_abandoned_runs
from pricecycle.errors import InputError
from pricecycle.ingest import lists, log, merges
from pricecycle.ingest.comparisons import warn_of_unknown_tax
from pricecycle.ingest.job import Sources
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.report import ImportReport
from pricecycle.ingest.sales import import_sales
from pricecycle.rules.schema import Rules
from pricecycle.services.access import ANALYST, VIEWER, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store.engine import reading
from pricecycle.store.rules import current_version, rules_of


def _imported(facts: Document) -> str:
    files = ", ".join(each.file for each in facts["files"])
    return f"Imported {facts['kind']} from {files}, as import {facts['import_id']}"


@needs(ANALYST, logs=_imported)
def import_files(
    desk: Desk, kind: str, sources: Sources, options: ImportOptions, rules: Rules | None = None
) -> ImportReport:
    """`rules` are those of the run that follows, if they are not the stored ones."""
    importer = import_sales if kind == "sales" else getattr(lists, f"import_{kind}")
    desk.show(f"Importing {kind}", 0, None)
    report = importer(desk.engine, sources, options)
    if kind in ("sales", "skus") and "tax" not in options.columns:
        with reading(desk.engine) as connection:
            rules = rules or rules_of(connection, current_version(connection))
            warn_of_unknown_tax(connection, report, rules)
    return report


@needs(
    ANALYST,
    logs=lambda facts: facts["import_id"] and f"Merged names, as import {facts['import_id']}",
)
def merge_names(
    desk: Desk,
    pairs: Sequence[tuple[str, str]],
    *,
    locations: bool = False,
    lookalikes: bool = False,
    dry_run: bool = False,
) -> Document:
    """Each pair is an old name, and the one that stays."""
    if bool(pairs) == lookalikes:
        raise InputError(f"Give an old name and the one that stays, or {option('lookalikes')}.")
    stated = [merges.Alias("location" if locations else "sku", *pair) for pair in pairs]
    done = merges.merge_names(desk.engine, stated, lookalikes=lookalikes, dry_run=dry_run)
    for warning in done.warnings:
        desk.warn(warning)
    return asdict(done)


@needs(VIEWER, by_category=True)
def list_imports(desk: Desk) -> list[Document]:
    return log.list_imports(desk.engine)


@needs(ANALYST, logs="Undid import {import_id}, of {kind}")
def undo_import(desk: Desk, import_id: int | None) -> Document:
    fail_abandoned_runs(desk.engine)
    return log.undo_import(desk.engine, import_id)
