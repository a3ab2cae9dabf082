"""What a user can say about an import. The command line imports this, so it is light."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class Period(StrEnum):
    """What the date of a row stands for."""

    DAY = "day"
    WEEK_START = "week-start"
    WEEK_END = "week-end"


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is left as None is worked out from the file."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """Headers by column name. `A+B` joins two, `#3` is the third, and an empty one is none."""
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    """The shop's zone. Without it, a time with a zone counts on the day that is written."""
    period: Period | None = None
    year_starts: tuple[str, ...] = ()
    """Each is YEAR=DATE, the first day of week 1, for weeks that are not numbered as ISO's."""
    skip_bad_rows: bool = False
    """Set aside a row with an unreadable value, instead of refusing the file."""


class Absent(StrEnum):
    """What it means when a series has no row for a week."""

    ZERO = "zero"
    UNKNOWN = "unknown"


class Overlap(StrEnum):
    """What to do when several files of one import hold the same series and date."""

    ADD = "add"
    REPLACE = "replace"


class Signs(StrEnum):
    """Whether a sale's units are above zero, or below as in a stock ledger."""

    USUAL = "usual"
    REVERSED = "reversed"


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
    statuses: tuple[str, ...] = ()
    """Each is VALUE=sale, VALUE=return or VALUE=skip. In a value, `*` stands for any text."""
    signs: Signs | None = None
