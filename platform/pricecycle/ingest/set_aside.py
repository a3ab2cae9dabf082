"""Writes the rows that an import set aside, whole and with the reason, as CSV."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from pricecycle.common.outputs import defused
from pricecycle.ingest.tables.table import Table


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
