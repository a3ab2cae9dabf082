"""`pricecycle stack` with the example scripts on it, and the manual's backup."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

from pricecycle_workers.health import check_broker
from pricecycle_workers.local.servers import is_listening
from pricecycle_workers.local.stack import end_leftovers, note_processes
from pricecycle_workers.settings import cluster_settings
from tests.support.cli import COMMAND
from tests.support.cluster import until
from tests.support.reference import ROOT
from tests.support.servers import free_port, scratch_folder
from tests.support.shops import straight_sales


@pytest.fixture
def folder():
    made = scratch_folder()
    made.chmod(0o711)
    yield made
    shutil.rmtree(made)


@pytest.mark.slow
def test_an_admins_week_on_the_local_stack(folder, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PRICECYCLE_POLL_SECONDS", "0.5")
    port = free_port()
    command = [*COMMAND, "stack", folder, "--flower-port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as killed:
        assert any("The stack is up" in line for line in killed.stdout)
        left = psutil.Process(killed.pid).children()
        killed.kill()
    for service in (part for part in left if "pricecycle" in part.cmdline()):
        os.killpg(service.pid, signal.SIGKILL)  # so that its heartbeat outlasts it
    stack = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        assert any("The stack is up" in line for line in stack.stdout)
        assert is_listening(port)
        assert not any(part.is_running() and part.status() != "zombie" for part in left)
        assert "already running" in cli("stack", folder, expect=2).err
        assert (folder / "env").stat().st_mode & 0o077 == 0
        settings = dict(line.split()[1].split("=") for line in (folder / "env").open())
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        parts = psutil.Process(stack.pid).children()
        redis = next(part for part in parts if "redis" in " ".join(part.cmdline()[:1]))
        redis.kill()
        until(lambda: not redis.is_running() and check_broker(cluster_settings()).ok)
        work_a_week(cli, tmp_path)
        cli("health")
        parts = psutil.Process(stack.pid).children(recursive=True)
        assert listening(parts, port) == {"127.0.0.1"}
    finally:
        stack.send_signal(signal.SIGINT)
        assert stack.wait() == 0
    until(lambda: not any(part.is_running() for part in parts))


def test_a_process_that_took_over_a_leftovers_pid_is_spared(tmp_path):
    noted = tmp_path / "processes"
    with subprocess.Popen(["sleep", "60"]) as other:
        started = psutil.Process(other.pid).create_time()
        noted.write_text(json.dumps([[other.pid, started - 1, signal.SIGTERM]]))
        end_leftovers(noted, 1)
        assert other.poll() is None
        note_processes(noted, [(other.pid, signal.SIGCONT)])
        end_leftovers(noted, 0.1)
        assert other.wait() == -signal.SIGKILL


def listening(processes, flower_port):
    places = {
        socket.laddr
        for socket in psutil.net_connections()
        if socket.status == "LISTEN" and socket.pid in [each.pid for each in processes]
    }
    assert len(places) == 4
    assert flower_port in [place.port for place in places]
    return {place.ip for place in places}


def work_a_week(cli, here):
    def script(name, argument):
        return subprocess.call([ROOT / "examples/admin" / name, here / argument])

    (here / "in box").mkdir()
    assert script("import.sh", "in box") == 1
    straight_sales(cost=3.0).to_csv(here / "in box/sales-1.csv", index=False)
    assert script("import.sh", "in box") == 0
    assert [file.name for file in here.glob("in box/done/*/*")] == ["sales-1.csv"]
    assert script("submit.sh", "review") == 0
    assert {file.name for file in here.glob("review/*")} == {"draft.xlsx", "report.html"}
    cli("approve", "latest")
    assert script("export.sh", "changes.csv") == 0
    assert pd.read_csv(here / "changes.csv")["sku"].tolist() == ["A"]
