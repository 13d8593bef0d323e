"""Runs one job: python -P __main__.py JOB FILES LOG THREADS."""

import gc
import json
import logging
import os
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

_THREAD_LIMITS = ("OMP", "MKL", "OPENBLAS", "NUMBA")  # torch and Arrow follow OMP's


def _load_own_package() -> Any:
    """The code that was digested, also where the job's Python has none of it, or another."""
    spec: Any = spec_from_file_location("itemfair", Path(__file__).parents[2] / "__init__.py")
    package = sys.modules["itemfair"] = module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


def main(job: str, files: str, log_file: str, threads: str) -> int:
    # Set before any numeric library is imported, which is when each reads its limit.
    os.environ.update({f"{library}_NUM_THREADS": threads for library in _THREAD_LIMITS})
    gc.set_threshold(50_000)  # or a third of the time that imports take would go to collecting
    layout = "%(asctime)s %(levelname)s %(message)s"
    logging.basicConfig(filename=log_file, filemode="w", encoding="utf-8", format=layout)
    logging.captureWarnings(True)
    log, package, given = logging.getLogger("itemfair"), _load_own_package(), json.loads(files)
    log.setLevel(logging.INFO)
    if given["hide_gpus"]:
        os.environ["CUDA_VISIBLE_DEVICES"] = ""
    try:
        from itemfair._workflow.jobs.logs import JobLog
        from itemfair._workflow.jobs.runner import run

        run(json.loads(job), given, JobLog.at(log_file))
    except package.InputError as error:
        log.error("%s", error)
        return 2
    except Exception as error:
        log.warning("The job broke off:", exc_info=True)
        log.error("%s: %s. The log has the traceback.", type(error).__name__, error)
        return 1
    log.info("Done")
    return 0


if __name__ == "__main__":
    status = main(*sys.argv[1:])
    gc.freeze()  # leaving need not search the libraries for garbage
    sys.exit(status)
