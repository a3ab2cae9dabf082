"""The `kernel` decorator: numba compilation with a cache that cannot go stale.

numba's own cache notices a change only in a function's own file, so a kernel would keep running
the old code of a callee from another file. Here the cache's folder is named after the source of
the kernel's module and of every project module that it imports, directly or not.

The cache lives under `NUMBA_CACHE_DIR`, or else the user's cache folder, never beside the source,
which may be read-only. Where neither can be written, kernels are compiled in each process.
"""

import contextlib
import hashlib
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from numba.misc.appdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(r"^from ((?:qcasm|pricecycle)\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the result on disk.

    Kernels release the interpreter lock, so that a worker can renew its lease meanwhile. They
    divide as numpy does, without raising, and never use `fastmath`, which would let prices differ
    from one machine to the next.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if not numba.config.DISABLE_JIT:
        with contextlib.suppress(RuntimeError):  # how numba says that no folder can be written
            compiled._cache = _Cache(function)
    return cast(Function, compiled)


@cache
def _source(module: str) -> str:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).read_text(encoding="utf-8") if file else ""


@cache
def _fingerprint(module: str) -> str:
    """A digest of the module's source and of all that it imports from the project."""
    found, waiting = {module}, [module]
    while waiting:
        for package, names in _IMPORT.findall(_source(waiting.pop())):
            submodules = (f"{package}.{name}" for name in re.findall(r"\w+", names))
            new = {package, *(name for name in submodules if name in sys.modules)} - found
            found |= new
            waiting.extend(new)
    sources = "\0".join([numba.__version__, *map(_source, sorted(found))])
    return hashlib.sha256(sources.encode()).hexdigest()[:20]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._function = function

    def get_cache_path(self) -> str:
        root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("qcasm", appauthor=False)
        return str(Path(root, f"{self._function.__module__}-{self.get_source_stamp()}"))

    def get_source_stamp(self) -> str:
        return _fingerprint(self._function.__module__)

    def get_disambiguator(self) -> str:
        return str(self._function.__code__.co_firstlineno)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator | None":
        try:
            locator = cls(function, file)
            locator.ensure_cache_path()
        except OSError:
            return None
        return locator


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImpl
