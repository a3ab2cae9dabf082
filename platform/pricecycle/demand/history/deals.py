"""Deals as shoppers meet them: how deep each was, and what is left of it in the weeks after."""

import numpy as np

from pricecycle.demand.history.rows import padded
from pricecycle.records.fits import DEEPEST_DEAL, DIP_WEEKS
from qcasm.arrays import Bools, Floats

BRIEF = 4
"""A cut of no more weeks is never a lasting one."""
LONGEST_PEAK = 6
"""The end of a rise of no more weeks, as for a holiday, is no bargain."""
LONGEST_DEAL = 8
"""Shoppers take a price that stays for more weeks as the usual one, whatever it is called."""
USUAL_DEAL = 0.25
"""In log price."""
UNFLAGGED = (0.07, 0.11)
"""An unflagged cut starts to count as a deal at the first of these, and in full from the second."""
WANDERING = 4.0
"""A price that moves at random is often this many of its small steps below its recent peaks."""


def _fading(kept: float) -> Floats:
    weights = kept ** np.arange(DIP_WEEKS)
    return weights / weights.sum()


DIP, SOONER = _fading(0.55), _fading(0.2) - _fading(0.8)
"""How a dip is usually spread over the weeks after a deal, and how a quicker one differs."""


def usual_prices(
    price: Floats, regular: Floats, ends: tuple[Floats, Floats], drawn: Bools
) -> Floats:
    """The regular prices with hindsight: a cut that proved to last was no deal from its start,
    and one that was soon taken back did not last, whatever it was called. Only a regular price
    that an experiment has `drawn` is taken at its word. `ends` are the prices before and after
    the history."""
    brief, long = (_filled(price, *ends, longest) for longest in (BRIEF, LONGEST_DEAL))
    return np.fmax(np.minimum(regular, long), np.where(drawn & (regular > 0), price, brief))


def price_before(price: Floats, restless: Bools) -> Floats:
    """A low price that ends soon after the history begins was a deal. Taken for a lasting one, it
    would lend a deal's whole response to the scarce evidence on those. A restless price has no
    level that it comes back to."""
    return np.where(restless, price[:, 0], price[:, : BRIEF + 1].max(axis=1))


def without_peaks(price: Floats) -> Floats:
    return -_filled(-price, -price[:, 0], -price[:, -1], LONGEST_PEAK)


def _filled(price: Floats, before: Floats, after: Floats, longest: int) -> Floats:
    """The prices without their dips of up to that many weeks."""
    wide = padded(price, longest, longest)
    wide[:, :longest], wide[:, -longest:] = before[:, None], after[:, None]
    # The rows run on into each other, which spoils only the weeks that are cut off at the end.
    filled = np.append(wide, np.ones(2 * longest))
    for pick in (np.maximum, np.minimum):
        covered = 0
        while step := min(covered + 1, longest - covered):
            filled, covered = pick(filled[step:], filled[:-step]), covered + step
    return filled.reshape(wide.shape)[:, : price.shape[1]]


def wander_of(price: Floats, priced: Bools, restless: Bools) -> Floats:
    """How far below its recent peaks a price lies by chance. `priced` marks the changes from week
    to week that count. Their lower quartile is near zero for a price that rests between deals."""
    wander, rows = np.zeros(len(price)), np.flatnonzero(restless)
    steps = np.sort(np.where(priced[rows], np.abs(np.diff(np.log(price[rows]))), np.inf))
    wander[rows] = WANDERING * steps[np.arange(len(rows)), priced[rows].sum(axis=1) // 4]
    return wander


def deal_depth(
    price: Floats, usual: Floats, flagged: Bools, restless: Bools, wander: Floats
) -> tuple[Floats, Floats, Floats]:
    """How far each week counts as an unflagged deal, from 0 to 1; its depth in log price; and the
    usual price. Where prices are restless, a slight cut is no deal, and takes that down with it."""
    least, full = UNFLAGGED
    deal = np.clip((1 - price / usual - wander - least) / (full - least), 0.0, 1.0) * ~flagged
    counted = np.where(flagged | ~restless, 1.0, deal)
    depth = counted * np.log(usual / price)
    usual = np.where(counted < 1, price * np.exp(depth), usual)
    return deal, np.minimum(depth, DEEPEST_DEAL), usual
