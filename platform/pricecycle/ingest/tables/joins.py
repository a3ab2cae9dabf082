"""Several columns of a file that together make one."""

import numpy as np
import pyarrow.compute as pc

from pricecycle.ingest.columns.sample import WEEK_NUMBER
from pricecycle.ingest.formats.grid import Cells

JOINT = " / "


def joined(parts: list[Cells], separator: str = JOINT) -> Cells:
    """A row is blank if all its parts are."""
    whole = parts[0]
    for part in parts[1:]:
        size = len(part.texts)
        pairs, codes = np.unique(
            whole.codes.astype(np.int64) * size + part.codes, return_inverse=True
        )
        left = pc.utf8_trim_whitespace(whole.texts.take(pairs // size))
        right = pc.utf8_trim_whitespace(part.texts.take(pairs % size))
        texts = pc.binary_join_element_wise(left, right, separator)
        whole = Cells(codes, pc.if_else(pc.equal(texts, separator), "", texts))
    return whole


def joined_date(parts: list[Cells]) -> Cells:
    if len(parts) == 1:
        return parts[0]
    whole = (pc.replace_substring_regex(part.texts, r"^(\d+)\.0$", r"\1") for part in parts)
    return joined([Cells(p.codes, texts) for p, texts in zip(parts, whole, strict=True)], " ")


def joined_weeks(years: Cells, weeks: Cells) -> Cells:
    year = pc.replace_substring_regex(years.texts, r"^\s*(?:FY)?(\d{4})(?:\.0+)?\s*$", r"\1")
    year = pc.replace_substring_regex(year, r"^\s*(?:FY ?)?([0-6]\d)\s*$", r"20\1")
    week = pc.replace_substring_regex(weeks.texts, WEEK_NUMBER, r"W\1")
    return joined([Cells(years.codes, year), Cells(weeks.codes, week)], " ")
