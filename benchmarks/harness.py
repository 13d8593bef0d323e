"""Running one measurement in a process of its own, and printing tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
THREADS = 2
BASELINE = "9aa9fa7"  # the last release
NETWORKS = ["BPR", "NGCF", "NeuMF", "MultiVAE"]
_MEETING = "ITEMFAIR_BENCHMARK_MEETING"


@dataclass(frozen=True)
class Version:
    """A checkout of itemfair, and the folder for its compiled kernels if not its own."""

    root: Path = ROOT
    kernels: Path | None = None

    def environment(self) -> dict[str, str]:
        paths = {"PYTHONPATH": os.pathsep.join([str(HERE), str(self.root / "src")])}
        cache = {"NUMBA_CACHE_DIR": str(self.kernels)} if self.kernels else {}
        return os.environ | paths | cache


class Failed(Exception):
    """One part could not be measured. The others still run."""


def recipe(model: str, dataset: str = "lastfm") -> tuple[str, dict[str, Any]]:
    entry = catalogue()[model]
    values = entry.get("defaults", {}) | entry.get("per_dataset", {}).get(dataset, {})
    return entry.get("algorithm", model), values


def catalogue() -> dict[str, Any]:
    import yaml  # the peers' environment may lack it

    return yaml.safe_load((ROOT / "config/models.yaml").read_text())["model_catalogue"]


def measure(
    module: str,
    function: str,
    *arguments: Any,
    python: str = sys.executable,
    version: Version | None = None,
    threads: int = THREADS,
    meeting: Path | None = None,
) -> Any:
    """Call a function in a fresh process. Its result gains `peak_gb`, the process's peak memory."""
    limits = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS")
    environment = (version or Version()).environment() | dict.fromkeys(limits, str(threads))
    environment |= {_MEETING: str(meeting)} if meeting else {}
    call = f"import harness, {module}; harness.serve({module}.{function}, {arguments!r})"
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [python, "-c", call], cwd=folder, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            raise Failed(f"{module}.{function}:\n{done.stderr[-3000:]}")
        return json.loads((Path(folder) / "result.json").read_text())


def side_by_side(*measurements: Callable[..., Any]) -> list[Any]:
    """Two calls of `measure`, at once on one core, so that a shared machine slows them alike.

    Their functions time with `cpu_seconds`, and should repeat their work for about as long.
    """
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:

        def run(measurement: Callable[..., Any]) -> Any:
            try:
                return measurement(threads=1, meeting=Path(folder))
            finally:  # if it has failed, the other must not wait for it
                Path(folder, "ended").touch()

        return list(pool.map(run, measurements))


def cpu_seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """The mean that `action` takes. Under `side_by_side`, it starts when both are ready."""
    if meeting := os.getenv(_MEETING):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        Path(meeting, str(os.getpid())).touch()
        while len(list(Path(meeting).iterdir())) < 2:
            time.sleep(0.01)
    start = time.process_time()
    for _ in range(repeats):
        action()
    return (time.process_time() - start) / repeats


def serve(function: Callable[..., dict[str, Any]], arguments: Sequence[Any]) -> None:
    result = function(*arguments)
    Path("result.json").write_text(json.dumps(result | {"peak_gb": peak_gb()}))


def peak_gb() -> float:
    # getrusage would count the memory of the parent that this process was forked from.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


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
    """Each row is printed as soon as `rows` gives it."""
    print("", "| " + " | ".join(header) + " |", "|---" * len(header) + "|", sep="\n", flush=True)
    for row in rows:
        print("| " + " | ".join(map(_cell, row)) + " |", flush=True)
