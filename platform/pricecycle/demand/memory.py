"""Keeping a batch's working memory for the next batch."""

from functools import cache

import numpy as np

# Just under 32 MiB, beyond which glibc's limits no longer adapt.
_BLOCK_BYTES = 31 * 2**20


@cache
def keep_freed_memory() -> None:
    """Have glibc keep up to twice the block, and do nothing to other allocators.

    It returns free memory to the system once that exceeds twice the largest block yet freed. A
    regression frees more, and faulting the pages in again takes a sixth of the next one's time.
    """
    np.empty(_BLOCK_BYTES, np.uint8)
