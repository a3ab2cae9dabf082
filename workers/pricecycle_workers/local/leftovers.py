"""A note of a stack's processes, by which the next stack ends those that a killed one left."""

import contextlib
import json
import os
import signal
import time
from collections.abc import Iterable
from pathlib import Path

import psutil

from pricecycle_workers.logs import log


def note_processes(file: Path, processes: Iterable[tuple[int, signal.Signals]]) -> None:
    """Each pid comes with the signal that stops it, in the order in which to stop them."""
    draft = file.with_suffix(".new")
    draft.write_text(json.dumps([(pid, _started(pid), how) for pid, how in processes]))
    draft.replace(file)


def end_leftovers(file: Path, seconds: float) -> None:
    """A process is known by its start as well, since its pid may have gone to another."""
    for pid, started, how in json.loads(file.read_text() or "[]") if file.exists() else []:
        if started and _started(pid) == started:
            log.warning("Stopping process %d, a server or service that a killed stack left.", pid)
            for each in (how, signal.SIGKILL):
                _signal_and_wait(pid, started, each, seconds)


def _signal_and_wait(pid: int, started: float, how: int, seconds: float) -> None:
    # psutil's own wait never ends for an orphan that no init process reaps.
    deadline = time.monotonic() + seconds
    if _started(pid) == started:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, how)
    while _started(pid) == started and time.monotonic() < deadline:
        time.sleep(0.05)


def _started(pid: int) -> float | None:
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() != psutil.STATUS_ZOMBIE:
            return float(process.create_time())
    return None
