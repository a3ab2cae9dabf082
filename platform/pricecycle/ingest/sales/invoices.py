"""Credit notes that only their number tells from invoices, as C536379 does beside 536365."""

import glob
import re
from collections import Counter

import numpy as np
import pyarrow.compute as pc

from pricecycle.ingest.formats.grid import Cells
from pricecycle.ingest.sales.statuses import Meaning, usual_meaning, words_of
from qcasm.arrays import Bools

NUMBER_HEADER = (
    r"^(sales)?(invoice|inv|receipt|bill|ticket|doc|document|order|transaction|trans|txn|beleg"
    r"|rechnungs?|facture|factura|fattura)(id|no|nr|num|number|nummer|ref)?$"
)
_CREDIT = r"\b(c|cn|cm|cr|crn|crm|credit|r|rf|ret|rtn|rma|rinv|gs|av|nc)\b"
# Letters that name tills or shops share the rows more evenly.
_USUAL_SHARE = 0.75
_MOST_PREFIXES = 30


class Prefixes:
    """Counts what stands before the first digit in a column of invoice numbers."""

    def __init__(self) -> None:
        self.rows: Counter[str] = Counter()

    def add(self, numbers: Cells, chosen: Bools) -> None:
        if len(self.rows) > _MOST_PREFIXES:
            return
        if pc.all(pc.ascii_is_decimal(numbers.texts)).as_py():
            self.rows[""] += int(np.count_nonzero(chosen))
            return
        # Few texts differ without their last digits, and a regular expression is dear.
        stems = pc.ascii_rtrim(numbers.texts, "0123456789").dictionary_encode()
        found = pc.replace_substring_regex(stems.dictionary, r"(?s)^\s+|\d.*", "")
        prefixes = found.dictionary_encode()
        codes = prefixes.indices.to_numpy()[stems.indices.to_numpy()][numbers.codes[chosen]]
        self.rows += Cells(codes, prefixes.dictionary).tally(2 * _MOST_PREFIXES)

    def usual_and_credits(self) -> tuple[str, list[str]]:
        """The prefix of most rows, and those beside it that may mark a credit note."""
        usual, rows = max(self.rows.items(), key=lambda pair: pair[1], default=("", 0))
        if len(self.rows) > _MOST_PREFIXES or rows < _USUAL_SHARE * self.rows.total():
            return usual, []
        return usual, sorted(each for each in self.rows if each != usual and _says_credit(each))


def pattern_of(prefix: str) -> str:
    """For `--status`."""
    return f"{glob.escape(prefix)}[0-9]*"


def _says_credit(prefix: str) -> bool:
    return usual_meaning(prefix) > Meaning.UNKNOWN or bool(re.search(_CREDIT, words_of(prefix)))
