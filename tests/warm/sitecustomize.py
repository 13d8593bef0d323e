"""With this folder on PYTHONPATH, a Python that is started for a job hands it to server.py."""

import os
import sys
from pathlib import Path

arguments = sys.orig_argv[1:]
is_job = arguments[:1] == ["-P"] and arguments[1].endswith("__main__.py")
is_job_of_version_1 = arguments[:2] == ["-m", "itemfair._jobs"]
if is_job or is_job_of_version_1:
    from warm_client import call

    status = call(arguments, Path.cwd(), dict(os.environ), [1, 2])
    if status < 0:
        os.kill(os.getpid(), -status)
    os._exit(status)
