"""The learned terms of the neighbours, as the flows of units that `Fits` describes."""

import numpy as np

from pricecycle.demand.groups.neighbours import DEALS, RIVALS, Neighbours
from pricecycle.demand.groups.nests import GROUP, LARGE, SPEND
from pricecycle.records.fits import NESTS
from qcasm.arrays import Floats

MOST_DIVERTED = 0.95
"""Some of what a SKU loses always leaves its group."""
MOST_SPENT = 1.5
"""Those who switch spend at most this multiple of what the SKU lost."""
LEAST_CLOUT = 0.2
"""No SKU moves its neighbours less than this, as a share of what the usual one does."""
LEAST_ELASTICITY = 0.3
FAINTEST = 0.5
"""No bend takes a curve below this share of the response."""
MOST_TAKEN = 2.0
"""A fading series takes at most this multiple of the share that its latest level gives it."""


def flows(
    neighbours: Neighbours, cross: Floats, elasticity: Floats, level: Floats
) -> tuple[Floats, Floats]:
    """`gives` and `takes`. `elasticity` is that of the usual SKU of the group to its own price.

    A rise of 1% loses a SKU `elasticity` percent of its units, and wins each neighbour `clout`
    times that SKU's share of the group. The ratio of the two is what stays in the group.
    How that differs among SKUs is measured poorly, so it is taken halfway to the usual one.
    """
    # Who is alike shows mostly in deals, which move more shoppers than lasting prices do.
    lasting = cross[:, [RIVALS]] / np.maximum(cross[:, [RIVALS]] + cross[:, [DEALS]].clip(0), 1e-9)
    usual = cross[:, RIVALS]
    cross = np.column_stack([usual, lasting * cross[:, 1:]]) * neighbours.scale[:, None]
    share, others = neighbours.share, neighbours.others[:, :NESTS]
    heavier = share[:, [SPEND, LARGE]] / np.maximum(share[:, [GROUP]], 1e-9)
    heavier[share[:, GROUP] == 0] = 1.0
    clout = cross[:, RIVALS] + (cross[:, [SPEND, LARGE]] * (heavier - 1)).sum(axis=1)
    clout = np.maximum(clout, LEAST_CLOUT * cross[:, RIVALS]) * others[:, GROUP]
    won = np.maximum(cross[:, :NESTS], 0.0) * others
    won[:, GROUP] = np.maximum(np.sqrt(clout * usual) - won[:, GROUP + 1 :].sum(axis=1), 0.0)
    most = np.clip(MOST_SPENT * heavier[:, 0], 1e-9, MOST_DIVERTED)
    lost = np.maximum(np.maximum(-elasticity, LEAST_ELASTICITY), won.sum(axis=1) / most)
    gives = won / lost[:, None] / np.maximum(others * neighbours.total[:, :NESTS], 1e-9)
    volume = np.minimum(neighbours.weight[:, GROUP], MOST_TAKEN * level)
    return gives, (volume * (cross[:, RIVALS] > 0))[:, None] * (neighbours.total[:, :NESTS] > 0)


def diverted(neighbours: Neighbours, gives: Floats) -> Floats:
    """The share of what a series loses that its neighbours win."""
    return (gives * (neighbours.others * neighbours.total)[:, :NESTS]).sum(axis=1)


def in_company(response: Floats, diverted: Floats) -> Floats:
    """A series' own `response`, (n, any), as a multiple of today's demand, bent for use in sums.

    `Fits` adds up flows, and on the response itself that would make any large common move look
    good. On this curve, a move of all of a group's prices gets the group's own elasticity at any
    size. Its slope today is the response's, and a lone move looks a little worse than it is.
    """
    power = 1 - diverted[:, None]
    bent = np.maximum(1 + (response**power - 1) / power, FAINTEST * response)
    return np.where(power < 1, bent, response)
