"""Saying that two SKUs, or two locations, are one."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, Engine

from pricecycle.common.text import counted
from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.lookalikes import lookalike_groups
from pricecycle.store import merges
from pricecycle.store.engine import writing
from pricecycle.store.imports import KEY, ImportKind, record_import, take_turn
from pricecycle.store.inputs.queries import refresh_statistics
from pricecycle.store.inputs.sales import selling_spans


@dataclass(frozen=True)
class Alias:
    column: str
    """`sku` or `location`."""
    alias: str
    name: str
    """The name that stays."""


@dataclass(frozen=True)
class MergeReport:
    import_id: int | None
    dry_run: bool
    merged: list[Alias]
    rows: int
    """Stored rows of sales that moved."""
    warnings: list[str]


def merge_names(
    engine: Engine, stated: Sequence[Alias], *, lookalikes: bool = False, dry_run: bool = False
) -> MergeReport:
    """Move what is stored under each alias to its name, and read later files in the same way."""
    with writing(engine) as connection:
        import_id = take_turn(connection)
        wanted = [*stated, *(_lookalikes(connection) if lookalikes else ())]
        if not wanted:
            return MergeReport(None, dry_run, [], 0, [])
        warnings = _check_names(connection, stated)
        aliases = merges.load_aliases(connection)
        for each in wanted:
            _add(aliases[each.column], each)
        merged = [Alias(a.column, a.alias, aliases[a.column][a.alias]) for a in wanted]
        rows, repeats = merges.move_sales(connection, import_id, aliases)
        lapsed = merges.move_lists(connection, import_id, aliases)
        merges.save_aliases(connection, import_id, aliases)
        pairs = [f"{each.alias} = {each.name}" for each in merged]
        files = pairs[:3] + [f"{len(pairs) - 3:,} more"] * (len(pairs) > 3)
        record_import(connection, id=import_id, kind=ImportKind.MERGES, files=files, rows=rows)
        if dry_run:
            connection.rollback()
        else:
            refresh_statistics(connection)
    if repeats:
        warnings.append(
            f"Different imports held the same date under both names, {counted(repeats, 'time')}. "
            "The later one counts. If they are different sales, import their files together."
        )
    if lapsed:
        warnings.append(
            f"The old names had {counted(lapsed, 'stock count')}, which no longer apply. "
            "Import the stock again."
        )
    return MergeReport(None if dry_run else import_id, dry_run, merged, rows, warnings)


def _check_names(connection: Connection, stated: Sequence[Alias]) -> list[str]:
    """Returns warnings."""
    known = {column: merges.names_in_force(connection, column) for column in KEY}
    warnings = []
    for each in stated:
        for name in (each.alias, each.name):
            is_usable = name == name.strip() and 0 < len(name) <= limits.NAME_CHARACTERS
            if not is_usable or any(unicodedata.category(c) == "Cs" or c == "\0" for c in name):
                raise InputError(f"{quoted(name)} cannot be a {each.column}. Write it as files do.")
        unknown = [quoted(n) for n in (each.alias, each.name) if n not in known[each.column]]
        if len(unknown) == 2:
            raise InputError(f"No {each.column} is called {' or '.join(unknown)}. Check the names.")
        warnings += [f"No {each.column} is called {name} so far." for name in unknown]
    return warnings


def _add(names: dict[str, str], new: Alias) -> None:
    """No name that an alias stands for is itself an alias, so one look-up is always enough."""
    name = names.get(new.name, new.name)
    if name == new.alias:
        raise InputError(f"{quoted(new.alias)} and {quoted(new.name)} are one already.")
    if names.get(new.alias, name) != name:
        raise InputError(
            f"{quoted(new.alias)} stands for {quoted(names[new.alias])} already. "
            "`pricecycle import undo` takes a merge back."
        )
    names |= {alias: name for alias, old in names.items() if old == new.alias}
    names[new.alias] = name


def _lookalikes(connection: Connection) -> list[Alias]:
    spans, found = selling_spans(connection), []
    for column in KEY:
        each = spans.groupby(column)
        days = (each["last"].max() - each["first"].min()).to_dict()
        for group in lookalike_groups(merges.names_in_force(connection, column)):
            *_, kept = max((*_soundness(name), days.get(name, -1), name) for name in group)
            found += [Alias(column, name, kept) for name in group if name != kept]
    return found


def _soundness(name: str) -> tuple[bool, int]:
    """Zeros get lost and odd characters creep in, rather than the other way round."""
    is_clean = name.isprintable() and unicodedata.is_normalized("NFKC", name)
    return is_clean, len(name) if name.isdecimal() else 0
