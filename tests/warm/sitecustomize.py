"""With this folder on PYTHONPATH, Snakemake and its jobs hand their work to server.py."""

import os
import sys

from warm_client import COLD_JOBS, call, log_in

arguments = sys.orig_argv[1:]
is_job = arguments[:1] == ["-P"] and arguments[1].endswith("__main__.py")
is_job_of_version_1 = arguments[:2] == ["-m", "itemfair._jobs"]
is_snakemake = arguments[:2] == ["-m", "snakemake"]
is_cold = COLD_JOBS in os.environ and os.environ[COLD_JOBS] in log_in(arguments)
if is_snakemake or ((is_job or is_job_of_version_1) and not is_cold):
    status = call(arguments, os.path.realpath("."), dict(os.environ), [1, 2])
    if status < 0:
        os.kill(os.getpid(), -status)
    os._exit(status)
