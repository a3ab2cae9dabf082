"""What the search of linked items must not miss."""

from fractions import Fraction

import pytest

from qcasm import shelf
from qcasm.curve import Curve
from qcasm.shelf.links import branches
from qcasm.shelf.model.ranges import Narrower
from qcasm.shelf.model.terms import check
from qcasm.shelf.search import LadderSearch
from qcasm.shelf.stock.item_search import ItemSearch
from qcasm.status import Status

WEEKS = 13
STEP = shelf.Step(rise_share=Fraction(15, 100), fall_share=Fraction(15, 100), spacing=2)
CURVE = Curve((33, 39, 48, 55, 62, 69, 95, 126, 171), (103, 64, 41, 27, 22, 18, 14, 10, 8))


def item(today, last_floor=2000, **facts):
    window = shelf.Window([2000] * (WEEKS - 1) + [last_floor], [17000] * WEEKS)
    series = shelf.Series(CURVE, [1] * WEEKS, today, **facts)
    ladder, quotas = shelf.Ladder((49, 99), 100), (shelf.Quota(range(WEEKS), 4),)
    return shelf.Item((series,), window, window, ladder, STEP, quotas, last_change=-1)


def test_stock_lasts_in_a_narrow_search_that_starts_from_known_shadow_prices():
    caution = [4.4 - 0.04 * week for week in range(WEEKS)]
    scarce = item(6201, caution=caution, stock=shelf.Stock(232))
    narrower = Narrower(check(shelf.ShelfProblem(WEEKS, (scarce,), scale=100)))
    whole = LadderSearch(narrower, narrower.widest())
    search = ItemSearch(whole.terms[0], whole.states[0], whole.rungs[0].whole(), whole.weight)
    assert search.solve(seed=search.solve().shadow, widths=(16,)).choice.miss == 0


@pytest.mark.parametrize(("floor", "status"), [(8599, Status.FEASIBLE), (8649, Status.INFEASIBLE)])
def test_a_chain_is_settled_by_what_its_quota_lets_each_item_reach(monkeypatch, floor, status):
    """Four changes take 49.99 to 56.99, 65.49, 74.99 and 85.99, and no further."""
    monkeypatch.setattr(branches, "BRANCH_PATHS", 0)
    items = (item(5999, floor), *[item(5999)] * 6, item(4999))
    links = tuple(shelf.Link(at + 1, at, weeks=[WEEKS - 1]) for at in range(7))
    assert shelf.feasibility(shelf.ShelfProblem(WEEKS, items, links, scale=100)) is status
