"""What a row's status makes of it: a sale, a return, or nothing."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from fnmatch import fnmatchcase
from functools import lru_cache

import numpy as np

from pricecycle.common.options import option
from pricecycle.common.text import counted
from pricecycle.errors import InputError
from pricecycle.ingest.columns.headers import column_option
from pricecycle.ingest.columns.vocabulary import fold
from pricecycle.ingest.formats.grid import Cells, quoted
from pricecycle.ingest.report import ImportReport, listed
from pricecycle.ingest.tables.joins import JOINT
from qcasm.arrays import Floats


class Meaning(IntEnum):
    """Of a row's several statuses, the highest counts."""

    SALE = 0
    UNKNOWN = 1
    CANCELLED = 2
    REFUNDED = 3
    RETURN = 4
    SKIP = 5


# The noun marks a row that is a return, and the participle a sale that came to nothing. A stem
# counts among any other words, and a word with other senses, as in "trash bags", only alone.
_PATTERNS = {
    Meaning.UNKNOWN: r"\b(not?|non|nicht|part(ial)?(ly)?|teil\w*|request\w*|denied)\b"
    r"|pending refund",
    Meaning.REFUNDED: r"\b(refunded|returned|reversed|retourniert|rembourse|reembolsad[oa])\b"
    r"|erstattet",
    Meaning.RETURN: r"\b(refunds?|returns?|retour(en?|s)?|credit ?(note|memo)|avoir|chargeback"
    r"|reversal|storno|devoluc\w+|reembolso|remboursement|nota d[ei] credito|creditnota)\b"
    r"|gutschrift|ruckgabe|erstattung|возврат|返品|退货",
    Meaning.CANCELLED: r"\b(cancel\w*|void(ed)?|failed|storniert|ann?ull?(e|ee|at[oa]|ad[oa]))\b"
    r"|geannuleerd|отмен|^(wc )?(trash|deleted|declined|rejected|abandoned|quote|quotation"
    r"|adjustment|training|pro ?forma|(auto|checkout) draft|draft (order|invoice)|entwurf)$",
    Meaning.SALE: r"^((wc|out|customer|sales?) )?(sales?|sold|invoiced?|order|receipt|payment|paid"
    r"|completed?|closed|done|posted|shipped|delivered|fulfilled|processing|confirmed|authori[sz]ed"
    r"|settled|success\w*|ok|rechnung|verkauf|bezahlt|facture|vente|venta|vendita|factura)$|^$",
}
_STATED = {"sale": Meaning.SALE, "return": Meaning.RETURN, "skip": Meaning.SKIP}
_MOST_LISTED = 50


def words_of(text: str) -> str:
    """`SalesReturn`, `sales_return` and `Sales-Return` all give `sales return`."""
    return " ".join(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))))


@lru_cache(maxsize=2**12)
def usual_meaning(status: str) -> Meaning:
    words = words_of(status)
    found = (meaning for meaning, pattern in _PATTERNS.items() if re.search(pattern, words))
    return next(found, Meaning.UNKNOWN)


def status_option(value: str, meaning: str = "sale|return|skip") -> str:
    safe = value if value.isprintable() and len(value) <= 60 else "VALUE"
    return option("statuses", f"{shlex.quote(safe)}={meaning}")


class Statuses:
    def __init__(self, stated: Sequence[str]) -> None:
        """Each is VALUE=MEANING. A later one beats an earlier."""
        self._stated = dict(map(_stated_pair, stated))
        self._rows: Counter[tuple[Meaning, str]] = Counter()

    def meanings(self, cells: Cells) -> Floats:
        """Of each row."""
        return np.array([self._of(text) for text in cells.texts.to_pylist()], float)[cells.codes]

    def count(self, cells: Cells) -> None:
        rows = np.bincount(cells.codes, minlength=len(cells.texts))
        for text, count in zip(cells.texts.to_pylist(), rows.tolist(), strict=True):
            # A column of receipt numbers, read for their first letter, has no end of values.
            key = self._of(text), text
            if count and text and (key in self._rows or len(self._rows) < 20 * _MOST_LISTED):
                self._rows[key] += count

    def tell(self, report: ImportReport) -> None:
        headings = {
            "counted as sales": {Meaning.SALE, Meaning.UNKNOWN},
            "counted as returns": {Meaning.RETURN},
            "set aside": {Meaning.CANCELLED, Meaning.REFUNDED, Meaning.SKIP},
        }
        for heading, meanings in headings.items():
            if values := self._listing(meanings):
                report.notes.append(f"Statuses {heading}: {values}.")
        report.warnings += self._doubts()

    def _doubts(self) -> Iterator[str]:
        unknown = sorted(text for meaning, text in self._rows if meaning is Meaning.UNKNOWN)
        if unknown and len(self._rows) > 1:
            yield (
                "These statuses are not known, and were counted as sales: "
                f"{self._listing({Meaning.UNKNOWN})}. Say what each means, as in "
                f"{status_option(unknown[0])}. If the column is no status, use "
                f"{column_option('status', '')}."
            )
        if self._stated and not self._rows:
            yield f"{option('statuses')} had no effect. Name its column: {column_option('status')}."

    def _listing(self, meanings: set[Meaning]) -> str:
        found = sorted((text, n) for (each, text), n in self._rows.items() if each in meanings)
        return listed([f"{quoted(t)} ({counted(n, 'row')})" for t, n in found], _MOST_LISTED)

    def _of(self, text: str) -> Meaning:
        if (whole := self._stated.get(text.casefold())) is not None:
            return whole
        parts = text.split(JOINT)
        return max(self._of_part(part.strip()) for part in parts)

    def _of_part(self, text: str) -> Meaning:
        value = text.casefold()
        fitting = (each for each in reversed(self._stated) if value and fnmatchcase(value, each))
        pattern = value if value in self._stated else next(fitting, None)
        return usual_meaning(text) if pattern is None else self._stated[pattern]


def _stated_pair(pair: str) -> tuple[str, Meaning]:
    value, equals, meaning = (part.strip().casefold() for part in pair.rpartition("="))
    if not equals or meaning not in _STATED:
        raise InputError(
            f"{option('statuses', quoted(pair))} must be a value, and one of sale, return or skip: "
            "Storno=return."
        )
    return value, _STATED[meaning]
