"""Keeps a spreadsheet from running the text in a CSV file."""

import re

FORMULA = r"\s*[=+\-@]|[\t\r]"


def defused(cell: str) -> str:
    """With a leading apostrophe if it starts like a formula. A negative number is left alone."""
    is_formula = re.match(FORMULA, cell) and not re.fullmatch(r"-[\d.,]+", cell)
    return "'" + cell if is_formula else cell
