"""Weekly repricing: learn demand from sales, then plan prices under stock and rules."""
