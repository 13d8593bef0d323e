"""Compiling CPU kernels once, and running them on threads.

Kernels use neither Numba's `parallel`, which takes most of a minute to compile, nor `fastmath`,
under which fresh and cached code round differently. Work is cut into parts by its size alone, so
a kernel's result does not depend on the number of threads.
"""

import fcntl
import hashlib
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
THREADS: int = vars(numba.config)["NUMBA_NUM_THREADS"]

# Without Numba's runtime a kernel cannot allocate, but it counts no references and compiles sooner.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_MODELS = Path(__file__).parents[1]
_MODELS_IMPORT = re.compile(r"^from itemfair\._models\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_thread = threading.local()


@cache
def _sources_digest(path: Path) -> str:
    """Of a module and those of `_models` that it imports. Numba itself looks only at the module."""
    texts, pending = {}, [path]
    while pending:
        if (source := pending.pop()) not in texts and source.is_file():
            texts[source] = source.read_text(encoding="utf-8")
            for module, names in _MODELS_IMPORT.findall(texts[source]):
                place = _MODELS.joinpath(*module.split("."))  # a file, or a folder of `names`
                pending.append(place.with_suffix(".py"))
                pending += [place / f"{name}.py" for name in re.findall(r"\w+", names)]
    return hashlib.sha256("".join(texts.values()).encode()).hexdigest()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """With the system's own lock, which a kill releases. A marker file would outlive its job."""
    with ExitStack() as stack:
        with suppress(OSError):  # a file system without locks: each job compiles for itself
            fcntl.flock(stack.enter_context(path.open("a")), fcntl.LOCK_EX)
        yield


def kernel(function: Function, allocates: bool = False) -> Function:
    """Compiled at its first call, by one process while the others wait, and kept on disk."""
    options = _OPTIONS | {"_nrt": allocates}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, numba.njit(**options)(function))
    stamp = _sources_digest(Path(function.__code__.co_filename))
    dispatcher._cache._cache_file._source_stamp = stamp
    lock = Path(dispatcher.stats.cache_path, f"{function.__module__}.{function.__name__}.lock")
    load_or_compile = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        with _locked(lock):
            try:
                return load_or_compile(signature)
            except (EOFError, UnpicklingError):  # a file that a power cut left short
                dispatcher._cache.flush()
                return load_or_compile(signature)

    dispatcher.compile = in_turn
    return cast(Function, dispatcher)


def allocating_kernel(function: Function) -> Function:
    return kernel(function, allocates=True)


def helper(function: Function) -> Function:
    """A function that only kernels call, and that is stored as part of them."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options)(function))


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
