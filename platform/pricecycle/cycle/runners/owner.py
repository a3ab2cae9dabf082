"""The process that runs an embedded run, so that others can tell when it has been killed."""

import socket
from typing import Any

import psutil
from sqlalchemy import Engine

from pricecycle.records.runs import RunStatus
from pricecycle.store.engine import reading, writing
from pricecycle.store.runs import end_run, live_runs

# A process's start is worked out from the boot time, which drifts when the clock is set.
_CLOCK_SLACK_SECONDS = 60


def this_process(child: int | None = None) -> dict[str, Any]:
    process = psutil.Process(child)
    return {"host": socket.gethostname(), "pid": process.pid, "started": process.create_time()}


def fail_abandoned_runs(engine: Engine) -> None:
    """End the embedded runs of this machine whose process is gone."""
    with reading(engine) as connection:
        live = live_runs(connection)
    for run in live:
        if run.owner and _is_gone(run.owner):
            with writing(engine) as connection:
                error = "Its process was killed. Start a new run with `pricecycle run`."
                end_run(connection, run.id, RunStatus.FAILED, error=error)


def _is_gone(owner: dict[str, Any]) -> bool:
    if owner["host"] != socket.gethostname():
        return False
    try:
        process = psutil.Process(owner["pid"])
        reused = abs(process.create_time() - owner["started"]) > _CLOCK_SLACK_SECONDS
        return reused or process.status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)
