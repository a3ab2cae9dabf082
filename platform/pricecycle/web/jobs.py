"""Work that goes on after its request, so that no page waits for it and a reload loses nothing."""

import contextvars
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Any

from pricecycle.errors import NotFoundError
from pricecycle.services.desk import Actor, Desk

# Fewer than the engine has connections, so that pages always find one.
_AT_ONCE = 8
_KEPT_SECONDS = 6 * 3600
_MOST_KEPT = 1000


@dataclass
class Job:
    title: str
    actor: Actor
    root: Path
    key: Hashable = None
    """Jobs with the same key do the same work, so one serves all."""
    context: dict[str, Any] = field(default_factory=dict)
    """What its page needs to know."""
    id: str = field(default_factory=lambda: secrets.token_urlsafe(12))
    started: float = field(default_factory=time.monotonic)
    progress: tuple[str, int, int | None] = ("Waiting for its turn", 0, None)
    said: list[tuple[str, str]] = field(default_factory=list)
    """Notes and warnings, each with its kind."""
    seen: bool = False
    outcome: Future[Any] = field(init=False)

    @cached_property
    def folder(self) -> Path:
        """For its files. It goes when the job is forgotten."""
        return Path(tempfile.mkdtemp(dir=self.root))

    def is_of(self, actor: Actor) -> bool:
        # A job's result is for the role that it was made with.
        return self.actor == actor


class Jobs:
    def __init__(self) -> None:
        self._root = tempfile.TemporaryDirectory(prefix="pricecycle-web-")
        self._threads = ThreadPoolExecutor(_AT_ONCE, "job")
        self._jobs: dict[str, Job] = {}
        self._lock = Lock()

    def new(self, title: str, actor: Actor, key: Hashable = None, **context: Any) -> Job:
        return Job(title, actor, Path(self._root.name), key, context)

    def start(self, job: Job, desk: Desk, work: Callable[[Desk], Any]) -> Job:
        """Returns the job that does the work, which may be an earlier one with the same key."""

        def show(step: str, done: int, total: int | None) -> None:
            job.progress = step, done, total

        def run() -> Any:
            show(job.title, 0, None)
            note, warn = (lambda t, k=kind: job.said.append((k, t)) for kind in ("note", "warning"))
            return work(replace(desk, show=show, note=note, warn=warn))

        with self._lock:
            self._forget_old()
            same = (one for one in self._jobs.values() if job.key and one.key == job.key)
            if earlier := next(same, None):
                return earlier
            job.outcome = self._threads.submit(contextvars.copy_context().run, run)
            self._jobs[job.id] = job
        return job

    def find(self, job_id: str, actor: Actor) -> Job:
        job = self._jobs.get(job_id)
        if job is None or not job.is_of(actor):
            raise NotFoundError("That page has expired, or the server was restarted. Start again.")
        return job

    def unseen(self, actor: Actor) -> list[Job]:
        """Those whose end this person has yet to hear of."""
        with self._lock:
            return [j for j in self._jobs.values() if not (j.seen or j.key) and j.is_of(actor)]

    def forget(self, job: Job) -> None:
        with self._lock:
            self._forget(job)

    def close(self) -> None:
        """Work that is under way ends first, since half of it may be stored."""
        self._threads.shutdown(cancel_futures=True)
        self._root.cleanup()

    def _forget(self, job: Job) -> None:
        if self._jobs.pop(job.id, None) and "folder" in vars(job):
            shutil.rmtree(job.folder, ignore_errors=True)

    def _forget_old(self) -> None:
        ended = [job for job in self._jobs.values() if job.outcome.done()]
        for job in ended:
            expired = time.monotonic() - job.started > _KEPT_SECONDS
            if expired or (len(self._jobs) > _MOST_KEPT and "folder" not in vars(job)):
                self._forget(job)
