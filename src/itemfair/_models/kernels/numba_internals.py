"""All that the kernels use of Numba and that its manual does not promise.

Each name is looked up before it is used. One that was set in vain would leave old kernels in use.
Run the kernels' tests before raising Numba's bound in pyproject.toml, and here.
"""

from collections.abc import Callable
from operator import attrgetter
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numba

from itemfair._errors import InputError

SUPPORTED = "numba>=0.68,<0.69"


def _get(owner: Any, name: str) -> Any:
    try:
        return attrgetter(name)(owner)
    except AttributeError:
        raise InputError(
            f"Numba {numba.__version__} has no `{name}`, which the models' kernels need. "
            f"Install a version that has it: pip install '{SUPPORTED}'."
        ) from None


THREADS: int = _get(numba, "config.NUMBA_NUM_THREADS")
CPU_FEATURES: str | None = _get(numba, "config.CPU_FEATURES")  # None for this processor's
get_or_insert_function = _get(numba, "core.cgutils.get_or_insert_function")


def options(*, allocates: bool, is_helper: bool) -> dict[str, bool]:
    """For `njit`. Code without Numba's runtime cannot allocate, but it counts no references."""
    chosen = {"_nrt": allocates, "no_cfunc_wrapper": True}
    if is_helper:
        chosen |= {"no_cpython_wrapper": True, "forceinline": True}
    for name in chosen:
        _get(numba, f"core.cpu.CPUTargetOptions.{name}")
    return chosen


def stamp_cache(dispatcher: Any, stamp: str) -> None:
    """Take a cached kernel only if it has this stamp. Numba's own covers just one module."""
    _get(dispatcher, "_cache._cache_file._source_stamp")
    dispatcher._cache._cache_file._source_stamp = stamp


def compile_within(dispatcher: Any, guard: Callable[[Path], Any]) -> None:
    """Load or compile only inside the context manager that `guard` gives for the cache's folder."""
    load_or_compile, empty_cache = _get(dispatcher, "compile"), _get(dispatcher, "_cache.flush")
    folder = Path(_get(dispatcher, "stats.cache_path"))

    def guarded(signature: Any) -> Any:
        with guard(folder):
            try:
                return load_or_compile(signature)
            except (EOFError, UnpicklingError):  # a file that a power cut left short
                empty_cache()
                return load_or_compile(signature)

    dispatcher.compile = guarded
