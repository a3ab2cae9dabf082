"""The memory and processor time of commands and of their children."""

import contextlib
import json
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import psutil

COMMAND = [sys.executable, "-m", "pricecycle"]
_SAMPLE_SECONDS = 0.2


@dataclass
class Watch:
    """Samples each process under `roots`, so it may miss a peak that is briefer than a sample."""

    roots: list[int] = field(default_factory=list)
    samples: list[tuple[float, int, int]] = field(default_factory=list)
    """(time, root, resident bytes of its largest process)."""
    _parents: dict[psutil.Process, int] = field(default_factory=dict)
    _cpu: dict[int, tuple[float, float]] = field(default_factory=dict)

    def sample(self) -> None:
        # One scan for all roots, since the watcher takes its time from the same cores.
        children = defaultdict(list)
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                if process not in self._parents:
                    self._parents[process] = process.ppid()
                children[self._parents[process]].append(process)
        for root in list(self.roots):
            with contextlib.suppress(psutil.Error):
                family = [psutil.Process(root)]
                for member in family:
                    family += children[member.pid]
                self.samples.append((time.time(), root, max(map(self._read, family))))

    def _read(self, process: psutil.Process) -> int:
        with contextlib.suppress(psutil.Error), process.oneshot():
            used = sum(process.cpu_times()[:2])
            # A server that was at work before the watch began is charged only from then on.
            first = used if len(self.samples) < len(self.roots) else 0.0
            self._cpu[process.pid] = self._cpu.get(process.pid, (first,))[0], used
            return process.memory_info().rss
        return 0

    @property
    def cpu_seconds(self) -> float:
        return sum(last - first for first, last in self._cpu.values())

    def peak(self, start: float, end: float, roots: Sequence[int]) -> float:
        """Megabytes of the largest process."""
        start, end = start - _SAMPLE_SECONDS, end + _SAMPLE_SECONDS
        sizes = (size for at, root, size in self.samples if start <= at <= end and root in roots)
        return max(sizes, default=0) / 1e6


@contextlib.contextmanager
def watching(servers: Sequence[int]) -> Iterator[Watch]:
    watch, ended = Watch(list(servers)), threading.Event()
    watch.sample()

    def keep_sampling() -> None:
        while not ended.wait(_SAMPLE_SECONDS):
            watch.sample()

    thread = threading.Thread(target=keep_sampling)
    thread.start()
    try:
        yield watch
    finally:
        ended.set()
        thread.join()


@dataclass(frozen=True)
class Called:
    pid: int
    start: float
    end: float
    json: dict


def call(watch: Watch, environment: Mapping[str, str], *arguments: object) -> Called:
    command, start = [*COMMAND, *map(str, arguments), "--json"], time.time()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        watch.roots.append(process.pid)
        out, err = process.communicate()
    watch.roots.remove(process.pid)
    if process.returncode:
        raise SystemExit(f"`{arguments[0]}` ended with status {process.returncode}: {err}")
    return Called(process.pid, start, time.time(), json.loads(out))
