"""The weekly routine through the API: import, run, wait for approval, and export the changes.

    export PRICECYCLE_URL=https://prices.example.com PRICECYCLE_TOKEN=pc_...
    python week.py sales.csv changes.csv

The token is an approver's, from `pricecycle user token NAME`. A person approves in the app, and the
script waits for that. With --approve, it approves the run itself. It needs `pip install httpx2`.
"""

import argparse
import os
import sys
import time
from pathlib import Path

import httpx2

# `current` refuses a run whose week has passed.
WANTED = {"table": "changes", "raw": True, "current": True}


def fail_on_error(answer: httpx2.Response) -> None:
    if answer.is_error:
        answer.read()
        sys.exit(f"{answer.status_code}: {answer.json()['detail']}")


def wait(api: httpx2.Client, run: dict, done, seconds: float) -> dict:
    """An override makes a new run, so this follows the run to its newest version."""
    while not done(run):
        time.sleep(seconds)
        run = api.get(f"runs/{run['continued_in'] or run['run_id']}").json()
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", type=Path)
    parser.add_argument("changes", type=Path)
    parser.add_argument("--approve", action="store_true")
    given = parser.parse_args()
    api = httpx2.Client(
        base_url=f"{os.environ['PRICECYCLE_URL']}/api/v1/",
        headers={"Authorization": f"Bearer {os.environ['PRICECYCLE_TOKEN']}"},
        event_hooks={"response": [fail_on_error]},
        timeout=3600,
    )

    with given.sales.open("rb") as file:
        imported = api.post("imports/sales", files={"files": file}).json()
    run = wait(api, api.post("runs").json(), lambda run: run["finished_at"], 1)
    for warning in imported["warnings"] + run["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    if run["expected_gain"] is None:
        sys.exit(f"Run {run['run_id']} has no prices: {run['error'] or run['status']}")

    if given.approve:
        api.post(f"runs/{run['run_id']}/approve")
    else:
        api.post(f"runs/{run['run_id']}/hand-over")
        run = wait(api, run, lambda run: run["approval"] == "approved", 30)
    changes = api.get(f"runs/{run['run_id']}/export", params=WANTED)
    given.changes.write_bytes(changes.content)
    print(f"Wrote the changes of run {run['run_id']} to {given.changes}.")


if __name__ == "__main__":
    main()
