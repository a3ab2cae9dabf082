"""Calling the command line as a user does."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest.mock import patch

from pricecycle.cli import main

COMMAND = [sys.executable, "-m", "pricecycle"]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def call(*arguments, expect=0):
    """Run a command in this process, which saves a second of imports, and check its status."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    argv = ["pricecycle", *map(str, arguments)]
    with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    assert status == expect, f"exit status {status}\n{out.getvalue()}\n{err.getvalue()}"
    return Outcome(status, out.getvalue(), err.getvalue())


def start(*arguments, **options):
    """Start a command as a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **options)
