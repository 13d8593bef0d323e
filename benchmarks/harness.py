"""Running one measurement in a process of its own, and printing tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
THREADS = 2


def measure(module: str, function: str, *arguments: Any, python: str = sys.executable) -> Any:
    """Call a function in a fresh process. Its result gains `peak_gb`, the process's peak memory."""
    limits = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS")
    environment = os.environ | dict.fromkeys(limits, str(THREADS))
    environment["PYTHONPATH"] = os.pathsep.join([str(HERE), str(ROOT / "src")])
    call = f"import harness, {module}; harness.serve({module}.{function}, {arguments!r})"
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [python, "-c", call], cwd=folder, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(f"{module}.{function} failed:\n{done.stderr}")
        return json.loads((Path(folder) / "result.json").read_text())


def serve(function: Callable[..., dict[str, Any]], arguments: Sequence[Any]) -> None:
    result = function(*arguments)
    # getrusage would count the memory of the parent that this process was forked from.
    status = Path("/proc/self/status").read_text()
    peak_kb = int(status.partition("VmHWM:")[2].split()[0])
    Path("result.json").write_text(json.dumps(result | {"peak_gb": peak_kb * 1024 / 1e9}))


def timed(action: Callable[[], object], repeats: int = 1) -> float:
    """The median of the seconds that `action` takes."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - start)
    return median(seconds)


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.3g}" if value < 1000 else f"{value:,.0f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    lines = ["| " + " | ".join(map(_cell, row)) + " |" for row in (header, *rows)]
    print("", lines[0], "|---" * len(header) + "|", *lines[1:], sep="\n", flush=True)
