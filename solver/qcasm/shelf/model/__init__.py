"""A shelf problem spelled out: its limits, the ranges they leave, and what prices earn."""
