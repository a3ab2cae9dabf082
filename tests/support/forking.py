"""Commands as processes of their own, forked from one that has paid for the imports already."""

import contextlib
import multiprocessing
import os
import sys
from importlib import import_module
from multiprocessing import forkserver
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

_WARM = "tests.support.warm"
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload([_WARM])


class Forked:
    """`module.main()` in a session of its own, with the part of `Popen` that tests use."""

    def __init__(self, module, arguments, environment, log):
        with contextlib.chdir(ROOT):  # the only place where the server looks for `tests`
            forkserver.ensure_running()
        self._process = _CONTEXT.Process(target=_run, args=(module, arguments, environment, log))
        self._process.start()
        self.pid, self.terminate = self._process.pid, self._process.terminate

    def poll(self):
        return self._process.exitcode

    def kill(self):
        self._process.kill()

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.poll()


def _run(module, arguments, environment, log):
    os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    with log.open("a") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    import_module(_WARM)  # the server says nothing if it could not
    sys.argv = ["pricecycle", *arguments]
    import_module(module).main()
