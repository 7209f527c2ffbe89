"""Numba kernels that are cached where a cache can be kept, and run whether or not it can."""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Kernel], Kernel]:
    """Compile with `numba.njit`, releasing the GIL and dividing as NumPy does."""
    options |= {"no_cfunc_wrapper": True}  # nothing calls it from C
    return cast(Callable[[Kernel], Kernel], numba.njit(nogil=True, error_model="numpy", **options))


def inner(**options: Any) -> Callable[[Kernel], Kernel]:
    """Compile a function that only kernels call, which is quicker."""
    return compiled(no_cpython_wrapper=True, **options)


def cached(**options: Any) -> Callable[[Kernel], Kernel]:
    """Compile and cache a kernel that Python calls. A bad cache costs a compilation, not the run.

    Numba notices a change only in a kernel's own file, so kernels that call each other share a file.
    """

    def decorate(function: Kernel) -> Kernel:
        kernel: Any = compiled(**options)(function)
        with suppress(RuntimeError, OSError):  # no cache folder can be written
            kernel = compiled(cache=True, **options)(function)

        @functools.wraps(function)
        def run(*arguments: Any) -> Any:
            nonlocal kernel
            if not kernel.signatures:
                try:
                    kernel.compile(tuple(map(numba.typeof, arguments)))
                except Exception:  # unpickling a damaged file can raise nearly anything
                    with suppress(Exception):
                        kernel.recompile()  # empties the cache, for the next run
                    kernel = compiled(**options)(function)
            return kernel(*arguments)

        return cast(Kernel, run)

    return decorate
