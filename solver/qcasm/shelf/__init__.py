"""Final, discrete prices for a group of linked series. Private to the project."""

from qcasm.shelf.ladder import Ladder
from qcasm.shelf.problem import (
    NO_CEILING,
    Item,
    Link,
    Ordering,
    Promotion,
    Quota,
    Series,
    ShelfProblem,
    Step,
    Stock,
    Window,
)
from qcasm.shelf.result import ItemPlan, SeriesPlan, ShelfPlan
from qcasm.shelf.solve import feasibility, nearest_prices, plan_shelf
from qcasm.shelf.states import TooManyStatesError

__all__ = [
    "NO_CEILING",
    "Item",
    "ItemPlan",
    "Ladder",
    "Link",
    "Ordering",
    "Promotion",
    "Quota",
    "Series",
    "SeriesPlan",
    "ShelfPlan",
    "ShelfProblem",
    "Step",
    "Stock",
    "TooManyStatesError",
    "Window",
    "feasibility",
    "nearest_prices",
    "plan_shelf",
]
