"""What an import tells the user."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from pricecycle.ingest.options import Absent, Period


@dataclass(frozen=True)
class ColumnReport:
    name: str
    header: str
    read_as: str


@dataclass(frozen=True)
class FileReport:
    file: str
    columns: list[ColumnReport]
    unused: list[str]
    encoding: str | None = None


@dataclass(frozen=True)
class SalesSummary:
    """The weeks are those of the file that are complete in the store."""

    series: int
    weeks: int
    first_week: date | None
    last_week: date | None
    units: float
    partial_weeks: list[date]
    period: Period
    absent: Absent


@dataclass
class ImportReport:
    """Filled in as the import goes. In the end, `rows` = `used` + `merged` + those set aside."""

    kind: str
    dry_run: bool
    import_id: int | None = None
    files: list[FileReport] = field(default_factory=list)
    rows: int = 0
    used: int = 0
    merged: int = 0
    """Rows that were added to another with the same key."""
    set_aside: dict[str, int] = field(default_factory=dict)
    replaced: int = 0
    """Stored rows that gave way."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sales: SalesSummary | None = None

    def to_json(self) -> dict[str, Any]:
        document = dataclasses.asdict(self)
        return (document.pop("sales") or {}) | document


def listed(items: Sequence[object], most: int = 20) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def series_label(sku: str, location: str) -> str:
    return f"{sku!r} at {location!r}" if location else repr(sku)
