"""Experiments, and what chance gave each of their cells and series."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.records.columns import Columns, Texts, added
from qcasm.arrays import Floats, Ints

CONTROL, PLAN = 0, 1
"""Indices into an experiment's arms. One that was imported may have more."""
OWN_ARMS = ["control", "plan"]
NO_CELL = NO_ARM = -1
BLOCK_WEEKS = 3


class Design(StrEnum):
    CELLS = "cells"
    """Each cell stays in one arm."""
    BLOCKS = "blocks"
    """Each cell spends one block of every pair in each arm."""
    IMPORTED = "imported"


@dataclass(frozen=True)
class Terms:
    """What was decided before any result could be seen."""

    name: str
    design: str
    arms: list[str]
    first_week: date
    weeks: int
    objective: str
    """The measure that the verdict is about."""
    control: float | None = None
    explore: float | None = None
    categories: list[str] | None = None
    seed: int | None = None

    def week(self, index: int) -> date:
        return self.first_week + timedelta(weeks=index)

    def index(self, week: date) -> int:
        return (week - self.first_week).days // 7

    @property
    def has_control(self) -> bool:
        return self.design == Design.IMPORTED or self.control is not None


@dataclass(frozen=True)
class Cells(Columns):
    stratum: Ints
    """Equal for cells that are compared with each other."""
    arm: NDArray[np.int8]
    """(cells, weeks)."""
    size: Floats = added()
    """What the draw was balanced on."""

    def _defaults(self) -> dict[str, NDArray[Any]]:
        return {"size": np.ones(len(self.stratum))}


@dataclass(frozen=True)
class Roll(Columns):
    """Series that count toward a result."""

    id: Ints
    cell: Ints
    category: Texts
    location: Texts
    cost: Floats
    """For weeks that have none on record."""
    net: Floats
    """The share of the price that is left after tax."""


@dataclass(frozen=True)
class Members(Roll):
    """Those that an experiment began with. They stay in their cells whatever becomes of them."""

    price: Floats
    """The regular price before the experiment."""
    sign: NDArray[np.int8]
    """(n, weeks): the direction of its step, or 0."""


@dataclass(frozen=True)
class Allocation:
    cells: Cells
    members: Members
