"""Work that a service repeats in a thread, whatever goes wrong with it, until it is stopped."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from pricecycle.errors import PricecycleError, explain_error
from pricecycle.store.engine import OUTAGES, recurs
from pricecycle_workers.logs import log

_STOP_SECONDS = 5
TRIES = 5

Result = TypeVar("Result")


def persistently(work: Callable[[], Result], pause: float) -> Result:
    """Try a few times, with pauses that double, past a limit of the store that a busy hour can
    bring nearer. The last such error is raised, and any other at once."""
    for number in range(TRIES - 1):
        try:
            return work()
        except OUTAGES as error:
            if not recurs(error):
                raise
        time.sleep(pause * 2**number)
    return work()


class Chore:
    def __init__(self, name: str, work: Callable[[], object], seconds: float) -> None:
        self.busy = threading.RLock()
        """Held during each round."""
        self.name, self._work, self._seconds = name, work, seconds
        self._woken, self._stopping = threading.Event(), False
        self.trouble: str | None = None
        self._thread = threading.Thread(target=self._repeat, name=name, daemon=True)

    def start(self, *, at_once: bool = True) -> None:
        if at_once:
            self.wake()
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        """A round that is slow to end is left behind, since all of them survive a kill."""
        self._stopping = True
        self.wake()
        if self._thread.is_alive():
            self._thread.join(_STOP_SECONDS)

    def _repeat(self) -> None:
        while True:
            self._woken.wait(self._seconds)
            self._woken.clear()
            if self._stopping:
                return
            with self.busy:
                self._round()

    def _round(self) -> None:
        """A lasting failure is logged once, and so is its end."""
        before = self.trouble
        try:
            self._work()
            self.trouble = None
        except Exception as error:
            self.trouble = explain_error(error)
            if self.trouble != before:
                fault = not isinstance(error, (*OUTAGES, PricecycleError))
                log.warning("%s fails: %s", self.name, self.trouble, exc_info=fault)
        if before and not self.trouble:
            log.info("%s works again.", self.name)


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
