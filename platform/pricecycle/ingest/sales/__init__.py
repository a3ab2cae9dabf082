"""Importing sales.

The files are read once, and their `lines` are kept in a temporary `spool`. The dates together tell
the `periods`. Then, some series at a time, lines add up to days or weeks (`totals`), and those that
differ from the stored ones are written (`writer`).
"""

from pricecycle.ingest.sales.steps import import_sales

__all__ = ["import_sales"]
