"""Overlaps two stages of an import. Arrow, numpy and the database all work without the GIL."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")

_WITHOUT_THREAD = 2


def ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items and errors in the same order, each made while the one before is in use."""
    # A small file is over before a thread would pay.
    yield from itertools.islice(items, _WITHOUT_THREAD)
    if (item := next(items, None)) is None:
        return
    context = copy_context()
    with ThreadPoolExecutor(1) as pool:
        while item is not None:
            try:
                coming = pool.submit(lambda: context.run(lambda: next(items, None)))
            except RuntimeError:  # a cap on memory can leave no room for a thread
                yield item
                yield from items
                return
            yield item
            item = coming.result()
