"""Files into the store, and back out."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace

from pricecycle.common.options import option
from pricecycle.common.text import natural_key
from pricecycle.cycle.runners.owner import fail_abandoned_runs
from pricecycle.errors import InputError
from pricecycle.ingest import lists, log, merges, previews
from pricecycle.ingest.comparisons import warn_of_unknown_tax
from pricecycle.ingest.job import Sources
from pricecycle.ingest.mapping import mapping_of, parse_mapping
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.report import ImportReport
from pricecycle.ingest.sales import import_sales
from pricecycle.ingest.tables.sources import Source
from pricecycle.rules.schema import Rules
from pricecycle.services.access import ANALYST, VIEWER, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store.engine import reading, writing
from pricecycle.store.imports import ImportKind
from pricecycle.store.inputs.catalogue import known_categories
from pricecycle.store.rules import current_version, rules_of
from pricecycle.store.users import choice, save_choice

KINDS = tuple(kind.value for kind in ImportKind if kind != ImportKind.MERGES)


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


@needs(ANALYST)
def preview(desk: Desk, kind: str, sources: Sequence[Source], options: ImportOptions) -> Document:
    """A dry run's `report`, or else its `error`, with all that is needed to correct either."""
    columns = [
        {"name": one.name, "required": one.required, "kind": one.kind}
        for one in previews.layout_of(kind).columns
    ]
    shown: Document = {"columns": columns, "headers": [], "report": None, "error": None}
    try:
        shown["headers"] = previews.headers_of(kind, sources[0], options)
        tried = import_files(desk, kind, sources, replace(options, dry_run=True))
    except InputError as error:
        return shown | {"error": str(error)}
    return shown | {"report": tried.to_json()}


@needs(ANALYST)
def usual_options(desk: Desk, kind: str, source: Source) -> ImportOptions:
    """Those that were remembered for a file with the same headers."""
    with suppress(InputError), reading(desk.engine) as connection:
        return parse_mapping(choice(connection, _shape_of(kind, source)), "")
    return ImportOptions()


@needs(ANALYST)
def remember_options(desk: Desk, kind: str, source: Source, options: ImportOptions) -> None:
    with suppress(InputError), writing(desk.engine) as connection:
        # Unreadable rows must be seen each time, before they are set aside.
        kept = mapping_of(replace(options, skip_bad_rows=False))
        save_choice(connection, _shape_of(kind, source), kept)


def _shape_of(kind: str, source: Source) -> str:
    headers = [each["header"] for each in previews.headers_of(kind, source, ImportOptions())]
    return f"reading {kind} {hashlib.sha256(ascii(headers).encode()).hexdigest()}"


@needs(VIEWER, by_category=True)
def list_imports(desk: Desk) -> list[Document]:
    return log.list_imports(desk.engine)


@needs(VIEWER, by_category=True)
def list_categories(desk: Desk) -> list[str]:
    with reading(desk.engine) as connection:
        known = known_categories(connection)
    return sorted(sorted(known & (desk.actor.categories or known)), key=natural_key)


@needs(ANALYST, logs="Undid import {import_id}, of {kind}")
def undo_import(desk: Desk, import_id: int | None) -> Document:
    fail_abandoned_runs(desk.engine)
    return log.undo_import(desk.engine, import_id)
