"""Sharing work on a finished run among local processes. It never changes, so each reads alone."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import TypeVar

from sqlalchemy import URL, Connection

from pricecycle.common.memory import rare_collections
from pricecycle.store.engine import connect, reading

Item = TypeVar("Item")
Result = TypeVar("Result")

_AT_ONCE = 8
_engine = cache(connect)


def spread(
    work: Callable[[Connection, list[Item]], Result],
    connection: Connection,
    items: list[Item],
    processes: int,
) -> Iterator[Result]:
    """The results for a few items at a time, in order, and the same for any `processes`."""
    parts = [items[start : start + _AT_ONCE] for start in range(0, len(items), _AT_ONCE)]
    if processes == 1:
        yield from (work(connection, part) for part in parts)
        return
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _follow) as pool:
        yield from pool.map(partial(_read, work, connection.engine.url), parts)


@rare_collections()
def _read(work: Callable[[Connection, list[Item]], Result], url: URL, part: list[Item]) -> Result:
    with reading(_engine(url)) as connection:
        return work(connection, part)


def _follow() -> None:
    """Leave Ctrl-C to the parent, and end with it however it ends."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
