"""Final, discrete prices for series that limits tie together. Private to the project."""

from qcasm.shelf.paths.states import TooManyStatesError
from qcasm.shelf.problem import (
    NO_CEILING,
    Item,
    Ladder,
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
from qcasm.shelf.solve import feasibility, nearest_prices, plan_shelf, price_ranges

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
    "price_ranges",
]
