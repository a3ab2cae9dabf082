"""Decorators for compiled functions that only kernels call.

numba optimises and assembles each function together with all that it calls, so deep layers of small
functions are compiled many times over. An inner function is only translated. It is optimised,
assembled and cached once, as a part of the kernel that calls it.
"""

from collections.abc import Callable
from typing import Any, cast

import numba
from numba.core import codegen, compiler, registry
from numba.core.types.misc import unliteral

from qcasm.compiling import Function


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
