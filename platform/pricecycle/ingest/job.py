"""What every import does: open the files, account for their rows, and write in one transaction."""

import csv
import dataclasses
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import Connection, Engine

from pricecycle.common.options import option
from pricecycle.common.outputs import defused, refuse_to_overwrite
from pricecycle.errors import ConflictError, InputError
from pricecycle.ingest.columns.layouts import Layout
from pricecycle.ingest.doubts import doubts
from pricecycle.ingest.mapping import save_mapping
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.report import ColumnReport, FileReport, ImportReport
from pricecycle.ingest.tables.sources import Source
from pricecycle.ingest.tables.table import Table
from pricecycle.store.engine import reading, writing
from pricecycle.store.imports import ImportKind, record_import, take_turn
from pricecycle.store.inputs.queries import refresh_statistics
from pricecycle.store.merges import load_aliases

Sources = Source | Sequence[Source]


class Job:
    def __init__(
        self,
        engine: Engine,
        kind: ImportKind,
        sources: Sources,
        layout: Layout,
        options: ImportOptions | None,
    ) -> None:
        self.options = options or ImportOptions()
        self.report = ImportReport(kind, self.options.dry_run)
        listed = [sources] if isinstance(sources, str | os.PathLike | pd.DataFrame) else sources
        if not len(listed):
            raise InputError("Name at least one file to import.")
        _check_outputs(listed, self.options)
        self.tables = [Table(source, layout, self.options) for source in listed]
        more = f" and {len(listed) - 1} more" if len(listed) > 1 else ""
        self.name = self.tables[0].name + more
        self.id = 0
        with reading(engine) as connection:
            self.aliases = load_aliases(connection)

    def finish_reading(self, kept: int) -> None:
        """Enter in the report how the tables were read. `kept` counts the rows not set aside."""
        aside: Counter[str] = Counter()
        for table in self.tables:
            aside += table.ledger.counts
            self.report.rows += table.ledger.rows
            self.report.files.append(_file_report(table))
            self.report.warnings += [f"{table.name}: {note}" for note in doubts(table)]
        self.report.set_aside = dict(sorted(aside.items()))
        if not kept and aside.keys() <= {"empty row"}:
            raise InputError(f"{self.name}: the file has a header but no rows. Export it again.")
        if not kept:
            reasons = ", ".join(f"{why}: {count:,}" for why, count in aside.items())
            raise InputError(
                f"{self.name}: every row was set aside ({reasons}). "
                f"Check that each column is under the right header, or use {option('columns')}."
                + "".join(f" Note: {note}" for note in self.tables[0].grid.notes)
            )

    @contextmanager
    def transaction(self, engine: Engine) -> Iterator[Connection]:
        """Imports take turns. A dry run does all the same work, and rolls it back."""
        if engine.dialect.name == "sqlite":
            _check_outputs([engine.url.database or ""], self.options)
        with writing(engine) as connection:
            self.id = take_turn(connection)
            if load_aliases(connection) != self.aliases:
                raise ConflictError("Names were merged while the file was read. Import it again.")
            yield connection
            self._write_outputs()
            if self.options.dry_run:
                connection.rollback()
            else:
                refresh_statistics(connection)
                self.report.import_id = self.id

    def record(self, connection: Connection, **about_sales: Any) -> None:
        """Enter the import in the log."""
        files = [table.name.encode(errors="replace").decode() for table in self.tables]
        entry = {"id": self.id, "kind": self.report.kind, "files": files, "rows": self.report.rows}
        record_import(connection, **entry, **about_sales)

    def _write_outputs(self) -> None:
        try:
            if self.options.set_aside:
                self.report.notes += write_set_aside(self.options.set_aside, self.tables)
            if self.options.save_mapping:
                save_mapping(self.options.save_mapping, self._settled_options())
        except OSError as error:
            raise InputError(
                f"{error.filename}: cannot be written: {error.strerror}. Nothing was stored."
            ) from None

    def _settled_options(self) -> ImportOptions:
        """With what this file settled, since next week's shorter one may leave it open."""
        settled = self.tables[0].settled_options()
        period = self.report.sales.period if self.report.sales else self.options.period
        return dataclasses.replace(self.options, **settled, period=period)


def _check_outputs(sources: Sequence[Source], options: ImportOptions) -> None:
    taken = [Path(source) for source in sources if not isinstance(source, pd.DataFrame)]
    for path in filter(None, (options.set_aside, options.save_mapping)):
        refuse_to_overwrite(path, taken)
        taken.append(path)


def _file_report(table: Table) -> FileReport:
    columns = [ColumnReport(name, table.title(name), table.describe(name)) for name in table.places]
    unused = [table.header.cells[at] for at in table.unused()]
    return FileReport(table.name, columns, unused, table.grid.encoding)


def write_set_aside(path: Path, tables: Sequence[Table]) -> list[str]:
    """Returns notes for the user."""
    changed = False
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        for row in _rows(tables):
            safe = [defused(cell) for cell in row]
            changed |= safe != row
            writer.writerow(safe)
    notes = [f"The rows set aside are in {path}."]
    if changed:
        notes.append("There, text that a spreadsheet would run has a leading apostrophe.")
    return notes


def _rows(tables: Sequence[Table]) -> Iterator[list[str]]:
    header = None
    for table in tables:
        if table.header.cells != header:
            header = table.header.cells
            yield ["file", "row", "reason", *header]
        if not table.ledger.counts:
            continue
        for raw in table.grid.chunks(table.header.row, range(len(header))):
            why = table.ledger.reasons(raw.rows)
            chosen = why != ""
            columns = [cells.take(chosen).objects() for cells in raw.columns]
            for number, reason, *row in zip(raw.rows[chosen], why[chosen], *columns, strict=True):
                yield [table.name, str(number), reason, *row]
