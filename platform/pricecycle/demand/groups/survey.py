"""What the SKUs of each nest did in each week, as sums over any number of batches.

The sums are whole numbers, so they come out the same however the series are cut into batches.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricecycle.demand.groups.nests import GROUP, LARGE, NO_NEST, SPEND, WEIGHINGS, nest_labels
from pricecycle.demand.history.rows import fading_sums, padded
from pricecycle.demand.history.weeks import Weeks
from pricecycle.records.columns import Columns
from pricecycle.records.fits import DIP_WEEKS
from pricecycle.records.inputs import Series
from qcasm.arrays import Floats, Ints
from qcasm.kernels import kernel

VOLUME, STEP, PUSH, DEAL, ADVERT, GAP = range(6)
"""A series' signals in a week: 1; the change in its log usual price; the last three together, as
a change in log price; the log of its price over the usual one; its promotion flag; and the share
of its demand that an empty shelf turned away."""
SIGNALS = 6
PLANES = np.array(
    [(way, signal) for signal in (VOLUME, STEP, PUSH) for way in range(WEIGHINGS)]
    + [(GROUP, signal) for signal in (DEAL, DEAL, ADVERT, GAP)]
)
"""The weighing and the signal of each share that `among_others` gives. The second DEAL is room for
the weeks after it."""
ADVERT_AS_PRICE, GAP_AS_PRICE = -0.1, 0.3
"""The change in log price that usually moves as many shoppers."""
UNIT = 2.0**16
"""The whole number that stands for 1."""
HEAVIEST = 2.0**32
MEMORY_WEEKS = 20.0
DEAL_WEEK = 0.05
"""What a week on deal counts for in a series' usual volume."""
SETTLED_AFTER = 4
"""A series counts once it has sold in this many weeks, and its first ones weigh less, so that a
bulk order does not outweigh its group."""
STEADY = 5.0
"""A series that usually sells this many units was missing from the shelf if it sold none."""
LARGEST_STEP = 1.0


@dataclass(frozen=True)
class Survey(Columns):
    """One row for each nest, in order of label."""

    label: Ints
    sums: Ints
    """(nests, SIGNALS, weeks): the members' signals times their weights."""


class Signals(NamedTuple):
    """The weeks run from the history into the plan, where all prices are today's regular ones."""

    label: Ints
    weight: Floats
    """(n, WEIGHINGS, weeks). It is zero while a series is not listed."""
    values: Floats
    """(n, SIGNALS, weeks)."""


def weeks_ahead(series: Series) -> int:
    return max(int(series.promo.shape[1]), DIP_WEEKS)


def signals_of(series: Series, weeks: Weeks) -> Signals:
    count, past = weeks.units.shape
    ahead = weeks_ahead(series)
    ordinary = weeks.counted * (1 - (1 - DEAL_WEEK) * (weeks.promo | (weeks.depth > 0)))
    logs = fading_sums(np.log1p(weeks.units) * ordinary, MEMORY_WEEKS)
    logs /= np.maximum(fading_sums(ordinary, MEMORY_WEEKS), 1e-300)
    settled = np.minimum((weeks.units > 0).cumsum(axis=1) / SETTLED_AFTER, 1.0)
    volume = np.expm1(logs * settled) * weeks.listed * (settled[:, -1:] == 1)

    values = np.zeros((count, SIGNALS, past + ahead))
    values[:, VOLUME] = 1.0
    usual = np.log(np.column_stack([weeks.usual, series.regular_price]))
    values[:, STEP, 1 : past + 1] = np.clip(np.diff(usual), -LARGEST_STEP, LARGEST_STEP)
    cut = np.maximum(np.log(weeks.price) - usual[:, :-1], -LARGEST_STEP)
    values[:, DEAL, :past] = cut * weeks.known
    values[:, ADVERT, : past + series.promo.shape[1]] = np.hstack([weeks.promo, series.promo])
    missing = weeks.empty | (weeks.known & (weeks.units == 0) & (volume > STEADY))
    values[:, GAP, :past] = missing * np.maximum(1 - weeks.units / np.maximum(volume, 1e-9), 0.0)
    values[:, PUSH] = as_price(values[:, DEAL], values[:, ADVERT], values[:, GAP])
    weight = np.repeat(padded(np.minimum(volume, HEAVIEST), 0, ahead)[:, None], WEIGHINGS, axis=1)
    for way, factor in ((SPEND, series.regular_price[:, None]), (LARGE, weight[:, GROUP])):
        weight[:, way] = np.minimum(weight[:, way] * factor, HEAVIEST)
    return Signals(nest_labels(series), weight, values)


def as_price(deal: Floats, advert: Floats, gap: Floats | float = 0.0) -> Floats:
    return deal + ADVERT_AS_PRICE * advert + GAP_AS_PRICE * gap


def survey_of(signals: Signals) -> Survey:
    label = np.unique(signals.label[signals.label != NO_NEST])
    sums = np.zeros((len(label), *signals.values.shape[1:]), np.int64)
    _add(signals.weight, signals.values, _rows(label, signals.label), sums)
    return Survey(label, sums)


def among_others(signals: Signals, totals: Survey) -> tuple[Floats, Floats]:
    """The other members' signals, (n, PLANES, weeks), as shares of each nest's weight; and that
    weight in the last week, (n, WEIGHINGS)."""
    rows = _rows(totals.label, signals.label)
    shares = np.zeros((len(rows), len(PLANES), signals.values.shape[2]))
    _share(signals.weight, signals.values, rows, totals.sums, shares)
    return shares, np.where(rows >= 0, totals.sums[rows, VOLUME, -1] / UNIT, 0.0)


def merged(parts: Sequence[Survey]) -> Survey:
    label = np.unique(np.concatenate([part.label for part in parts]))
    sums = np.zeros((len(label), *parts[0].sums.shape[1:]), np.int64)
    for part in parts:
        sums[_rows(label, part.label)] += part.sums
    return Survey(label, sums)


def gathered(read: Callable[[int], Survey], batches: int) -> Iterator[Survey]:
    """Each batch's survey in turn, with the sums of all batches. A nest is kept in memory only
    from the first batch that has it to the last."""
    labels = [read(batch).label for batch in range(batches)]
    last = {label: batch for batch, own in enumerate(labels) for label in own.tolist()}
    complete = deque(enumerate(max(map(last.__getitem__, own.tolist())) for own in labels))
    sums: dict[int, Ints] = {}
    for batch in range(batches):
        for label, more in zip(labels[batch].tolist(), read(batch).sums, strict=True):
            sums[label] = sums.get(label, 0) + more
        while complete and complete[0][1] <= batch:
            ready = complete.popleft()[0]
            own = labels[ready].tolist()
            totals = [sums.pop(label) if last[label] == ready else sums[label] for label in own]
            yield Survey(labels[ready], np.array(totals))


def _rows(listed: Ints, labels: Ints) -> Ints:
    return np.where(labels != NO_NEST, np.searchsorted(listed, labels), -1)


@kernel
def _add(weight: Floats, values: Floats, rows: Ints, sums: Ints) -> None:
    for row in range(len(rows)):
        for way in range(WEIGHINGS):
            nest = rows[row, way]
            for signal in range(0 if nest < 0 else SIGNALS if way == GROUP else DEAL):
                for week in range(values.shape[2]):
                    own = np.rint(UNIT * weight[row, way, week] * values[row, signal, week])
                    sums[nest, signal, week] += np.int64(own)


@kernel
def _share(weight: Floats, values: Floats, rows: Ints, sums: Ints, shares: Floats) -> None:
    for row in range(len(rows)):
        for plane in range(len(PLANES)):
            way, signal = PLANES[plane, 0], PLANES[plane, 1]
            nest = rows[row, way]
            for week in range(values.shape[2] if nest >= 0 else 0):
                own = np.rint(UNIT * weight[row, way, week] * values[row, signal, week])
                others = sums[nest, signal, week] - np.int64(own)
                shares[row, plane, week] = others / max(sums[nest, VOLUME, week], 1)
