"""What the first rows show of each column, before any is parsed."""

import re
import shlex

from pricecycle.ingest.columns.headers import Header
from pricecycle.ingest.columns.layouts import ValueType
from pricecycle.ingest.columns.vocabulary import BLANKS, bare_key, header_key
from pricecycle.ingest.formats.grid import Grid
from pricecycle.ingest.values.date_formats import looks_like_date

WEEK_NUMBER = r"^\s*(?i:w|wk|week|kw)?\s*(\d\d?)(?:\.0+)?\s*$"
_NUMBER = re.compile(r"\D{0,5}\d[\d.,'’\s]*\D{0,6}")


class Sample:
    def __init__(self, grid: Grid, header: Header) -> None:
        self.headers = header.cells
        self.keys = [bare_key(cell) for cell in header.cells]
        self._rows = grid.head[header.row + 1 :]

    def values(self, at: int) -> list[str]:
        return [row[at].strip()[:200] if at < len(row) else "" for row in self._rows]

    def filled(self, at: int) -> list[str]:
        return [value for value in self.values(at) if value.lower() not in BLANKS]

    def holds(self, at: int, kind: ValueType) -> bool:
        """Whether the column could be of that kind."""
        values = self.filled(at)
        if kind is ValueType.DATE:
            return any(map(looks_like_date, values))
        if kind is ValueType.NUMBER:
            return 2 * sum(bool(_NUMBER.fullmatch(value)) for value in values) > len(values)
        return bool(values)

    def holds_small_numbers(self, at: int) -> bool:
        """As the number of a week, a month or a day would be."""
        return any(re.match(WEEK_NUMBER, value) for value in self.values(at))

    def find(self, pattern: str) -> list[int]:
        """The columns whose header's key has a match."""
        return [at for at, key in enumerate(self.keys) if re.search(pattern, key)]


def column_option(name: str, header: str) -> str:
    """The option that names a header, fit to paste into a shell."""
    safe = header if header.isprintable() else header_key(header)
    return f"--column {name}={shlex.quote(safe[:100])}"
