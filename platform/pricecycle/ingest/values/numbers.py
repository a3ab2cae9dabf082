"""Numbers, as tills and spreadsheets write them.

Each text is read twice, with a decimal point and with a decimal comma. Most are valid only one way,
or mean the same both ways. For the rest, such as `1,234`, the other values of the column decide,
and then those of the file's other columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pricecycle.common.money import LARGEST_AMOUNT
from pricecycle.common.options import option
from pricecycle.ingest.formats.grid import Cells, captured, matching
from pricecycle.ingest.options import DecimalMark
from pricecycle.ingest.values.parser import AmbiguousError, Survey, tidy, to_floats
from qcasm.arrays import Bools, Floats

_CURRENCY = (
    r"[A-Z]{0,3}\p{Sc}|(?i:EUR|EUROS?|USD|GBP|CHF|CAD|AUD|NZD|JPY|CNY|RMB|INR|SEK|NOK|DKK|PLN|CZK"
    r"|HUF|RON|BRL|MXN|ZAR|TRY|RUB|AED|SAR|SGD|HKD|KRW|IDR|MYR|THB|PHP|kr|zł|Kč|Ft|lei|Fr|Rs|Rp|RM"
    r"|TL|руб|円|元)\.?"
)
_MEASURE = r"(?i:pcs?|pieces?|units?|items?|ea|each|stk|st|stück|kg|lbs?|x)\.?"
_DRESSED = (
    rf"^(?P<before>[-+(]?) ?(?P<lead>{_CURRENCY})? ?(?P<sign>[-+(]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d{1,3})?)(?:[.,]-{0,2})?"
    rf" ?(?P<after>[-)]?) ?(?:(?P<trail>{_CURRENCY})|{_MEASURE})? ?(?P<last>[-)]?)$"
)
_SIGNS = pa.array(["", "+", "-", "()"])


@dataclass(frozen=True)
class _Readings:
    point: Floats
    comma: Floats
    currencies: frozenset[str] = frozenset()

    @property
    def open(self) -> Bools:
        return np.asarray(np.abs(self.point - self.comma) > 0)

    def preferring(self, mark: DecimalMark) -> Floats:
        """A text with one reading keeps it, since a file can have prices like 0,90 beside 1.0."""
        first, second = (self.comma, self.point)[:: 1 if mark is DecimalMark.COMMA else -1]
        return np.where(np.isnan(first), second, first)

    def marks(self, cells: Cells) -> set[DecimalMark]:
        """The decimal marks that some text can only be read with."""
        written = True if cells.typed is None else ~cells.typed
        point, comma = ~np.isnan(self.point) & written, ~np.isnan(self.comma) & written
        shown = {DecimalMark.POINT: point & ~comma, DecimalMark.COMMA: comma & ~point}
        return {mark for mark, where in shown.items() if where.any()}


class NumberParser:
    def __init__(
        self, stated: DecimalMark | None, surveys: Sequence[Survey], point_is_usual: bool
    ) -> None:
        """`surveys` reads this column, and then each other column of numbers."""
        self._stated, self._surveys, self._point_is_usual = stated, surveys, point_is_usual
        self._settled: DecimalMark | None = None
        self._guessed = False
        self.marks: set[DecimalMark] = set()
        self.currencies: set[str] = set()
        example = "1234,56" if stated is DecimalMark.COMMA else "1234.56"
        self.expected = f"a number below {LARGEST_AMOUNT:,.0f}. Write it like {example}"

    def parse(self, cells: Cells) -> Floats:
        readings = _read(cells)
        self.currencies |= readings.currencies
        if self._stated:
            return readings.preferring(self._stated)
        self.marks |= readings.marks(cells)
        unsure = np.flatnonzero(readings.open)
        if len(unsure) and self._settled is None:
            self._settled = self._settle(cells, readings)
        if len(self.marks) > 1 and self._settled:
            raise AmbiguousError(
                int(unsure[0] if len(unsure) else np.isnan(readings.point).argmax()),
                "is in a column that mixes decimal points and commas. Write its numbers one way, "
                f"and say which with {option('decimal', 'point')} or {option('decimal', 'comma')}.",
            )
        return readings.preferring(self._settled or DecimalMark.POINT)

    def describe(self) -> str:
        marks = {self._stated or self._settled, *self.marks} - {None}
        words = ["number", *(f"decimal {mark}" for mark in DecimalMark if mark in marks)]
        if self._guessed:
            words[-1] += f" ({option('decimal', 'comma')} if 1.234 means 1234)"
        return ", ".join(words + sorted(self.currencies))

    def _settle(self, cells: Cells, readings: _Readings) -> DecimalMark:
        marks = self.marks or next(filter(None, map(_first_marks, self._surveys)), set())
        if len(marks) == 1 or self.marks:
            return min(marks)
        with_comma = readings.open & matching(cells.texts, ",")
        if self._point_is_usual and not marks and not with_comma.any():
            self._guessed = True
            return DecimalMark.POINT
        index = int((with_comma if with_comma.any() else readings.open).argmax())
        raise AmbiguousError(
            index,
            f"could be {readings.point[index]:g} ({option('decimal', 'point')}) or "
            f"{readings.comma[index]:g} ({option('decimal', 'comma')}). Add the right option.",
        )


def _first_marks(survey: Survey) -> set[DecimalMark]:
    return next(filter(None, (_read(cells).marks(cells) for cells in survey())), set())


def _read(cells: Cells) -> _Readings:
    texts, signs = cells.texts, np.ones(len(cells.texts))
    currencies: frozenset[str] = frozenset()
    # Most columns are plain, and those of totals have many distinct values.
    if matching(texts, r"^-?\d{1,9}(\.\d\d?|\.\d{4,})?$").all():
        point = np.array(texts.cast(pa.float64()))
        written = True if cells.typed is None else ~cells.typed
        pointed = np.array(pc.match_substring(texts, ".")) & written
        return _Readings(point, np.where(pointed, np.nan, point))
    if not matching(texts, r"^(-?\d+([.,]\d+)?)?$").all():
        texts, signs, currencies = _undress(texts)
    point, comma = (_digits(texts, *marks) * signs for marks in (".,", ",."))
    if cells.typed is not None:
        comma = np.where(cells.typed, point, comma)
    return _Readings(point, comma, currencies)


def _undress(texts: pa.StringArray) -> tuple[pa.StringArray, Floats, frozenset[str]]:
    """The digits of each text, its sign (NaN if it makes no sense), and the currencies seen."""
    plain = pc.replace_substring_regex(tidy(texts), "[−–]", "-")
    part = captured(pc.replace_substring(plain, "’", "'"), _DRESSED)
    marks = pc.binary_join_element_wise(*(part[p] for p in ("before", "sign", "after", "last")), "")
    kinds = pc.index_in(marks, _SIGNS).fill_null(len(_SIGNS)).to_numpy()
    currencies = {*pc.unique(part["lead"]).to_pylist(), *pc.unique(part["trail"]).to_pylist()}
    return part["digits"], np.array([1, 1, -1, -1, np.nan])[kinds], frozenset(currencies - {""})


def _digits(texts: pa.StringArray, decimal: str, group: str) -> Floats:
    # Groups are of three digits, or in India of two before the last.
    grouped = rf"[1-9]\d{{0,2}}([{group}' ]\d{{3}})+|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}}"
    fraction = rf"[{decimal}]\d+"
    valid = matching(texts, rf"^-?((\d+|{grouped})({fraction})?|{fraction})([eE][-+]?\d+)?$")
    for old, new in ((group, ""), ("'", ""), (" ", ""), (decimal, ".")):
        texts = pc.replace_substring(texts, old, new)
    values = to_floats(texts, valid)
    return np.where(np.abs(values) < LARGEST_AMOUNT, values, np.nan)
