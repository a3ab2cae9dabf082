"""Demand curves of least absolute error: the paper's problem (5), solved to global optimality."""
