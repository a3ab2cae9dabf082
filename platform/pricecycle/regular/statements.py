"""Regular prices from all that is on record: the sales, the approved plans and the SKU file.

Arrays have a column for each week of history, and a last one for today.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pricecycle.records.inputs import PriceType, RegularSource
from pricecycle.regular.inference import SAME, Evidence, infer_regular
from qcasm.arrays import Bools, Floats, Ints

FOLLOWED = 0.01
"""A shop whose price is within this share of the plan's has followed it."""


@dataclass(frozen=True)
class Statements:
    price: Floats
    flagged: Bools
    of_sales: Floats
    planned_price: Floats
    planned_regular: Floats
    planned_type: NDArray[np.int8]
    of_file: Floats
    """(n,): the SKU file's regular price."""
    file_week: Ints
    """(n,): the column in which it was stated."""
    listed: Bools
    """(n,): today's price is the SKU file's."""
    open_price: Bools
    """(n,): whatever was typed in is the regular price."""


@dataclass(frozen=True)
class Regular:
    weekly: Floats
    price_type: NDArray[np.int8]
    """(n,), of today, as are the others."""
    source: NDArray[np.int8]
    flagged: Bools
    planned: Bools
    """An approved plan made today's price a promotion."""


def find_regular(said: Statements, clearing: Bools) -> Regular:
    """`clearing` marks the weeks in which a rule marks a series down."""
    followed = np.abs(said.price / said.planned_price - 1) <= FOLLOWED
    planned_type = np.where(followed, said.planned_type, PriceType.REGULAR)
    stated, source = _stated(said, followed)
    stated[said.open_price], source[said.open_price] = said.price[said.open_price], 0
    listed = np.zeros(stated.shape, bool)
    listed[:, -1] = said.listed
    flagged = said.flagged | (planned_type != PriceType.REGULAR)
    standing = source == RegularSource.SKU_FILE
    found = infer_regular(Evidence(said.price, flagged, stated, standing, listed, clearing))

    trailing = _flagged_at_this_price(said) & ~clearing[:, -1]
    marked_down = found.stepping_down & ~flagged[:, -1] & ~trailing
    marked_down |= planned_type[:, -1] == PriceType.MARKDOWN
    kind = np.where(marked_down, PriceType.MARKDOWN, PriceType.PROMOTION)
    kind *= said.price[:, -1] < found.regular[:, -1]
    origin = source[np.arange(len(kind)), found.stated_in] * (found.stated_in >= 0)
    marks = (flagged[:, -1], planned_type[:, -1] == PriceType.PROMOTION)
    promoted = (mark & (kind == PriceType.PROMOTION) for mark in marks)
    return Regular(found.regular, kind.astype(np.int8), origin.astype(np.int8), *promoted)


def _flagged_at_this_price(said: Statements) -> Bools:
    """A promotion's price often stays for a week after its flag has gone."""
    other = np.abs(said.price / said.price[:, -1:] - 1) > SAME
    since = ~np.logical_or.accumulate(other[:, ::-1], axis=1)
    return np.asarray((said.flagged[:, ::-1] & since).any(axis=1))


def _stated(said: Statements, followed: Bools) -> tuple[Floats, Ints]:
    """Each week's statement and its source. The sales come first, but for a newer SKU file."""
    # Under a plan's regular price, a week's average that wobbles below it is no deal.
    planned = np.where(said.planned_type == PriceType.REGULAR, said.price, said.planned_regular)
    planned[~followed | np.isnan(said.planned_regular)] = np.nan
    of_file = np.where(_weeks_of_file(said), said.of_file[:, None], np.nan)
    newest = np.full(of_file.shape, np.nan)
    newest[:, -1] = of_file[:, -1]
    prices = [newest, said.of_sales, planned, of_file]
    sources = [
        RegularSource.SKU_FILE,
        RegularSource.SALES,
        RegularSource.PLAN,
        RegularSource.SKU_FILE,
    ]
    known = [price > 0 for price in prices]
    return np.select(known, prices, np.nan), np.select(known, sources, RegularSource.INFERRED)


def _weeks_of_file(said: Statements) -> Bools:
    """The week of its statement, and the earlier weeks of a deal that was on then."""
    weeks, stated = np.arange(said.price.shape[1]), said.file_week[:, None]
    level = np.take_along_axis(said.price, stated, axis=1)
    other = (np.abs(said.price / level - 1) > SAME) & (weeks < stated)
    since = np.where(other, weeks, -1).max(axis=1, keepdims=True)
    on_deal = level < said.of_file[:, None] * (1 - SAME)
    return (weeks == stated) | (on_deal & (weeks > since) & (weeks < stated) & (said.price > 0))
