"""QCASM's steps, from a start to a local optimum."""
