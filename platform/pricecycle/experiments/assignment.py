"""What chance decides: each cell's arm, and each series' steps.

Cells and series come in order of name, so a seed gives the same draw on any database.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pricecycle.experiments.cells import least
from pricecycle.records.experiments import BLOCK_WEEKS, CONTROL, PLAN, Cells, Design, Terms
from pricecycle.rules.neighbourhoods import ranks
from qcasm.arrays import Bools, Floats, Ints

FEWEST_CELLS = 6
"""With fewer, the cells take turns in blocks of weeks."""
FEWEST_PAIRS = 4
"""Of blocks, over all cells."""
DRAWS, LEFT_TO_CHANCE = 20, 200
"""The best balanced of up to so many draws is kept, as long as so many ways to choose remain."""
ROUND_WEEKS, SHORTEST_STEP = 12, 4
"""A round is a step one way, and then the other."""
WORTH_COVERED = 0.8
DOUBT_LEFT = 0.2
"""History cannot show that a response lasts, so this much stays in doubt on any evidence."""


def draw_cells(stratum: Ints, size: Floats, share: float, weeks: int, random: Generator) -> Cells:
    """Each stratum has both arms, and its controls are spread from its smallest cells up."""
    order = np.lexsort((size, stratum))
    counts = np.bincount(stratum)
    controls = _controls(counts, share, random)
    fair = (controls / counts)[stratum] @ size
    ways = np.exp(min(controls @ np.log(counts / controls), np.log(2 * DRAWS * LEFT_TO_CHANCE)))
    tries = int(np.clip(ways // LEFT_TO_CHANCE, 1, DRAWS))
    draws = order[_one_of_each_band(counts, controls, tries, random)]
    arm = np.full((len(size), weeks), PLAN, np.int8)
    arm[draws[np.abs(size[draws].sum(axis=1) - fair).argmin()]] = CONTROL
    return Cells(stratum, arm, size=size)


def draw_blocks(cells: int, weeks: int, random: Generator) -> Cells:
    """Neighbouring blocks are compared, so that a season's slow change does little harm."""
    week = np.arange(weeks)
    first = random.integers(0, 2, (cells, weeks))[:, week // (2 * BLOCK_WEEKS)]
    return Cells(np.arange(cells), (first ^ week // BLOCK_WEEKS % 2).astype(np.int8))


def redraw(terms: Terms, cells: Cells, arm: int, random: Generator) -> NDArray[np.int8]:
    """Arms that chance could as well have given. In a test that was run elsewhere, this arm and
    control are taken to have been dealt freely within each stratum."""
    weeks = cells.arm.shape[1]
    if terms.design == Design.BLOCKS:
        return draw_blocks(len(cells), weeks, random).arm
    if terms.control:
        return draw_cells(cells.stratum, cells.size, terms.control, weeks, random).arm
    dealt, own = cells.arm.copy(), np.flatnonzero(np.isin(cells.arm[:, 0], (CONTROL, arm)))
    stratum = cells.stratum[own]
    dealt[own[np.argsort(stratum)]] = dealt[own[np.lexsort((random.random(len(own)), stratum))]]
    return dealt


def weeks_for_blocks(cells: int) -> int:
    return -(-FEWEST_PAIRS // cells) * 2 * BLOCK_WEEKS


def worth_a_step(sku: Ints, revenue: Floats, evidence: Floats, one_price: Bools) -> Bools:
    """The SKUs that hold most of the revenue whose response is in doubt.

    A series with one price on record always is, since no plan may leave its tried range.
    """
    worth = np.bincount(sku, revenue * (1 - (1 - DOUBT_LEFT) * evidence))
    ranked = np.sort(worth)[::-1]
    last = ranked[np.searchsorted(ranked.cumsum(), WORTH_COVERED * ranked.cumsum()[-1])]
    return np.asarray(((worth[sku] >= last) | one_price) & (revenue > 0))


def draw_steps(
    cell: Ints, stratum: Ints, bundle: Ints, sku: Ints, chosen: Bools, weeks: int, random: Generator
) -> NDArray[np.int8]:
    """(n, weeks): the direction of each series' step. `stratum` is by cell, and the rest by series.

    In each round, half of the cells move whole, which shows what a group does. In the others the
    chosen bundles move apart. Either way, as many of a SKU's locations go up as down.
    """
    rounds = max(weeks // ROUND_WEEKS, 1)
    spell = np.arange(weeks) // max(-(-weeks // (2 * rounds)), SHORTEST_STEP)
    cell_of, sku_of = least(cell, bundle), least(sku, bundle)
    moves = np.bincount(bundle, chosen) > 0
    explored = np.bincount(cell, chosen) > 0
    whole = _halves(ranks(stratum, explored * 1), random) > 0
    signs = []
    for _ in range(rounds):
        together = _halves(ranks(stratum, explored * 1, whole * 1), random) * explored
        apart = _halves(ranks(sku_of, whole[cell_of] * 1, moves * 1), random) * moves
        sign = np.where(whole[cell_of], together[cell_of], apart)[bundle]
        signs += [sign, -sign]
        whole = ~whole
    return np.array(signs, np.int8).T[:, spell]


def _controls(counts: Ints, share: float, random: Generator) -> Ints:
    """Rounding is carried from each stratum to the next, so that the whole has the share."""
    wanted = np.diff(np.floor(share * counts.cumsum() + random.random()), prepend=0)
    fewest = 1 if len(counts) > 1 else 2
    return np.clip(wanted, fewest, counts - fewest).astype(np.int64)


def _one_of_each_band(counts: Ints, controls: Ints, tries: int, random: Generator) -> Ints:
    """For each try: places among cells that are sorted by stratum and size, a band a control."""
    stratum = np.repeat(np.arange(len(counts)), controls)
    band = np.arange(len(stratum)) - (controls.cumsum() - controls)[stratum]
    shift = random.integers(0, controls, (tries, len(counts)))[:, stratum]
    low, high = (((band + end) * counts[stratum] + shift) // controls[stratum] for end in (0, 1))
    return np.asarray((counts.cumsum() - counts)[stratum] + random.integers(low, high))


def _halves(label: Ints, random: Generator) -> Ints:
    """1 and -1 at random, as evenly as can be within each label and over all."""
    order = np.lexsort((random.random(len(label)), random.permutation(label.max() + 1)[label]))
    return np.asarray((np.argsort(order) + random.integers(2)) % 2 * 2 - 1)
