"""What `kernels` needs of numba, which takes a good part of a short command to import.

numba optimises and assembles each function together with all that it calls, so deep layers of small
functions are compiled many times over. An inner function is only translated. It is optimised,
assembled and cached once, as a part of the kernel that calls it.
"""

import contextlib
import pickle
from collections.abc import Callable
from typing import Any

import numba
from numba.core import caching, codegen, compiler, registry
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

from qcasm.caches import cache_folder, fingerprint


def cached(function: Callable[..., Any]) -> Any:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if not numba.config.DISABLE_JIT:
        with contextlib.suppress(RuntimeError):  # how numba says that no folder can be written
            compiled._cache = _Cache(function)
    return compiled


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._function = function

    def get_cache_path(self) -> str:
        return str(cache_folder() / f"{self._function.__module__}-{self.get_source_stamp()}")

    def get_source_stamp(self) -> str:
        return f"{numba.__version__}-{fingerprint(self._function.__module__)}"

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
        # numba would first load all that it needs to compile, which takes longer than our kernels.
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged pickle can raise nearly anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, result)


def translated(function: Callable[..., Any], counts_references: bool) -> Any:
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
    return _Dispatcher(function, targetoptions=options, pipeline_class=_Pipeline)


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
