"""The command line, with stages that stop or crash where a test says. It watches a folder:

- `hold` names a stage and a place. A unit that gets there leaves `held-PID`, and waits for `hold`
  to go. The places are `work`, and `copy`, which is inside an open COPY after its results' save.
- `poison` names a stage and the id of a series, which kills the process that works on it.
- With `twice`, every message is sent twice.
"""

import os
import signal
import time
from pathlib import Path

from celery import Celery

from pricecycle import cli
from pricecycle.cycle.stages.work import WORK

FOLDER = Path(os.environ["RIG"])


def order(name):
    try:
        return (FOLDER / name).read_text()
    except FileNotFoundError:
        return ""


def hold(place):
    if order("hold") == place:
        (FOLDER / f"held-{os.getpid()}").touch()
    while order("hold") == place:
        time.sleep(0.05)


def rig(stage, work):
    def rigged(stored, batch, rows):
        ids = stored.listed(batch).id[rows] if order("poison") else []
        if order("poison") in [f"{stage} {series_id}" for series_id in ids]:
            os.kill(os.getpid(), signal.SIGKILL)
        hold(f"{stage} work")
        save = work(stored, batch, rows)

        def rigged_save(store):
            save(store)
            if order("hold") == f"{stage} copy":
                with store.connection.cursor().copy("COPY prices FROM STDIN"):
                    hold(f"{stage} copy")

        return rigged_save

    return rigged


def send(app, *arguments, _send=Celery.send_task, **options):
    for _ in range(2 if order("twice") else 1):
        _send(app, *arguments, **options)


def main():
    WORK.update({stage: rig(stage, work) for stage, work in WORK.items()})
    Celery.send_task = send
    cli.main()
