"""A checksum of all that is stored of a plan that passed its check, by this release.

While it holds, checking the plan again would find nothing new. It guards against accidents, and
not against someone who may write to the store.
"""

import zlib
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from pricecycle.common.release import release
from pricecycle.records.plans import PlanException
from pricecycle.store.archive import Grids
from pricecycle.store.models.results import WEEKLY
from qcasm.arrays import Ints

SEALED = (
    *("batch", "current_price", "current_regular_price", "cost", "value", "baseline", "gap"),
    *("lost_units", "excess_units", "raised_without_receipts", "gain_from_rules", "marks"),
)
"""The columns of `plans` that a check reads."""


def seals_of(
    ids: Ints, figures: Mapping[str, ArrayLike], grids: Grids, exceptions: Iterable[PlanException]
) -> Ints:
    whole = np.broadcast_arrays(ids, *(figures[name] for name in SEALED))
    # A store gives back neither the sign of a zero nor the spelling of a NaN.
    numbers = np.column_stack([*whole, *(grids[name] for name in WEEKLY)]) + 0.0
    np.copyto(numbers, np.nan, where=np.isnan(numbers))
    texts = dict(zip(ids.tolist(), map("\n".join, grids["detail"].tolist()), strict=True))
    for one in exceptions:
        if one.series_id in texts:
            texts[one.series_id] += f"\n{one.kind} {one.rule} {one.week} {one.message}"
    seed = zlib.crc32(release().encode())
    of_texts = (zlib.crc32(text.encode(), seed) for text in texts.values())
    return np.fromiter(map(zlib.crc32, np.ascontiguousarray(numbers), of_texts), np.int64, len(ids))
