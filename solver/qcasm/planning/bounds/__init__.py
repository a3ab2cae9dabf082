"""Upper bounds on any plan, from prices on stock and on edges."""
