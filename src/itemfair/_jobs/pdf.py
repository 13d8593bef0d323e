"""Compile the report, leaving no auxiliary files beside it."""

import logging
import shutil
import subprocess
import tempfile
from pathlib import Path

from itemfair._errors import InputError
from itemfair._files.atomic import replacing
from itemfair._jobs.job import Job

_PASSES = 3  # the table of contents moves the pages that it lists
log = logging.getLogger(__name__)


def run(job: Job) -> None:
    tex = job.path("tex")
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        for _ in range(_PASSES):
            done = subprocess.run(
                ["pdflatex", *flags, f"-output-directory={scratch}", tex.name],
                cwd=tex.parent,
                capture_output=True,
                text=True,
                errors="replace",
            )
            if done.returncode:
                break
        log.info("%s", done.stdout)
        if done.returncode:
            cause = next((line for line in done.stdout.splitlines() if line.startswith("!")), "")
            raise InputError(
                f"pdflatex failed on {tex}: {cause} The results are complete. If a package is "
                "missing, install it (Debian: apt-get install texlive-latex-recommended)."
            )
        with replacing(job.path("out")) as temporary:
            shutil.copyfile(Path(scratch, tex.with_suffix(".pdf").name), temporary)
