"""Keeping Python's collector of cycles out of the way of work on many series."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# More than a batch keeps, yet few enough that the cycles of a compilation do not pile up.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@contextmanager
def rare_collections() -> Iterator[None]:
    """A solve or a layout keeps records for each series until it ends. They hold no cycles, and
    at the usual threshold the search for some takes a tenth of its time."""
    usual = gc.get_threshold()
    if not 0 < usual[0] < _OBJECTS_BETWEEN_COLLECTIONS:
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
