"""Local processes that execute units for the embedded runner."""

import contextlib
import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection as Pipe
from multiprocessing.connection import wait

from sqlalchemy import URL, Engine

from pricecycle.common.memory import rare_collections
from pricecycle.cycle.units.claims import execute_turn, note_death
from pricecycle.errors import PricecycleError, explain_error
from pricecycle.store.engine import connect, writing
from pricecycle.store.units import Unit, claim_unit, put_back


class Processes:
    """Each process has one turn at a time, so a crash is laid at the right unit's door."""

    def __init__(self, engine: Engine, count: int) -> None:
        self._engine = engine
        self._children: dict[Pipe, multiprocessing.process.BaseProcess] = {}
        for _ in range(count):
            self._start()

    def execute(self, turns: list[list[int]], on_end: Callable[[], None]) -> None:
        waiting, busy = deque(turns), dict[Pipe, list[Unit]]()
        while waiting or busy:
            for pipe in self._children.keys() - busy.keys():
                turn = waiting.popleft() if waiting else []
                if claims := [claim for unit in turn if (claim := claim_unit(self._engine, unit))]:
                    busy[pipe] = claims
                    with contextlib.suppress(OSError):  # a dead child shows when it is read
                        pipe.send(claims)
            ended = wait(busy) if busy else []
            for pipe in [pipe for pipe in busy if pipe in ended]:
                self._collect(pipe, busy.pop(pipe))
                on_end()

    def close(self) -> None:
        # A child holds nothing but an open transaction, which the store rolls back.
        for child in self._children.values():
            child.kill()
        for child in self._children.values():
            child.join()

    def _start(self) -> None:
        # A forked child would inherit the threads' locks of pyarrow and of the progress bar.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        child = context.Process(target=_serve, args=(self._engine.url, theirs), daemon=True)
        with _interrupts_ignored():
            child.start()
        theirs.close()
        self._children[ours] = child

    def _collect(self, pipe: Pipe, claims: list[Unit]) -> None:
        try:
            outage = pipe.recv()
        except (EOFError, OSError):
            self._replace(pipe, claims)
            return
        if outage:
            raise PricecycleError(f"The store cannot be used: {outage}")

    def _replace(self, pipe: Pipe, claims: list[Unit]) -> None:
        child = self._children.pop(pipe)
        child.join()
        error = f"its process died with exit code {child.exitcode}"
        if len(claims) == 1:
            note_death(self._engine, claims[0], error)
        else:
            with writing(self._engine) as connection:
                for claim in claims:
                    put_back(connection, claim, error)
        self._start()


@contextlib.contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Children inherit this, so Ctrl-C reaches only the parent, even while they start."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@rare_collections()
def _serve(url: URL, pipe: Pipe) -> None:
    engine = connect(url)
    with contextlib.suppress(EOFError, OSError):  # the parent is gone
        while claims := pipe.recv():
            try:
                execute_turn(engine, claims)
            except Exception as error:
                pipe.send(explain_error(error))
            else:
                pipe.send(None)
