"""python -m itemfair._jobs SETTINGS --log FILE --threads N [--NAME PATH...]..."""

import json
import logging
import os
import sys
from importlib import import_module
from pathlib import Path

from itemfair._errors import InputError
from itemfair._jobs.job import CONTEXT, Job

_THREAD_LIMITS = ("OMP", "MKL", "OPENBLAS", "NUMBA")  # torch and Arrow follow OMP's


def main(settings: str, *words: str) -> int:
    arguments: dict[str, list[str]] = {}
    values: list[str] = []
    for word in words:
        if word.startswith("--"):
            values = arguments[word[2:]] = []
        elif word:
            values.append(word)
    # Set before any numeric library is imported, which is when each reads its limit.
    (threads,) = arguments.pop("threads")
    os.environ.update({f"{library}_NUM_THREADS": threads for library in _THREAD_LIMITS})
    paths = {name: [Path(value) for value in values] for name, values in arguments.items()}
    job = Job(json.loads(settings), json.loads(os.environ[CONTEXT]), paths)

    logging.basicConfig(
        filename=job.path("log"),
        filemode="w",
        encoding="utf-8",
        format="%(asctime)s %(levelname)s %(message)s",
    )
    logging.captureWarnings(True)
    log = logging.getLogger("itemfair")
    log.setLevel(logging.INFO)
    try:
        import_module(f"itemfair._jobs.{job['job']}").run(job)
    except InputError as error:
        log.error("%s", error)
        return 2
    except Exception as error:
        log.warning("The job broke off:", exc_info=True)
        log.error("%s: %s. The log has the traceback.", type(error).__name__, error)
        return 1
    log.info("Done")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
