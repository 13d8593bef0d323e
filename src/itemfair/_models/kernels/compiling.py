"""Compiling CPU kernels once, and running them on threads.

Kernels use neither Numba's `parallel`, which takes most of a minute to compile, nor `fastmath`,
under which fresh and cached code round differently. Work is cut into parts by its size alone, so
a kernel's result does not depend on the number of threads.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from itemfair._code.reach import modules_digest
from itemfair._files.writing.locking import lock
from itemfair._models.kernels import numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])
THREADS = numba_internals.THREADS

_thread = threading.local()


def _njit(*, allocates: bool = False, is_helper: bool = False, cache: bool = False) -> Any:
    options: Any = numba_internals.options(allocates=allocates, is_helper=is_helper)
    return numba.njit(nogil=True, error_model="numpy", cache=cache, **options)


def kernel(function: Function, allocates: bool = False) -> Function:
    """Compiled at its first call, by one process while the others wait, and kept on disk."""
    try:
        dispatcher = _njit(allocates=allocates, cache=True)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, _njit(allocates=allocates)(function))

    @contextmanager
    def in_turn(folder: Path) -> Iterator[None]:
        path = folder / f"{function.__module__}.{function.__name__}.lock"
        with ExitStack() as stack:
            with suppress(OSError):  # without the lock, each job compiles for itself
                lock(stack.enter_context(path.open("a")))
            yield

    numba_internals.stamp_cache(dispatcher, modules_digest(function.__module__))
    numba_internals.compile_within(dispatcher, in_turn)
    return cast(Function, dispatcher)


def allocating_kernel(function: Function) -> Function:
    return kernel(function, allocates=True)


def helper(function: Function) -> Function:
    """A function that only kernels call, and that is stored as part of them."""
    return cast(Function, _njit(is_helper=True)(function))


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(thread_name_prefix="kernel", max_workers=max(THREADS - 1, 1))


def in_parallel(tasks: Iterable[Callable[[], object]]) -> None:
    """Run the tasks, each thread taking the next. A task's own tasks stay on its thread."""
    listed = list(tasks)
    waiting = iter(listed)
    if getattr(_thread, "is_busy", False):
        for task in waiting:
            task()
        return
    others = [_pool().submit(_work, waiting) for _ in range(min(THREADS, len(listed)) - 1)]
    try:
        _work(waiting)
    finally:
        wait(others)
    for other in others:
        other.result()


def _work(waiting: Iterator[Callable[[], object]]) -> None:
    _thread.is_busy = True
    try:
        for task in waiting:
            task()
    finally:
        _thread.is_busy = False
        for _ in waiting:  # after a failure, the other threads stop too
            pass


def spans(size: int, step: int) -> list[tuple[int, int]]:
    """
    >>> spans(5, 2)
    [(0, 2), (2, 4), (4, 5)]
    """
    return [(start, min(start + step, size)) for start in range(0, size, step)]
