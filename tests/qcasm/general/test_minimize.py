from dataclasses import replace

import numpy as np
import pytest

from qcasm import AbsQuadratic, Status, minimize
from qcasm.general import relaxation
from tests.qcasm.general import problems


@pytest.mark.parametrize("n", range(1, 9))
def test_nesterovs_rosenbrock_function_is_solved(n):
    for x0 in (np.r_[-1.0, np.ones(n - 1)], np.zeros(n), np.random.default_rng(n).normal(size=n)):
        result = minimize(problems.nesterov(n), x0)
        assert result.status == Status.OPTIMAL
        np.testing.assert_allclose(result.x, 1)


@pytest.mark.parametrize("make", [problems.lasso, problems.convex])
def test_convex_problems_match_highs(make):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        form = make(rng)
        result = minimize(form, rng.integers(-3, 4, form.n) * rng.integers(2))
        verdict, least = problems.highs_minimum(form)
        if verdict == "kInfeasible":
            assert result.status == Status.INFEASIBLE
        elif least < -1000:  # only the oracle's box stops it
            assert result.status == Status.UNBOUNDED
        else:
            assert result.status == Status.OPTIMAL
            assert result.objective == pytest.approx(least, rel=1e-6, abs=1e-6)
            assert form.violation(result.x) < 1e-9


@pytest.mark.parametrize("equations", [0, 1])
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.slow
def test_nonconvex_answers_have_no_better_neighbour(whole, equations):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        form = problems.nonconvex(rng, whole, equations=equations)
        result = minimize(form, rng.integers(-2, 3, form.n) * rng.integers(2), trace=True)
        if result.status == Status.INFEASIBLE:
            assert not problems.has_feasible_point(form)
            continue
        assert result.status == Status.OPTIMAL
        values, _ = problems.evaluate(form, problems.samples_around(form, result.x, rng))
        assert values.min() == pytest.approx(result.objective, rel=1e-10, abs=1e-10)
        assert np.diff(result.trace).max(initial=0) < 1e-9


def test_variables_of_very_different_sizes():
    for seed in range(8):
        rng = np.random.default_rng(seed)
        form = problems.lasso(rng)
        unit = 10 ** rng.uniform(-4, 4, form.n)
        blocks = {name: getattr(form, name) * unit for name in "aZAD"}
        blocks |= {name: getattr(form, name) for name in "bLg"}
        result = minimize(AbsQuadratic(Q1=form.Q1 * np.outer(unit, unit), **blocks))
        assert result.objective == pytest.approx(minimize(form).objective)


def test_beales_cycling_program_ends():
    rows = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    form = AbsQuadratic(
        a=[-0.75, 20, -0.5, 6], D=np.vstack([rows, -np.eye(4)]), h=[0, 0, -1, 0, 0, 0, 0]
    )
    result = minimize(form)
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(-1.25))


@pytest.mark.parametrize(
    ("penalty", "status"),
    [([2, -1], Status.OPTIMAL), ([1, -1], Status.OPTIMAL), ([1, -2], Status.UNBOUNDED)],
)
def test_a_concave_kink_hidden_behind_a_convex_one(penalty, status):
    assert minimize(problems.with_l1_penalty([[1], [1]], [0, 0], penalty)).status == status


def test_a_way_down_on_the_far_side_of_a_repeated_kink():
    """x + |x| - |x| / 2 + x² falls only to the left, though with either kink held it rises."""
    form = problems.with_l1_penalty([[1], [1]], [0, 0], [1, -0.5], a=[1], Q1=[[1]])
    assert minimize(form).x == pytest.approx([-0.25])


def test_a_saddle_is_left():
    form = AbsQuadratic(Q1=np.diag([1, -1]), D=[[0, 1], [0, -1]], h=[-2, -2])
    assert minimize(form).objective == pytest.approx(-4)


@pytest.mark.parametrize(("mixed", "status"), [(3, Status.OPTIMAL), (-3, Status.UNBOUNDED)])
def test_a_corner_with_no_slope_is_judged_by_curvature_within_its_cone(mixed, status):
    form = AbsQuadratic(Q1=[[1, mixed], [mixed, 1]], D=-np.eye(2))
    assert minimize(form).status == status


@pytest.mark.parametrize(("sign", "status"), [(1, Status.OPTIMAL), (-1, Status.UNBOUNDED)])
def test_the_papers_product_of_absolute_values(sign, status):
    Q3, L = np.zeros((2, 4, 4))
    Q3[2, 3], L[2, 0], L[3, 1] = sign, 1, 1
    assert minimize(AbsQuadratic(Q3=Q3, Z=np.eye(4, 2), L=L)).status == status


def test_an_inflection_on_a_kink_is_no_optimum():
    """x |x| has no slope at zero, and curves down only on the left."""
    form = AbsQuadratic(Q2=[[0, 1]], Z=[[1], [0]], L=[[0, 0], [1, 0]], D=[[-1]], h=[-3])
    assert minimize(form, [2]).x == pytest.approx([-3])


def two_islands(most):
    """2 <= |x| and -1 <= x <= most. From the left, the violation has a local minimum above zero."""
    return AbsQuadratic(a=[1], Z=[[1]], h=[2, -1, -most], D=[[0], [-1], [1]], F=[[-1], [0], [0]])


def test_a_feasible_point_is_found_beyond_a_local_minimum_of_violation():
    result = minimize(two_islands(5), [-1.5])
    assert result.status == Status.OPTIMAL
    assert result.x == pytest.approx([2])


def test_infeasibility_is_proven_across_kinks():
    result = minimize(two_islands(1.5), [-1.5])
    assert (result.status, result.objective) == (Status.INFEASIBLE, np.inf)


def test_a_search_that_runs_out_claims_nothing(monkeypatch):
    monkeypatch.setattr(relaxation, "SETTINGS", replace(relaxation.SETTINGS, nodes=0))
    assert minimize(two_islands(5), [-1.5]).status == Status.STALLED
    assert minimize(AbsQuadratic(Q1=[[1, 3], [3, 1]], D=-np.eye(2))).status == Status.STALLED


def test_the_limit_on_iterations_keeps_the_point_reached():
    form = problems.nesterov(6)
    result = minimize(form, [-1, 1, 1, 1, 1, 1], max_iterations=5)
    assert (result.status, result.iterations) == (Status.ITERATION_LIMIT, 5)
    assert len(result.trace) == 6
    assert result.trace[0] > result.trace[-1] == pytest.approx(form.objective(result.x))
    assert minimize(form, trace=False).trace == ()


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ({"c": [1]}, "no block involves x"),
        ({"a": [1], "Q": [[1]]}, "unknown block 'Q'"),
        ({"a": [1, 2], "D": [[1]]}, r"D has shape \(1, 1\), but a implies n = 2"),
        ({"Z": [[1]], "L": [[1]]}, "L must be strictly lower triangular"),
        ({"a": [np.nan]}, "a must be finite"),
        ({"D": [1, 2]}, "D must be a matrix"),
        ({"a": ["one"]}, "a must be a dense array"),
    ],
)
def test_a_bad_block_is_named(blocks, message):
    with pytest.raises(ValueError, match=message):
        AbsQuadratic(**blocks)


def test_an_empty_list_of_constraints_is_none():
    result = minimize(AbsQuadratic(Q1=[[1]], a=[-4], h=[], D=[], A=np.zeros((0, 1))))
    assert (result.status, result.x) == (Status.OPTIMAL, pytest.approx([2]))


@pytest.mark.parametrize("x0", [[1], [1, np.inf]])
def test_a_bad_start_is_refused(x0):
    with pytest.raises(ValueError, match="x0"):
        minimize(AbsQuadratic(a=[1, 2]), x0)
