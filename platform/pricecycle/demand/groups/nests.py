"""Who each series' neighbours are. Labels follow names alone, so every batch agrees on them."""

import numpy as np
import pandas as pd

from pricecycle.records.columns import Texts
from pricecycle.records.inputs import Names
from qcasm.arrays import Floats, Ints

GROUP, BRAND, SIZE, SPEND, LARGE = range(5)
"""The first three are the nests of `Fits`. SPEND and LARGE are the group again, with each SKU
weighed by its revenue and by its squared units instead of its units."""
WEIGHINGS = 5
NO_NEST = 0
BANDS_IN_DOUBLING = 2
_MIXER = 0x5851F42D4C957F2D


def mixed(label: Ints, more: Ints | int) -> Ints:
    """A label for each pair. The product wraps around."""
    label = (label ^ (label >> 29)) * _MIXER
    return (label ^ (label >> 32)) + more


def group_labels(names: Names) -> Ints:
    """The same at all locations. A group's name counts within its category."""
    return mixed(_hashed(names.category), _hashed(names.group))


def nest_labels(names: Names) -> Ints:
    """(n, WEIGHINGS). An unknown brand or size is `NO_NEST`."""
    shelf = mixed(group_labels(names), _hashed(names.location))
    labels = mixed(shelf[:, None], np.arange(WEIGHINGS))
    brand = mixed(labels[:, BRAND], _hashed(names.brand))
    size = mixed(mixed(labels[:, SIZE], _hashed(names.dimension)), _band(names.size))
    labels[:, BRAND] = np.where(names.brand != "", brand, NO_NEST)
    labels[:, SIZE] = np.where(names.size > 0, size, NO_NEST)
    return labels


def _band(size: Floats) -> Ints:
    return np.floor(BANDS_IN_DOUBLING * np.log2(np.where(size > 0, size, 1.0))).astype(np.int64)


def _hashed(texts: Texts) -> Ints:
    return pd.util.hash_array(texts, categorize=False).view(np.int64)
