"""Control groups and price tests: who gets which arm, and what the sales then show."""
