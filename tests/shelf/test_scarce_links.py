"""Linked items whose stock only a few plans can make last."""

import random
from fractions import Fraction

import pytest

from qcasm.curve import Curve
from qcasm.shelf import (
    Item,
    Ladder,
    Link,
    Quota,
    Series,
    ShelfProblem,
    Step,
    Stock,
    Window,
    plan_shelf,
)

WEEKS = 13
WINDOW = Window([2000] * WEEKS, [17000] * WEEKS)
STEP = Step(rise_share=Fraction(15, 100), fall_share=Fraction(15, 100), spacing=2)


def item(series):
    quotas = (Quota(range(WEEKS), 4),)
    return Item((series,), WINDOW, WINDOW, Ladder((49, 99), 100), STEP, quotas, last_change=-1)


@pytest.mark.parametrize("seed", range(6))
def test_stock_lasts_if_the_dearer_item_could_make_it_last_alone(seed):
    draw = random.Random(seed)
    season = [draw.uniform(0.7, 1.3) for _ in range(WEEKS)]
    curve = Curve((30, 60, 65, 90, 170), (120, 40, 24, 10, 2))
    scarce = item(Series(curve, season, 6201, stock=Stock(draw.uniform(215, 250))))
    cheaper = item(Series(Curve((0, 400), (200, 0)), season, 5450))
    alone = plan_shelf(ShelfProblem(WEEKS, (scarce,), scale=100))
    link = Link(0, 1, ratio=Fraction(111, 100))
    both = plan_shelf(ShelfProblem(WEEKS, (scarce, cheaper), (link,), scale=100))
    assert alone.items[0].series[0].lost == both.items[0].series[0].lost == 0
