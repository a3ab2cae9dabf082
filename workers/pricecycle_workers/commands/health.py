"""`pricecycle health`: one exit status for a monitor."""

from dataclasses import asdict
from datetime import timedelta
from enum import StrEnum
from typing import Annotated

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json
from pricecycle.cli.terminal import say, show_json


class Check(StrEnum):
    STORE = "store"
    BROKER = "broker"
    WORKERS = "workers"
    SCHEDULER = "scheduler"
    SCHEDULES = "schedules"


def register(app: typer.Typer) -> None:
    app.command()(health)


def health(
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
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Check the store, the broker, the workers, the scheduler, and each schedule's last run.

    The exit status is 0 if all is well, and 1 if not.
    """
    from pricecycle_workers.health import check_broker, check_store
    from pricecycle_workers.settings import cluster_settings

    checks = set(check or Check)
    findings = [check_broker(cluster_settings())] if Check.BROKER in checks else []
    if checks != {Check.BROKER}:
        findings += check_store(db, checks, timedelta(minutes=late_after), this_host)
    well = all(finding.ok for finding in findings)
    if as_json:
        show_json({"ok": well, "checks": list(map(asdict, findings))})
    else:
        for finding in findings:
            say(f"{'ok' if finding.ok else 'FAIL':4}  {finding.check:9}  {finding.detail}")
    raise typer.Exit(0 if well else 1)
