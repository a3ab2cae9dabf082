"""Ending a command that would otherwise run for ever."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl-C, SIGTERM and SIGHUP leave the block quietly, so that what follows can tidy up."""
    stopping = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    # `nohup` asks for SIGHUP to be ignored.
    heard = [n for n in stopping if n != signal.SIGHUP or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, signal.default_int_handler) for number in heard}
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
