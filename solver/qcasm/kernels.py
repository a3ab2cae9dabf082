"""The decorators that compile with numba. It is imported only once a kernel is called."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

from qcasm.caches import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the result on disk if it can be written.

    Kernels release the interpreter lock, so that a worker can renew its lease meanwhile. They
    divide as numpy does, without raising, and never use `fastmath`, which would let prices differ
    from one machine to the next.
    """
    fingerprint(function.__module__)  # now, since an upgrade may change the files before the call
    return cast(Function, _Deferred(function, None))


def inner(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Python cannot call it.

    It only borrows arrays, and so counts no references: it must neither return an array nor get
    one from a call.
    """
    return cast(Function, _Deferred(function, counts_references=False))


def allocating(function: Function) -> Function:
    """Like `inner`, for a function that makes an array, returns one, or gets one from a call."""
    return cast(Function, _Deferred(function, counts_references=True))


class _Deferred:
    """Stands for numba's dispatcher, to Python and to other kernels."""

    def __init__(self, function: Callable[..., Any], counts_references: bool | None) -> None:
        """`counts_references` is None for a kernel."""
        update_wrapper(self, function)
        self._function, self._counts_references = function, counts_references

    @cached_property
    def dispatcher(self) -> Any:
        from qcasm import compiler

        if self._counts_references is None:
            return compiler.cached(self._function)
        return compiler.translated(self._function, self._counts_references)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.dispatcher(*arguments, **named)
