"""The imports that are lists of facts: SKUs, stock, receipts, promotions, costs and competitors."""

import re
from collections.abc import Callable
from datetime import UTC, datetime

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Engine

from pricecycle.common.days import to_date, to_day
from pricecycle.common.money import SCALE
from pricecycle.common.options import option
from pricecycle.common.text import counted
from pricecycle.ingest.columns import layouts
from pricecycle.ingest.columns.headers import column_option
from pricecycle.ingest.comparisons import (
    warn_of_dated_costs,
    warn_of_listed_amounts,
    warn_of_strangers,
    warn_of_unknown_likes,
    warn_of_wild_prices,
)
from pricecycle.ingest.doubts import dated_cost_doubts
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.job import Job, Sources
from pricecycle.ingest.lookalikes import warn_of_lookalike_labels, warn_of_lookalikes
from pricecycle.ingest.options import ImportOptions, Period
from pricecycle.ingest.report import ImportReport, listed, series_label
from pricecycle.ingest.sizes import parse_size
from pricecycle.ingest.tables.rows import NOTE, Chunk
from pricecycle.ingest.tables.table import Table
from pricecycle.store.engine import reading
from pricecycle.store.imports import KEY, ImportKind, add_facts, load_facts, series_ids
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.merges import renamed

_MONEY = ("cost", "price", "regular_price")
_TEXTS = ("name", "category", "group", "brand", "size", "like")
_SKU_FACTS = (*_TEXTS, "dimension", *_MONEY, "tax", "price_import", "regular_import", "active")

_MARKED = re.compile(r"(?i)[*#†©]+ |(notes?|source)\s*:|\W+$|\(\d+ rows?\)$|page \d+ of \d+$")


def import_skus(
    engine: Engine, sources: Sources, options: ImportOptions | None = None
) -> ImportReport:
    """A column that the file lacks keeps its stored value, and a blank cell clears it."""
    job = Job(engine, ImportKind.SKUS, sources, layouts.SKUS, options)
    rows = _already_in_force(engine, job, _read(job, _check_amounts))
    job.report.warnings += [
        f"{t.name}: {note}" for t in job.tables for note in dated_cost_doubts(t)
    ]
    rows = _one_for_each(job, _with_sizes(job, rows), KEY)
    stated = [name for name in _SKU_FACTS if name in rows]
    with job.transaction(engine) as connection:
        warn_of_listed_amounts(connection, rows, job.report)
        warn_of_dated_costs(connection, rows, job.report)
        warn_of_unknown_likes(connection, rows, job.report)
        if "price" in rows:
            rows["price_import"] = np.where(rows["price"] > 0, job.id, np.nan)
            stated.append("price_import")
            series_ids(connection, rows[rows["price"] > 0])
        if "regular_price" in rows:
            rows["regular_import"] = _regular_imports(connection, rows, job.id)
            stated.append("regular_import")
        kept = [name for name in _SKU_FACTS if name not in stated]
        stored = load_facts(connection, ImportKind.SKUS, *KEY, *kept)
        rows = rows[[*KEY, *stated]].merge(stored, how="left", on=KEY)
        rows["active"] = rows["active"].map({0.0: False, 1.0: True})
        _store(connection, job, rows)
    return job.report


def import_stock(
    engine: Engine, sources: Sources, options: ImportOptions | None = None
) -> ImportReport:
    job = Job(engine, ImportKind.STOCK, sources, layouts.STOCK, options)
    rows = _summed(_latest_counts(job, _read(job)), KEY, "stock")
    if below := int((rows["stock"] < 0).sum()):
        job.report.warnings.append(f"Stock below zero counts as none, for {below:,} series.")
        rows["stock"] = rows["stock"].clip(lower=0)
    if blank := int(rows["stock"].isna().sum()):
        job.report.notes.append(f"A blank means no stock limit, for {blank:,} series.")
    return _store_for_series(engine, job, rows)


def import_receipts(
    engine: Engine, sources: Sources, options: ImportOptions | None = None
) -> ImportReport:
    """They replace a series' stored receipts for the same week, whatever the weekday."""
    job = Job(engine, ImportKind.RECEIPTS, sources, layouts.RECEIPTS, options)
    rows = _summed(
        _read(job, _check_receipts).rename(columns={"week": "day"}), [*KEY, "day"], "units"
    )
    if job.options.period is Period.WEEK_END:
        # The middle of the file's week lies in the store's week that shares most days with it.
        rows["day"] -= 3
    return _store_for_series(engine, job, rows)


def import_promotions(
    engine: Engine, sources: Sources, options: ImportOptions | None = None
) -> ImportReport:
    """They replace the stored promotions of the same SKU and location that they overlap."""
    job = Job(engine, ImportKind.PROMOTIONS, sources, layouts.PROMOTIONS, options)
    rows = _read(job, _check_promotions).rename(columns={"from": "first_day", "until": "last_day"})
    rows = _one_for_each(job, rows, [*KEY, "first_day", "last_day"])
    return _store_for_series(engine, job, rows)


def import_costs(
    engine: Engine, sources: Sources, options: ImportOptions | None = None
) -> ImportReport:
    """A cost replaces the stored one of the same SKU, location and first day."""
    job = Job(engine, ImportKind.COSTS, sources, layouts.COSTS, options)
    rows = _one_for_each(job, _read(job, _check_costs), [*KEY, "from"])
    rows = rows.rename(columns={"from": "first_day", "until": "last_day"})
    return _store_for_series(engine, job, rows)


def import_competitors(
    engine: Engine, sources: Sources, options: ImportOptions | None = None
) -> ImportReport:
    """A price replaces the stored one of the same SKU, location, competitor and day."""
    job = Job(engine, ImportKind.COMPETITORS, sources, layouts.COMPETITORS, options)
    read = _read(job, _check_competitors)
    rows = _one_for_each(job, read, [*KEY, "competitor", "week"])
    with job.transaction(engine) as connection:
        warn_of_strangers(connection, rows, job.report, blank_is_everywhere=True)
        warn_of_wild_prices(connection, read, job.report)
        _store(connection, job, rows.rename(columns={"week": "day"}))
    return job.report


def _store_for_series(engine: Engine, job: Job, rows: pd.DataFrame) -> ImportReport:
    everywhere = job.report.kind in (ImportKind.PROMOTIONS, ImportKind.COSTS)
    with job.transaction(engine) as connection:
        warn_of_strangers(connection, rows, job.report, blank_is_everywhere=everywhere)
        warn_of_listed_amounts(connection, rows, job.report)
        _store(connection, job, rows)
    return job.report


def _read(job: Job, check: Callable[[Table, Chunk], Chunk] | None = None) -> pd.DataFrame:
    """All rows, indexed by file and row number, with money scaled and None for blank facts."""
    parts = {}
    for number, table in enumerate(job.tables):
        frames = []
        for chunk in table.chunks():
            chunk = table.set_aside(chunk, chunk.blank("sku"), "no sku")
            frames.append((check(table, chunk) if check else chunk).to_frame())
        if frames:
            parts[number] = _without_footnotes(job, table, pd.concat(frames))
    job.finish_reading(sum(map(len, parts.values())))
    rows = pd.concat(parts)
    rows["location"] = rows["location"].fillna("") if "location" in rows else ""
    for name in {*_TEXTS} & {*rows}:
        rows[name] = rows[name].mask(rows[name] == "")
    for name in {*_MONEY} & {*rows}:
        rows[name] = np.rint(rows[name] * SCALE)
    # Lists write a price that is not set as 0.
    for name in {"price", "regular_price"} & {*rows}:
        if zeros := int((rows[name] == 0).sum()):
            job.report.warnings.append(
                f"A {name} of 0 counts as blank, in {counted(zeros, 'row')}."
            )
            rows[name] = rows[name].mask(rows[name] == 0)
    return _under_merged_names(job, rows.astype(dict.fromkeys(KEY, object)))


def _under_merged_names(job: Job, rows: pd.DataFrame) -> pd.DataFrame:
    after = renamed(rows, job.aliases)
    is_alias = (after[KEY] != rows[KEY]).any(axis=1)
    if job.report.kind != ImportKind.SKUS or not is_alias.any():
        return after
    # A catalogue goes on listing an old code, with its old facts, beside the new one.
    return after[is_alias == is_alias.groupby([after[name] for name in KEY]).transform("min")]


def _already_in_force(engine: Engine, job: Job, rows: pd.DataFrame) -> pd.DataFrame:
    """The SKU file holds at once, so a date in it must not lie after the sales."""
    if "from" not in rows:
        return rows
    dated = rows["from"][rows[[*{*_MONEY} & {*rows}]].notna().any(axis=1)].dropna()
    if len(dated):
        with reading(engine) as connection:
            log = load_log(connection)
        last = log.last_day + 1 if log.sales else to_day(datetime.now(UTC).date())
        advice = (
            "The SKU file holds at once. Import costs with dates by `pricecycle import costs`, "
            f"or ignore the dates with {column_option('from', '')}."
        )
        for file, row in dated.index[dated > last][:1]:
            problem = f"{to_date(dated[file, row])} has not come yet. {advice}"
            raise job.tables[file].error(row, "from", problem)
        job.report.warnings.append(f"{job.name}: its dates were not kept. {advice}")
    return rows.drop(columns="from")


def _with_sizes(job: Job, rows: pd.DataFrame) -> pd.DataFrame:
    """A size such as `XL` says nothing of what a pack holds, and is no reason to refuse a file."""
    if "size" not in rows:
        return rows
    parsed = {text: parse_size(text) for text in rows["size"].dropna().unique()}
    if unread := sorted(text for text, size in parsed.items() if size is None):
        job.report.warnings.append(
            f"These sizes are no amounts, and count as blank: {listed(list(map(quoted, unread)))}. "
            "Write a pack's size as in 500 g, 64 oz or 6 x 330 ml."
        )
    sizes = [parsed.get(text) or (np.nan, None) for text in rows["size"]]
    dimensions = np.array([kind for _, kind in sizes], dtype=object)
    return rows.assign(size=[size for size, _ in sizes], dimension=dimensions)


def _regular_imports(connection: Connection, rows: pd.DataFrame, import_id: int) -> pd.Series:
    """A file that repeats a regular price tells nothing new, so it cannot undo a later plan."""
    key = [*KEY, "regular_price"]
    stored = load_facts(connection, ImportKind.SKUS, *key, "regular_import")
    since = rows[key].merge(stored, how="left", on=key)["regular_import"]
    return since.fillna(import_id).where(rows["regular_price"] > 0)


def _without_footnotes(job: Job, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    notes = find_footnotes(rows)
    if len(notes):
        table.ledger.set_aside(notes.index.to_numpy(), NOTE)
        job.report.notes.append(
            f"{table.name}: taken for notes, not SKUs: {listed(list(map(quoted, notes)))}."
        )
    return rows.drop(notes.index)


def _check_amounts(table: Table, chunk: Chunk) -> Chunk:
    for name in (*_MONEY, "units"):
        chunk = table.refuse(chunk, chunk.get(name) < 0, name, "it is below zero. Correct it.")
    return chunk


def _check_receipts(table: Table, chunk: Chunk) -> Chunk:
    chunk = table.set_aside(chunk, chunk.blank("units"), "no units")
    chunk = table.set_aside(chunk, chunk.blank("week"), "no date")
    return _check_amounts(table, chunk)


def _check_promotions(table: Table, chunk: Chunk) -> Chunk:
    # A note below the table has nothing but its text, which stands where the SKUs do.
    bare = chunk.blank("from") & chunk.blank("until") & np.isnan(chunk.get("price"))
    chunk = table.set_aside(chunk, bare, "no date")
    for name in ("from", "until"):
        chunk = table.refuse(chunk, chunk.blank(name), name, "the cell is empty. Give a date.")
    return _check_amounts(table, _check_order(table, chunk))


def _check_order(table: Table, chunk: Chunk) -> Chunk:
    if table.names_weeks("until"):
        chunk.values["until"] += 6
    backwards = chunk.values["until"] < chunk.values["from"]
    return table.refuse(chunk, backwards, "until", "it ends before it starts. Swap the dates.")


def _check_costs(table: Table, chunk: Chunk) -> Chunk:
    chunk = table.set_aside(chunk, chunk.blank("from") & chunk.blank("cost"), "no cost")
    chunk = table.refuse(chunk, chunk.blank("from"), "from", "the cell is empty. Give a date.")
    chunk = table.refuse(chunk, chunk.blank("cost"), "cost", "the cell is empty. Give a cost.")
    if "until" in chunk.values:
        chunk = _check_order(table, chunk)
    return _check_amounts(table, chunk)


def _check_competitors(table: Table, chunk: Chunk) -> Chunk:
    # A price check leaves a gap, or writes 0, where the competitor had none on the shelf.
    unpriced = chunk.blank("price") | (np.rint(chunk.values["price"] * SCALE) == 0)
    chunk = table.set_aside(chunk, unpriced, "no price")
    for name in ("competitor", "week"):
        chunk = table.refuse(chunk, chunk.blank(name), name, "the cell is empty. Fill it in.")
    # A price that is dated ahead would never go stale. The running week may be named by its end.
    future = chunk.values["week"] > to_day(datetime.now(UTC).date()) + 7
    advice = f"it is in the future. Correct the date, or check {option('date_order')}."
    return _check_amounts(table, table.refuse(chunk, future, "week", advice))


def _latest_counts(job: Job, rows: pd.DataFrame) -> pd.DataFrame:
    """Counts of different days must not be added up."""
    if "week" not in rows or rows["week"].nunique() < 2:
        return rows
    newest = to_date(rows["week"].max())
    job.report.notes.append(f"The counts are dated, up to {newest}. Each series took its latest.")
    return rows[~(rows["week"] < rows.groupby(KEY)["week"].transform("max"))]


def _summed(rows: pd.DataFrame, key: list[str], name: str) -> pd.DataFrame:
    # In order of size, so that the order of the rows cannot change the last digit.
    sums = rows.sort_values(name).groupby(key)[name].sum(min_count=1).reset_index()
    return sums.astype(dict.fromkeys(KEY, object))


def _one_for_each(job: Job, rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """Rows with one key fill each other's blanks, and must agree on the rest."""
    repeated = rows[rows.duplicated(key, keep=False)]
    for name in repeated.columns.difference([*key, "name"]):
        stated = repeated.dropna(subset=name).drop_duplicates([*key, name])
        clashing = stated[stated.duplicated(key)]
        if len(clashing):
            file, row = clashing.index[0]
            raise job.tables[file].error(
                row,
                name,
                f"an earlier row says otherwise for {series_label(*clashing[KEY].iloc[0])}. "
                f"Keep one of them, or tell them apart with {column_option('location')}.",
            )
    # Spellings of a name differ harmlessly, and sorting makes the choice among them repeatable.
    ordered = rows.sort_values("name") if "name" in rows else rows
    return ordered.groupby(key).first().reset_index().astype(dict.fromkeys(KEY, object))


def _store(connection: Connection, job: Job, rows: pd.DataFrame) -> None:
    report = job.report
    report.used = len(rows)
    report.merged = report.rows - report.used - sum(report.set_aside.values())
    warn_of_lookalikes(connection, rows, report)
    job.record(connection)
    report.replaced = add_facts(connection, report.kind, job.id, rows)
    warn_of_lookalike_labels(connection, rows, report)


def find_footnotes(rows: pd.DataFrame) -> pd.Series:
    """The texts of the notes among one file's rows, which are indexed by their numbers.

    A note comes after the last row with a value. It is marked as one, or stands apart from the
    rows above, or is a phrase where the SKUs are codes.
    """
    others = rows.drop(columns="sku")
    valued = (others.notna() & (others != "")).any(axis=1)
    skus = rows["sku"][valued]
    below = rows["sku"][rows.index > skus.index.max()] if len(skus) else rows["sku"]
    notes = below.map(_MARKED.match).notna()
    if len(skus) and len(below):
        apart = below.index - skus.index[-1] > pd.RangeIndex(1, len(below) + 1)
        # A code after an empty row is still a code, and among names, two words are one more.
        if skus.str.contains(" ").any():
            notes |= apart & (below.str.count(" ") >= 2)
        else:
            notes |= below.str.count(" ") >= 2 - apart
    return below[notes]
