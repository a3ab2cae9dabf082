"""Keeping Python's collector and the C allocator out of the way of work on many series."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np

# More than a batch keeps, yet few enough that the cycles of a compilation do not pile up.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
# Just under 32 MiB, beyond which glibc's limits no longer adapt.
_BLOCK_BYTES = 31 * 2**20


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


@cache
def keep_freed_memory() -> None:
    """Have glibc keep up to twice the block, and do nothing to other allocators.

    It returns free memory to the system once that exceeds twice the largest block yet freed. A
    regression frees more, and faulting the pages in again takes a sixth of the next one's time.
    """
    np.empty(_BLOCK_BYTES, np.uint8)
