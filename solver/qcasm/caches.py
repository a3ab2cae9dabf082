"""Where compiled kernels are kept, under names that cannot go stale.

numba's own cache notices a change only in a function's own file, so a kernel would keep running
the old code of a callee from another file. Here the cache's folder is named after the source of
the kernel's module and of every project module that it imports, directly or not.
"""

import hashlib
import os
import re
import sys
from functools import cache
from pathlib import Path

_IMPORT = re.compile(r"^from ((?:qcasm|pricecycle)\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def cache_folder() -> Path:
    """Never beside the source, which may be read-only."""
    if stated := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(stated)
    from numba.misc.appdirs import user_cache_dir

    return Path(user_cache_dir("qcasm", appauthor=False))


@cache
def fingerprint(module: str) -> str:
    """A digest of the module's source and of all that it imports from the project."""
    found, waiting = {module}, [module]
    while waiting:
        new = _imported_by(waiting.pop()) - found
        found |= new
        waiting.extend(new)
    compiler = Path(__file__).with_name("compiler.py").read_text(encoding="utf-8")
    sources = "\0".join([compiler, *map(_source, sorted(found))])
    return hashlib.sha256(sources.encode()).hexdigest()[:20]


def _imported_by(module: str) -> set[str]:
    found = set()
    for package, names in _imports(module):
        submodules = (f"{package}.{name}" for name in re.findall(r"\w+", names))
        found |= {package, *(name for name in submodules if name in sys.modules)}
    return found


@cache
def _imports(module: str) -> list[tuple[str, str]]:
    return _IMPORT.findall(_source(module))


@cache
def _source(module: str) -> str:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).read_text(encoding="utf-8") if file else ""
