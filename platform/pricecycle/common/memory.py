"""Keeping Python's collector and the C allocator out of the way of work on many series."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

# Imports, rows and the compiler make many objects and few cycles. At Python's 700, searching for
# those takes a good part of a command's time.
_OBJECTS_BETWEEN_COLLECTIONS = 500_000
# Just under 32 MiB, beyond which glibc's limits no longer adapt.
_BLOCK_BYTES = 31 * 2**20


def collect_rarely() -> None:
    """For a process of our own, from its start."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(spare_from_collector)  # from the last search, of all that was imported


def spare_from_collector() -> None:
    """All that exists by now. Searching it is slow, and unshares a forked child's memory."""
    gc.freeze()


def collect_recent() -> None:
    """Between the jobs of a process that lives on. Its few cycles can hold large arrays."""
    gc.collect(0)


@contextmanager
def rare_collections() -> Iterator[None]:
    """The same for one step, in what may be somebody else's process."""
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
    bytes(_BLOCK_BYTES)
