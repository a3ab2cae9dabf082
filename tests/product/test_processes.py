"""The embedded runner as real processes: on several cores, interrupted, killed, on a terminal."""

import contextlib
import os
import pty
import signal
import sqlite3
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from pricecycle.simulation.shop import simulate_shop
from tests.support.cli import start


@pytest.fixture
def undisturbed(cli, monkeypatch):
    """The prices of run 1. Later processes work the same store in many small units."""
    simulate_shop(24, 40, seed=4).to_csv("sales.csv", index=False)
    cli("run", "sales.csv", "--out", "first.csv")
    monkeypatch.setenv("PRICECYCLE_BATCH_SIZE", "4")
    monkeypatch.setenv("PRICECYCLE_PROCESSES", "2")
    return Path("first.csv").read_bytes()


def ask(query):
    with contextlib.closing(sqlite3.connect("pricecycle.db")) as store:
        return store.execute(query).fetchone()[0]


def start_a_run(*options):
    """Returns when the run's children are at work."""
    # A shell's background job ignores Ctrl-C, and so would all that it starts.
    heed_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = start("run", *options, start_new_session=True, preexec_fn=heed_interrupts)
    while not ask("SELECT count(*) FROM units WHERE run_id = 2 AND state = 'done'"):
        assert process.poll() is None, process.communicate()
        time.sleep(0.02)
    return process, psutil.Process(process.pid).children()


def test_two_processes_give_the_same_prices_and_are_quiet_in_a_pipe(undisturbed):
    process, children = start_a_run("--out", "second.csv")
    # A machine's first run has a helper too, which may have ended.
    commands = [child.as_dict(["cmdline"], ad_value=())["cmdline"] for child in children]
    assert sum("spawn_main" in " ".join(command) for command in commands) == 2
    out, err = process.communicate()
    assert process.returncode == 0
    assert "\x1b" not in out + err
    assert Path("second.csv").read_bytes() == undisturbed


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.killpg, signal.SIGINT, "cancelled"), (os.kill, signal.SIGKILL, "failed")],
    ids=["Ctrl-C", "kill"],
)
@pytest.mark.slow
def test_a_stopped_run_leaves_the_store_whole(cli, undisturbed, monkeypatch, send, number, status):
    process, _ = start_a_run("--out", "second.csv")
    send(process.pid, number)
    # The children share the pipes, so this returns only when they have gone too.
    assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode != 0
    assert not Path("second.csv").exists()
    assert ask("PRAGMA integrity_check") == "ok"
    assert cli("runs", "show", 2, "--json").json["status"] == status
    assert cli("runs", "show", "latest", "--json").json["run_id"] == 1

    monkeypatch.setenv("PRICECYCLE_PROCESSES", "1")
    cli("run", "--out", "third.csv")
    assert Path("third.csv").read_bytes() == undisturbed


@pytest.mark.slow
def test_a_terminal_is_shown_progress(undisturbed, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_PROCESSES", "1")
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = pty.openpty()
    process = start("run", stderr=theirs)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
        while chunk := terminal.read(4096):
            shown += chunk
    assert "succeeded" in process.communicate()[0]
    assert b"solve" in shown


@pytest.mark.slow
def test_a_reader_that_leaves_early_does_not_stop_the_work(undisturbed, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_PROCESSES", "1")
    ours, theirs = os.pipe()
    os.close(ours)
    process = start("run", "sales.csv", "--out", "second.csv", stdout=theirs)
    os.close(theirs)
    assert "Error" not in process.communicate()[1]
    assert (process.returncode, Path("second.csv").read_bytes()) == (0, undisturbed)
