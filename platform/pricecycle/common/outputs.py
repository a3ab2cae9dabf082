"""Guards on the files that a command writes."""

import re
from collections.abc import Iterable
from pathlib import Path

from pricecycle.errors import InputError

FORMULA = r"\s*[=+\-@]|[\t\r]"


def refuse_to_overwrite(out: Path, others: Iterable[Path | None]) -> None:
    for path in filter(None, others):
        linked = out.exists() and path.exists() and out.samefile(path)
        if linked or out.resolve() == path.resolve():
            raise InputError(f"{out} is also a file to read or write. Give it another name.")


def defused(cell: str) -> str:
    """With a leading apostrophe if a spreadsheet would run it. A negative number is left alone."""
    is_formula = re.match(FORMULA, cell) and not re.fullmatch(r"-[\d.,]+", cell)
    return "'" + cell if is_formula else cell
