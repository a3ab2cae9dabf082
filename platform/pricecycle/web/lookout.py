"""Prepares each new run's review as soon as it ends, whoever started it, so that nobody waits."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from pricecycle import services
from pricecycle.errors import NotFoundError, explain_error
from pricecycle.services.access import VIEWER
from pricecycle.services.desk import Actor
from pricecycle.web.faults import log
from pricecycle.web.site import Site

_LOOK_SECONDS = 2
_AFTER_A_FAULT_SECONDS = 60


@contextmanager
def lookout(site: Site) -> Iterator[None]:
    stopped = Event()
    # It loses nothing by being cut off, so the server's end does not wait for it.
    Thread(target=_look, args=(site, stopped), name="lookout", daemon=True).start()
    try:
        yield
    finally:
        stopped.set()


def _look(site: Site, stopped: Event) -> None:
    desk, pause = site.desk(Actor("server", "web", VIEWER, remote=True)), 0
    while not stopped.wait(pause):
        pause = _LOOK_SECONDS
        try:
            services.lines.prepare_review(desk, "latest")
        except NotFoundError:
            continue
        except Exception as error:
            log.warning("The latest run's review could not be prepared: %s", explain_error(error))
            pause = _AFTER_A_FAULT_SECONDS
