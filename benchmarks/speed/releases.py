"""This checkout and release 0.1.0, each as a command to time."""

import json
import os
import resource
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

from tests.support.reference import ROOT

RELEASED = "3447a80"
"""The commit of 0.1.0."""


@dataclass(frozen=True)
class Spent:
    wall: float = 0.0
    cpu: float = 0.0
    """Of the command and its children, without the database's server."""

    def __add__(self, other: "Spent") -> "Spent":
        return Spent(self.wall + other.wall, self.cpu + other.cpu)


@dataclass(frozen=True)
class Release:
    name: str
    environment: dict[str, str]

    def having(self, **variables: object) -> "Release":
        added = {name: str(value) for name, value in variables.items()}
        return replace(self, environment=self.environment | added)

    def time(self, *arguments: object) -> Spent:
        cpu, start = _children_cpu(), time.perf_counter()
        self.ask(*arguments)
        return Spent(time.perf_counter() - start, _children_cpu() - cpu)

    def ask(self, *arguments: object) -> dict:
        command = [sys.executable, "-P", "-m", "pricecycle", *map(str, arguments), "--json"]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{self.name}: `{arguments[0]}` failed: {done.stderr}")
        return json.loads(done.stdout)


def current() -> Release:
    return Release("now", dict(os.environ))


def released(folder: Path) -> Release:
    """Installed from this repository's history, beside the same versions of every library."""
    source, site = folder / "0.1.0.tar.gz", folder / "0.1.0"
    archive = ["git", "archive", "--prefix=pricecycle/", f"--output={source}", RELEASED]
    subprocess.run(archive, cwd=ROOT, check=True)
    alone = ["--no-deps", "--no-build-isolation", "--no-index", f"--target={site}"]
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *alone, source], check=True)
    return Release("0.1.0", os.environ | {"PYTHONPATH": str(site)})


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
