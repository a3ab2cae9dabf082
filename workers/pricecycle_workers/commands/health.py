"""`pricecycle health`: one exit status for a monitor."""

from dataclasses import asdict
from datetime import timedelta
from enum import StrEnum
from typing import Annotated

import typer

from pricecycle.cli.app import command
from pricecycle.cli.terminal import Answer
from pricecycle.services.desk import Desk


class Check(StrEnum):
    STORE = "store"
    BROKER = "broker"
    WORKERS = "workers"
    SCHEDULER = "scheduler"
    RUNS = "runs"
    SCHEDULES = "schedules"
    EXPERIMENTS = "experiments"


@command("health")
def health(
    desk: Desk,
    check: Annotated[
        list[Check] | None, typer.Option(help="Make only this check. May be repeated.")
    ] = None,
    late_after: Annotated[
        int,
        typer.Option(
            min=0, max=10**6, metavar="MINUTES", help="When a scheduled run should have ended."
        ),
    ] = 180,
    this_host: Annotated[
        bool, typer.Option("--this-host", help="Count only this host's workers and schedulers.")
    ] = False,
) -> Answer:
    """Check the store, the broker, the workers, the scheduler, runs, schedules and experiments.

    The exit status is 0 if all is well, and 1 if not.
    """
    from pricecycle_workers.health import check_broker, check_store
    from pricecycle_workers.settings import cluster_settings

    checks = set(check or Check)
    findings = [check_broker(cluster_settings())] if Check.BROKER in checks else []
    if checks != {Check.BROKER}:
        findings += check_store(desk, checks, timedelta(minutes=late_after), this_host)
    well = all(finding.ok for finding in findings)
    lines = (f"{'ok' if each.ok else 'FAIL':4}  {each.check:9}  {each.detail}" for each in findings)
    document = {"ok": well, "checks": list(map(asdict, findings))}
    return Answer(document, "\n".join(lines), 0 if well else 1)
