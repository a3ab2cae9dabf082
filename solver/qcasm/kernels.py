"""The decorators that compile with numba, with a cache that cannot go stale.

numba's own cache notices a change only in a function's own file, so a kernel would keep running
the old code of a callee from another file. Here the cache's folder is named after the source of
the kernel's module and of every project module that it imports, directly or not.

The cache lives under `NUMBA_CACHE_DIR`, or else the user's cache folder, never beside the source,
which may be read-only. Where neither can be written, kernels are compiled in each process.

`inner` is for functions that only kernels call. numba optimises and assembles each function
together with all that it calls, so deep layers of small functions are compiled many times over. An
inner function is only translated. It is optimised, assembled and cached once, as a part of the
kernel that calls it.
"""

import contextlib
import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler, registry
from numba.core.types.misc import unliteral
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
    """It only saves time, so no fault of its files is an error."""

    _impl_class = _CacheImpl

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise nearly anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, result)


def inner(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Python cannot call it.

    It only borrows arrays, and so counts no references: it must neither return an array nor get
    one from a call.
    """
    return _translate(function, counts_references=False)


def allocating(function: Function) -> Function:
    """Like `inner`, for a function that makes an array, returns one, or gets one from a call."""
    return _translate(function, counts_references=True)


def _translate(function: Function, counts_references: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options = {
        "nopython": True,
        "error_model": "numpy",
        "no_rewrites": True,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "_nrt": counts_references,
    }
    return cast(Function, _Dispatcher(function, targetoptions=options, pipeline_class=_Pipeline))


class _Dispatcher(registry.CPUDispatcher):
    def __call__(self, *_: Any) -> None:
        raise TypeError(f"only kernels can call {self.py_func.__qualname__}")

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise each constant argument, such as a count that starts at 0, gets its own copy.
        return super().get_call_template(tuple(map(unliteral, args)), kws)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result


class _Translation(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        entry_point = object()  # callers only use it to look the function up
        self.state.flags.no_compile = True
        self.state.library = _Translation(self.state.targetctx.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        result.target_context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)
