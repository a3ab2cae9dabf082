"""Columns that no layout took, but that mark rows as no sale, or tell different goods apart."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import starmap

import numpy as np
import pandas as pd

from pricecycle.common.text import counted
from pricecycle.ingest.columns.headers import column_option
from pricecycle.ingest.columns.vocabulary import BLANKS, NO, YES
from pricecycle.ingest.doubts import PLACES, PROMOTIONS
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.report import listed
from pricecycle.ingest.sales.invoices import NUMBER_HEADER, Prefixes, pattern_of
from pricecycle.ingest.sales.lines import Lines
from pricecycle.ingest.sales.statuses import Meaning, status_option, usual_meaning, words_of
from pricecycle.ingest.tables.rows import Chunk
from pricecycle.ingest.tables.table import Table

_MOST_COLUMNS = 30
_KEPT_CELLS = 200_000
_FEW_VALUES = 30

# Kinds of header. Occasions, buyers and the calendar go with the price of one and the same good.
_OCCASIONS = f"{PROMOTIONS}|discount|rabatt|coupon|markdown|deal|offer|holiday|season|trend"
_BUYERS = "(customer|client|member|account|invoice|order|receipt|ticket)(id|no|nr|number|name)?$"
_CALENDAR = "^(iso|fiscal)?(year|quarter|month|week|day|hour|period)|(day|time|date)$"
_AMOUNTS = (
    "price|preis|prix|cost|total|amount|sales|tax|vat|margin|profit|revenue|value|^net|gross|stock"
    "|invent|hand|qty|quantit|ratio|percent|score"
)
_GOODS = "sku|variant|variation|barcode|ean|upc|gtin|plu|item|product|artic|desc|size|option"
_STATUS = (
    r"stat(us|ut|o)|estado|^belegart|(doc|document|trans|transaction|txn|trx|entry|order|line|sale"
    r"|record|move|movement|invoice|beleg|row)(state|type?|kind)|^t[iy]poc?(de)?doc"
)
_KIND = "^(typ|type|tipo|tyyppi|kind|art|rodzaj|druh|soort|doc|document|beleg|тип|вид)$"
_PACKS = "size|pack|case|weight|gewicht|content|uom|measure|^unit$"
_HARMLESS = f"{PLACES}|{_GOODS}|pay|cash|tender|card|customer|staff|employee|currency|colou?r|unit"
# Words that are too weak to act on, since they have other senses.
_HINTS = r"\b(draft|credit(ed)?|cr|cn|crn|crm|rtn|ret|rma|test|exchange|transfer|write ?off)\b"

# Days, and a factor. Prices that differ within a week are telling, and over a quarter only if
# they differ by more than a price change would.
_COMPARISONS = ((7, 1.08), (91, 1.5))
_PACK_COMPARISONS = ((7, 1.08), (91, 1.15))
_EXPLAINED = 0.8


class Unread:
    """Watches one table's rows that count as sales."""

    def __init__(self, table: Table) -> None:
        self._table = table
        labels = [at for at in table.unused() if self._is_label(at)][:_MOST_COLUMNS]
        numbers = [at for at in table.unused() if re.search(NUMBER_HEADER, table.sample.keys[at])]
        self._counts: dict[int, Counter[str]] = {at: Counter() for at in labels}
        self._prefixes = {at: Prefixes() for at in numbers[:_MOST_COLUMNS]}
        self.places = list({*self._counts, *self._prefixes})
        """The columns to read along."""
        self._kept = pd.DataFrame()
        self._stride = 1

    def add(self, chunk: Chunk, lines: Lines) -> None:
        """The lines are the chunk's rows."""
        sold = (lines.units > 0) & (lines.price > 0)
        for at, prefixes in self._prefixes.items():
            prefixes.add(chunk.texts[f"#{at}"], sold)
        labels = {at: chunk.texts[f"#{at}"] for at in self._counts}
        for at, cells in labels.items():
            if len(self._counts[at]) <= _FEW_VALUES:
                for text, count in cells.take(sold).tally(2 * _FEW_VALUES).items():
                    self._counts[at][text.strip()] += count
        if "name" in chunk.texts:
            labels[self._table.places["name"][0]] = chunk.texts["name"]
        if not labels:
            return
        # Of a large file, every so many series are enough.
        chosen = sold & (lines.series % self._stride == 0)
        texts = {at: cells.take(chosen).objects() for at, cells in labels.items()}
        facts = {name: getattr(lines, name)[chosen] for name in ("series", "day", "price")}
        kept = pd.concat([self._kept, pd.DataFrame(texts, dtype=object).assign(**facts)])
        while kept.size > _KEPT_CELLS and kept["series"].max() >= self._stride:
            self._stride *= 2
            kept = kept[kept["series"] % self._stride == 0]
        self._kept = kept.tail(_KEPT_CELLS).reset_index(drop=True)

    def warnings(self, names: pd.DataFrame) -> Iterator[str]:
        """`names` is indexed by the lines' series."""
        if self._table.options.columns.get("status") != "":
            marks = {at: own for at in self._counts if (own := self._marks(at))}
            yield from starmap(self._about_marks, marks.items())
            for at in (at for at in self._prefixes if at not in marks):
                yield from self._about_credits(at)
        columns = [at for at in self._kept if isinstance(at, int) and not self._is_occasion(at)]
        found = ((at, _differing(self._kept, at, self._comparisons(at))) for at in columns)
        at, gaps = max(found, key=lambda pair: len(pair[1]), default=(0, pd.Series()))
        if len(gaps):
            yield self._about_goods(at, gaps, names)

    def _is_label(self, at: int) -> bool:
        """Times, amounts and receipt numbers are dear to read, and label nothing."""
        sample, key = self._table.sample, self._table.sample.keys[at]
        if _says_undone(sample.headers[at]):
            return True
        values = sample.filled(at)
        is_pack = re.search(_PACKS, key) and not re.search("price|cost|total", key)
        is_amount = re.search(_AMOUNTS, key) and _are_numbers(values) and not is_pack
        if is_amount or re.search(f"{_CALENDAR}|{_BUYERS}", key):
            return False
        return len(set(values)) <= max(len(values) / 2, _FEW_VALUES) or bool(re.search(_GOODS, key))

    def _comparisons(self, at: int) -> Sequence[tuple[int, float]]:
        return _PACK_COMPARISONS if re.search(_PACKS, self._table.sample.keys[at]) else _COMPARISONS

    def _is_occasion(self, at: int) -> bool:
        return bool(re.search(_OCCASIONS, self._table.sample.keys[at]))

    def _marks(self, at: int) -> list[str]:
        """The values that may mean that a row is no sale."""
        counts, key = self._counts[at], self._table.sample.keys[at]
        values = sorted(value for value in counts if _says_something(value))
        if _says_undone(self._table.header.cells[at]):
            return values
        if len(counts) > _FEW_VALUES or self._is_occasion(at):
            return []
        if telling := [value for value in values if usual_meaning(value) > Meaning.UNKNOWN]:
            return telling + [value for value in values if re.search(_HINTS, words_of(value))]
        is_status = re.search(_STATUS, key)
        if not is_status and re.search(_HARMLESS, key):
            return []
        noes = [value for value in counts if value.lower() in NO | {"0"}]
        # As under `Valid` or `Posted`: yes is usual, so no is what needs a look.
        if noes and len(counts) == 2 and counts.most_common(1)[0][0].lower() in YES | {"1"}:
            return self._rare(at, noes)
        unknown = [value for value in values if usual_meaning(value) is not Meaning.SALE]
        if is_status and len(counts) > 1:
            return unknown
        hinting = [value for value in unknown if re.search(_HINTS, words_of(value))]
        return hinting or ([] if _are_numbers(unknown) else self._rare(at, unknown))

    def _rare(self, at: int, values: list[str]) -> list[str]:
        """In any language, a status has one usual value, and a few others in the same series."""
        counts = self._counts[at]
        if not values or len(counts) > 6 or not len(self._kept):
            return []
        ((usual, rows),) = counts.most_common(1)
        is_kind = re.search(_KIND, self._table.sample.keys[at])
        if rows < max((0.5 if is_kind else 0.8) * counts.total(), 8):
            return []
        is_usual = self._kept[at].str.strip() == usual
        shared = self._kept["series"][~is_usual].isin(self._kept["series"][is_usual])
        return [value for value in values if value != usual and shared.mean() > 0.5]

    def _about_marks(self, at: int, marks: list[str]) -> str:
        counts = self._counts[at]
        shown = [f"{quoted(v)} ({counted(counts[v], 'row')})" for v in dict.fromkeys(marks)]
        return (
            f"{quoted(self._table.header.cells[at])} was not read, but may mark rows that are no "
            f"sale, and these were counted: {listed(shown, 12)}. To read it, undo the import and "
            f"add {self._joining('status', at)}, with {status_option(marks[0])} for each value."
        )

    def _about_credits(self, at: int) -> Iterator[str]:
        usual, credits = self._prefixes[at].usual_and_credits()
        if credits:
            rows = self._prefixes[at].rows
            shown = [f"{quoted(each)} ({counted(rows[each], 'row')})" for each in credits]
            meanings = [status_option(pattern_of(usual), "sale")]
            meanings += [status_option(pattern_of(each), "return") for each in credits]
            yield (
                f"Some numbers in {quoted(self._table.header.cells[at])} start as those of credit "
                f"notes do, but have units above zero, and were counted as sales: {listed(shown)}. "
                f"If they are returns, undo the import and add {self._joining('status', at)} "
                f"{' '.join(meanings)}."
            )

    def _about_goods(self, at: int, gaps: pd.Series, names: pd.DataFrame) -> str:
        series = gaps.index[int(gaps.argmax())]
        rows = self._kept[self._kept["series"] == series]
        prices = rows.groupby(at)["price"].median().sort_values()
        is_place = re.search(PLACES, self._table.sample.keys[at])
        return (
            f"{quoted(self._table.header.cells[at])} explains the prices within a SKU, as with "
            f"{quoted(prices.index[0])} and {quoted(prices.index[-1])} of "
            f"{quoted(names['sku'][series])}. Such rows were added up, so a change in their mix "
            "looks like a change in price. To keep them apart, undo the import and add "
            f"{self._joining('location' if is_place else 'sku', at)}."
        )

    def _joining(self, name: str, at: int) -> str:
        places = (*self._table.places.get(name, ()), at)
        return column_option(name, "+".join(self._table.header.cells[each] for each in places))


def _says_undone(header: str) -> bool:
    """As `Cancelled at` and `is_refund` do."""
    words = words_of(header)
    is_about = re.search(r"\b(rate|policy|days|window|customer)\b", words)
    is_flag = re.fullmatch(r"(is )?(draft|test|credit|deleted)( order| flag)?", words)
    return bool(is_flag or (usual_meaning(header) > Meaning.UNKNOWN and not is_about))


def _says_something(value: str) -> bool:
    return value.lower() not in BLANKS | NO and bool(re.search(r"[^\W0]", value) or value in YES)


def _are_numbers(values: list[str]) -> bool:
    return bool(values) and all(re.fullmatch(r"\W*[\d.,' ]+\W*", value) for value in values)


def _differing(rows: pd.DataFrame, at: int, comparisons: Sequence[tuple[int, float]]) -> pd.Series:
    """By series, the gap between its labels' prices, if the labels tell goods apart."""
    rows = rows[rows.groupby("series")[at].transform("nunique") > 1]
    for days, factor in comparisons if len(rows) else ():
        fits = _label_effects(rows, at, days)
        apart = fits["gap"][(fits["explained"] >= _EXPLAINED) & (fits["gap"] >= np.log(factor))]
        # Among thousands of series, chance alone explains a few.
        if len(apart) and len(apart) >= len(fits) / 4:
            return apart
    return pd.Series()


def _label_effects(rows: pd.DataFrame, at: int, days: int) -> pd.DataFrame:
    """Within each series, fits log price = the period's level + the label's, by turns."""
    period = rows.groupby(["series", (rows["day"] + 3) // days]).ngroup()
    mixed = rows[at].groupby(period).transform("nunique") > 1
    rows, period = rows[mixed], period[mixed]
    label, logs = rows.groupby(["series", at]).ngroup(), rows["price"].transform(np.log)
    spread = left = logs - logs.groupby(period).transform("mean")
    effect = 0 * logs
    for _ in range(5):
        effect += left.groupby(label).transform("mean")
        left = (logs - effect) - (logs - effect).groupby(period).transform("mean")
    parts = {"spread": spread**2, "left": left**2, "effect": effect, "at": period, "label": label}
    each = pd.DataFrame(parts).groupby(rows["series"])
    before = each.size() - each["at"].nunique()
    after = before - each["label"].nunique() + 1
    explained = 1 - (each["left"].sum() / after) / (each["spread"].sum() / before)
    gap = each["effect"].max() - each["effect"].min()
    return pd.DataFrame({"explained": explained, "gap": gap})[after >= 2]
