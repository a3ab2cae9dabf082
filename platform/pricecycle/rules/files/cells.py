"""The numbers and dates of a table of rules, from a spreadsheet's spelling to the rules file's.

The whole table settles whether a comma is a decimal mark, and whether days come first. A text that
is no number or date is left as it is, for the schema to refuse.
"""

import math
from collections.abc import Sequence

from pricecycle.common.days import to_date
from pricecycle.ingest.formats.grid import Cells
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.values.dates import DateParser
from pricecycle.ingest.values.numbers import NumberParser
from pricecycle.ingest.values.parser import AmbiguousError


class UnclearError(Exception):
    def __init__(self, text: str, fix: str) -> None:
        super().__init__(f'"{text}" can be read in more than one way. {fix}')


def plain_numbers(texts: Sequence[str]) -> dict[str, str]:
    """The plain spelling of each text that is a number or a percentage."""
    bare = list(dict.fromkeys(text.removesuffix("%").strip() for text in texts))
    if not bare:
        return {}
    cells = Cells.from_objects(bare)
    try:
        values = NumberParser(None, [lambda: iter([cells])], point_is_usual=True).parse(cells)
    except AmbiguousError as error:
        fix = "Write every number like 1234.56, with no mark between thousands."
        raise UnclearError(bare[error.index], fix) from None
    plain = {t: repr(v) for t, v in zip(bare, values.tolist(), strict=True) if math.isfinite(v)}
    return {
        text: plain[number].removesuffix(".0") + "%" * text.endswith("%")
        for text in texts
        if (number := text.removesuffix("%").strip()) in plain
    }


def plain_dates(texts: Sequence[str]) -> dict[str, str]:
    distinct = list(dict.fromkeys(texts))
    if not distinct:
        return {}
    cells = Cells.from_objects(distinct)
    try:
        days = DateParser(ReadOptions(), [lambda: iter([cells])]).parse(cells)
    except AmbiguousError as error:
        raise UnclearError(distinct[error.index], "Write every date like 2027-03-01.") from None
    pairs = zip(distinct, days.tolist(), strict=True)
    return {text: to_date(day).isoformat() for text, day in pairs if math.isfinite(day)}
