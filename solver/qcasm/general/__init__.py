"""QCASM for the paper's whole problem class, with dense linear algebra.

`form` states a problem and `solve` is the way in. `loop` is Algorithm 1, on the `piece` that a
signature selects, with its `step` and its tests of `optimality`. `start` finds a feasible point.
"""
