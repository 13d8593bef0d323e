"""Whether torch can use this machine's GPU. Another process asks, so planning loads no torch."""

import subprocess
import sys
from contextlib import suppress
from functools import cache

from itemfair._code.modules import SOURCE
from itemfair._workflow.jobs.gpus import cards

_CANNOT = 3  # the probe's status. Any other failure says nothing about the jobs' own Python
_PROBE = f"""
import sys
sys.path.insert(0, sys.argv[1])
from itemfair._models.training.devices import why_gpu_fails
if cause := why_gpu_fails():
    print(cause)
    sys.exit({_CANNOT})
"""


@cache
def has_usable_gpu() -> bool:
    if not cards():
        return False
    with suppress(subprocess.TimeoutExpired):
        command = [sys.executable, "-c", _PROBE, str(SOURCE)]
        probe = subprocess.run(command, capture_output=True, text=True, timeout=120)
        if probe.returncode == _CANNOT:
            print(f"The networks are planned for the CPU. {probe.stdout.strip()}", file=sys.stderr)
            return False
    return True
