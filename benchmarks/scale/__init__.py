"""A whole cycle on a large simulated catalogue, embedded and on a cluster."""
