"""Install the programs that the tests need and this machine lacks.

Usage: .venv/bin/python scripts/install_tools.py [PROGRAM]...

Root gets Debian's packages, installed. Anyone else gets conda-forge's builds if micromamba is at
hand, or else Debian's packages unpacked, under tools/ in the virtual environment.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

TOOLS = Path(sys.prefix, "tools")
DEBIAN_POSTGRES = "usr/lib/postgresql/*/bin"


@dataclass(frozen=True)
class Tool:
    debian: str
    conda: str | None
    required: bool
    """If not, the tests that need it are skipped without it."""


KNOWN = {
    "postgres": Tool("postgresql", "postgresql", required=True),
    "redis-server": Tool("redis-server", "redis-server", required=True),
    "chromium": Tool("chromium", None, required=False),
    "docker-compose": Tool("docker-compose", "docker-compose", required=False),
}


def found(program: str) -> bool:
    folders = [os.environ.get("PATH", ""), *Path("/").glob(DEBIAN_POSTGRES), TOOLS / "bin"]
    if shutil.which(program, path=os.pathsep.join(map(str, folders))):
        return True
    if program == "docker-compose" and shutil.which("docker"):
        plugin = subprocess.run(["docker", "compose", "version"], capture_output=True, check=False)
        return plugin.returncode == 0
    return False


def call(*command: object, **environment: str) -> None:
    words = list(map(str, command))
    subprocess.run(words, env=os.environ | environment, check=True, capture_output=True, text=True)


def with_apt(programs: list[str]) -> None:
    # Debian's Compose is old and slow to install, so conda-forge's is better where it can be had.
    later = ["docker-compose"] if shutil.which("micromamba") else []
    packages = [KNOWN[program].debian for program in programs if program not in later]
    if not packages:
        return
    call("apt-get", "update")
    install = ("apt-get", "install", "--yes", "--no-install-recommends")
    call(*install, *packages, DEBIAN_FRONTEND="noninteractive")


def with_micromamba(programs: list[str]) -> None:
    for program in programs:
        if package := KNOWN[program].conda:
            prefix = TOOLS / package
            channel = ("--override-channels", "--channel", "conda-forge")
            cache = ("--root-prefix", TOOLS / "micromamba")
            call("micromamba", "create", "--yes", *cache, "--prefix", prefix, *channel, package)
            expose([prefix / "bin"], [])


def by_unpacking(programs: list[str]) -> None:
    # Debian's docker-compose is a Python program, which finds its modules only when installed.
    packages = [KNOWN[program].debian for program in programs if program != "docker-compose"]
    if not packages:
        return
    root = TOOLS / "debian"
    root.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for name in ("lists", "archives"):
            Path(folder, name, "partial").mkdir(parents=True)
        apt = ("apt-get", "-o", f"Dir::State::Lists={folder}/lists", "-o", f"Dir::Cache={folder}")
        apt += ("-o", "Debug::NoLocking=1")
        call(*apt, "update")
        call(*apt, "install", "--yes", "--no-install-recommends", "--download-only", *packages)
        for package in Path(folder, "archives").glob("*.deb"):
            call("dpkg-deb", "--extract", package, root)
    folders = [root / "usr/lib/chromium", root / "usr/bin", *root.glob(DEBIAN_POSTGRES)]
    expose(folders, sorted({library.parent for library in root.rglob("lib*.so*")}))


def expose(folders: list[Path], libraries: list[Path]) -> None:
    """Put a starter in tools/bin for each of our programs in these folders. The first one wins."""
    (TOOLS / "bin").mkdir(parents=True, exist_ok=True)
    path = shlex.quote(os.pathsep.join(map(str, libraries)))
    setting = f"export LD_LIBRARY_PATH={path}\n" if libraries else ""
    for folder in reversed(folders):
        for name in (*KNOWN, "initdb", "pg_dump", "pg_restore", "psql", "redis-cli"):
            if (folder / name).exists():
                starter, program = TOOLS / "bin" / name, shlex.quote(str(folder / name))
                starter.write_text(f'#!/bin/sh\n{setting}exec {program} "$@"\n')
                starter.chmod(0o755)


def main(wanted: list[str]) -> None:
    as_root = os.geteuid() == 0
    ways = [(with_apt, "apt-get")] if as_root else []
    for way, needs in [*ways, (with_micromamba, "micromamba"), (by_unpacking, "apt-get")]:
        missing = [program for program in wanted if not found(program)]
        if missing and shutil.which(needs):
            print(f"Looking for {', '.join(missing)} with {needs}.", flush=True)
            try:
                way(missing)
            except subprocess.CalledProcessError as failure:
                print(f"That failed:\n{failure.stderr}", file=sys.stderr)
    for program in wanted:
        if not found(program):
            if KNOWN[program].required:
                sys.exit(f"{program} could not be installed. Install it, and put it on PATH.")
            print(f"{program} could not be installed, so the tests that need it are skipped.")


if __name__ == "__main__":
    main(sys.argv[1:] or list(KNOWN))
