"""Finding the programs of PostgreSQL and Redis."""

import os
import shutil
import sys
from pathlib import Path

from pricecycle.errors import PricecycleError


def find_program(name: str) -> str:
    """On PATH, where Debian keeps PostgreSQL's programs, or where `make test` installs tools."""
    debian = sorted(Path("/usr/lib/postgresql").glob("[1-9][0-9]/bin"), reverse=True)
    folders = [os.environ.get("PATH", ""), *debian, Path(sys.prefix, "tools", "bin")]
    if found := shutil.which(name, path=os.pathsep.join(map(str, folders))):
        return found
    package = "Redis" if "redis" in name else "PostgreSQL"
    raise PricecycleError(f"The program {name} was not found. Install {package}.")
