import numpy as np
import pytest

from qcasm import Curve
from qcasm.curve import demand_along


@pytest.mark.parametrize(("family", "pick"), [("convex", np.max), ("concave", np.min)])
def test_lines_become_breakpoints_of_the_same_curve(family, pick):
    rng = np.random.default_rng(1)
    prices = np.linspace(0, 80, 161)
    for _ in range(100):
        lines = rng.integers(0, [100, 6], size=(rng.integers(1, 4), 2)).tolist()
        expected = np.maximum(pick([a - b * prices for a, b in lines], axis=0), 0)
        assert Curve.from_lines(family, lines).demand(prices) == pytest.approx(expected, abs=1e-9)


def test_end_pieces_go_on_and_demand_stops_at_zero():
    assert Curve((2, 4), (10, 6)).demand([1, 3, 5, 100]).tolist() == [12, 8, 4, 0]


@pytest.mark.parametrize(
    ("prices", "units", "complaint"),
    [
        ((), (), "one or more"),
        ((1, 1), (2, 1), "rising order"),
        ((1, 2), (1, 2), "must not rise"),
        ((1, 2), (np.nan, 1), "finite"),
    ],
)
def test_bad_curves_are_refused(prices, units, complaint):
    with pytest.raises(ValueError, match=complaint):
        Curve(prices, units)


@pytest.mark.parametrize(
    "curve", [Curve((2, 4, 7), (10, 6, 5)), Curve((3,), (8,)), Curve((3,), (-1,))]
)
def test_demand_along_a_path_is_the_same_demand(curve):
    path, season = [1, 2, 2, 3.3, 4, 4, 7, 9, 100, 2], np.linspace(0.5, 2, 10)
    assert demand_along(curve, path, season) == (season * curve.demand(path)).tolist()
