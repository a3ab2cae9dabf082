"""Problems for the general method, and oracles that share no code with it."""

from itertools import product

import highspy
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from qcasm import AbsQuadratic


def nesterov(n):
    """|x1 - 1| / 4 + Σ |x[i+1] - 2 |x[i]| + 1|, with 2^(n-1) Clarke stationary points."""
    inner = np.arange(n - 1)
    c, Z, L = np.zeros(2 * n), np.zeros((2 * n, n)), np.zeros((2 * n, 2 * n))
    Z[inner, inner] = 1
    c[n - 1], Z[n - 1, 0] = -1, 1
    c[n + inner], Z[n + inner, inner + 1], L[n + inner, inner] = 1, 1, -2
    L[-1, n - 1], L[-1, n + inner] = 0.25, 1
    return AbsQuadratic(b=np.eye(2 * n)[-1], c=c, Z=Z, L=L)


def with_l1_penalty(Z, c, penalty, **blocks):
    """Add penalty @ |c + Z x| to the objective. F may bound those absolute values too."""
    s = len(c) + 1
    L = np.zeros((s, s))
    L[-1, :-1] = penalty
    if "F" in blocks:
        blocks["F"] = np.pad(blocks["F"], ((0, 0), (0, 1)))
    return AbsQuadratic(
        b=np.eye(s)[-1], c=np.append(c, 0), Z=np.pad(Z, ((0, 1), (0, 0))), L=L, **blocks
    )


def lasso(rng, n=8):
    """Fewer samples than unknowns, and every kink and constraint twice."""
    design, inside = rng.normal(size=(n - 2, n)), rng.normal(size=n)
    target = 3 * rng.normal(size=n - 2)
    A = np.tile(rng.integers(-1, 2, (2, n)), (2, 1))
    D = np.tile(rng.integers(-1, 2, (4, n)), (2, 1))
    return with_l1_penalty(
        Z=np.tile(np.eye(n), (2, 1)),
        c=np.zeros(2 * n),
        penalty=rng.choice([0.1, 1, 10]),
        Q1=design.T @ design,
        a=-2 * target @ design,
        A=A,
        g=-A @ inside * rng.integers(2),
        D=np.vstack([D, -D[:1]]) if rng.integers(2) else D,
    )


def convex(rng, n=5, kinks=7):
    """A quadratic of any rank with L1 terms, under linear and L1 constraints."""
    root = rng.integers(-2, 3, (rng.integers(n + 1), n))
    return with_l1_penalty(
        Z=rng.integers(-2, 3, (kinks, n)),
        c=rng.integers(-1, 2, kinks),
        penalty=rng.integers(0, 3, kinks),
        Q1=root.T @ root,
        a=rng.integers(-6, 7, n),
        g=rng.integers(-1, 2, 1),
        A=rng.integers(-1, 2, (1, n)),
        h=-rng.integers(0, 6, 4),
        D=rng.integers(-2, 3, (4, n)),
        F=rng.random((4, kinks)) < 0.2,
    )


def nonconvex(rng, whole, n=3, s=5, equations=0):
    """Every block at random, inside a box. Small whole numbers make LIKQ fail often."""

    def draw(*shape):
        values = rng.integers(-2, 3, shape) if whole else rng.normal(size=shape)
        return values * (rng.random(shape) < 0.6)

    def boxed(block, box=0.0):
        return np.vstack([block, np.broadcast_to(box, (2 * n, block.shape[1]))])

    return AbsQuadratic(
        **{"Q1": draw(n, n), "Q2": draw(n, s), "Q3": draw(s, s) * rng.integers(2)},
        **{"a": draw(n) * rng.integers(2), "b": draw(s) * rng.integers(2)},
        **{"c": draw(s) * rng.integers(2), "Z": draw(s, n)},
        **{"M": np.tril(draw(s, s), -1), "L": np.tril(draw(s, s), -1)},
        **{"g": draw(equations), "A": draw(equations, n)},
        **{"B": draw(equations, s), "C": draw(equations, s)},
        h=np.append(draw(3), np.full(2 * n, -2.0)),
        D=boxed(draw(3, n), np.vstack([np.eye(n), -np.eye(n)])),
        E=boxed(draw(3, s)),
        F=boxed(draw(3, s)),
    )


def evaluate(form, x):
    """The objective and the worst violation at each row of x."""
    z = np.zeros((len(x), form.s))
    for i in range(form.s):
        z[:, i] = form.c[i] + x @ form.Z[i] + z @ form.M[i] + np.abs(z) @ form.L[i]
    objective = ((x @ form.Q1) * x).sum(1) + ((x @ form.Q2 + z @ form.Q3) * z).sum(1)
    equations = form.g + x @ form.A.T + z @ form.B.T + np.abs(z) @ form.C.T
    inequalities = form.h + x @ form.D.T + z @ form.E.T + np.abs(z) @ form.F.T
    violation = np.hstack([np.abs(equations), inequalities]).max(axis=1, initial=0)
    return objective + x @ form.a + z @ form.b + form.d, violation


def pieces(form):
    """For each choice of signs, the rows (constant, x) that must be zero and at most zero."""
    for signs in map(np.array, product([-1, 1], repeat=form.s)):
        z = np.linalg.solve(np.eye(form.s) - form.M - form.L * signs, np.c_[form.c, form.Z])
        equations = np.c_[form.g, form.A] + (form.B + form.C * signs) @ z
        inequalities = np.c_[form.h, form.D] + (form.E + form.F * signs) @ z
        yield equations, np.vstack([inequalities, -signs[:, None] * z])


def has_feasible_point(form):
    return any(
        linprog(
            np.zeros(form.n), below[:, 1:], -below[:, 0], zero[:, 1:], -zero[:, 0], (None, None)
        ).success
        for zero, below in pieces(form)
    )


def samples_around(form, x, rng, radius=1e-4):
    """Feasible points near x, on faces of every dimension of the pieces that meet there."""
    found = [x[np.newaxis]]
    for zero, below in pieces(form):
        values = below @ np.append(1, x)
        if values.max() > 1e-8:
            continue
        walls = below[values > -1e-8, 1:]
        for _ in range(12):
            held = np.vstack([zero[:, 1:], walls[rng.random(len(walls)) < rng.random()]])
            onto = np.eye(form.n) - np.linalg.pinv(held, rcond=1e-10) @ held
            found.append(x + radius * rng.normal(size=(10, form.n)) @ onto)
    points = np.vstack(found)
    return points[evaluate(form, points)[1] <= 1e-11]


def highs_minimum(form):
    """The least value of a problem from `with_l1_penalty`, in the unknowns x and u >= |z|."""
    k, model = form.s - 1, highspy.Highs()
    Z, c, u = form.Z[:k], form.c[:k], np.eye(k)
    matrix = np.block([[Z, -u], [-Z, -u], [form.D, form.F[:, :k]], [form.A, np.zeros((form.m, k))]])
    upper = np.concatenate([-c, c, -form.h, -form.g])
    lower = np.append(np.full(2 * k + form.p, -np.inf), -form.g)
    size, rows = form.n + k, sparse.csr_array(matrix)
    model.silent()
    model.addVars(size, np.full(size, -1e4), np.full(size, 1e4))
    model.changeColsCost(size, np.arange(size), np.append(form.a, form.L[-1, :k]))
    model.addRows(len(upper), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    hessian = sparse.csc_array(np.tril(np.pad(2 * form.Q1, (0, k))))
    model.passHessian(size, hessian.nnz, 1, hessian.indptr, hessian.indices, hessian.data)
    model.setOptionValue("qp_iteration_limit", 10_000)
    model.run()
    return model.getModelStatus().name, model.getObjectiveValue()
