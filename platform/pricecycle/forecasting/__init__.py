"""Forecasts and backtests on the store's sales as they stand now. Neither needs or stores a run."""
