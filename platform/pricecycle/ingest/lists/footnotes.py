"""Notes below a list of SKUs. They stand in the SKUs' column, and a SKU needs no other cell."""

import re

import pandas as pd

_MARKED = re.compile(r"(?i)[*#†©]+ |(notes?|source)\s*:|\W+$|\(\d+ rows?\)$|page \d+ of \d+$")


def find_footnotes(rows: pd.DataFrame) -> pd.Series:
    """The texts of the notes among one file's rows, which are indexed by their numbers.

    A note comes after the last row with a value. It is marked as one, or stands apart from the
    rows above, or is a phrase where the SKUs are codes.
    """
    others = rows.drop(columns="sku")
    valued = (others.notna() & (others != "")).any(axis=1)
    skus = rows["sku"][valued]
    below = rows["sku"][rows.index > skus.index.max()] if len(skus) else rows["sku"]
    notes = below.map(_MARKED.match).notna()
    if len(skus) and len(below):
        apart = below.index - skus.index[-1] > pd.RangeIndex(1, len(below) + 1)
        # A code after an empty row is still a code, and among names, two words are one more.
        if skus.str.contains(" ").any():
            notes |= apart & (below.str.count(" ") >= 2)
        else:
            notes |= below.str.count(" ") >= 2 - apart
    return below[notes]
