"""What a user can say about an import. The command line imports this, so it is light."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from pricecycle.reading.options import ReadOptions


class Absent(StrEnum):
    """What it means when a series has no row for a week."""

    ZERO = "zero"
    UNKNOWN = "unknown"


class Overlap(StrEnum):
    """What to do when several files of one import hold the same series and date."""

    ADD = "add"
    REPLACE = "replace"


@dataclass(frozen=True)
class ImportOptions(ReadOptions):
    one_unit_per_row: bool = False
    absent: Absent | None = None
    overlap: Overlap | None = None
    keep_fees: bool = False
    """Import codes such as POSTAGE as products."""
    skip_skus: tuple[str, ...] = ()
    dry_run: bool = False
    set_aside: Path | None = None
    """Where to write the rows that are set aside."""
    save_mapping: Path | None = None
