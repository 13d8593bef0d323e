"""The job that compiles the report."""

import logging
import shutil
import subprocess
import tempfile
from pathlib import Path

from itemfair._errors import InputError
from itemfair._files.writing.atomic import replacing

# The table of contents moves the pages that it lists. Only the last pass need write them.
_PASSES: list[list[str]] = [["-draftmode"], ["-draftmode"], []]
log = logging.getLogger(__name__)


def typeset(tex: Path, pdf: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        for mode in _PASSES:
            command = ["pdflatex", *flags, *mode, f"-output-directory={scratch}", tex.name]
            done = subprocess.run(command, cwd=tex.parent, capture_output=True, errors="replace")
            if done.returncode:
                break
        log.info("%s", done.stdout)
        if done.returncode:
            cause = next((line for line in done.stdout.splitlines() if line.startswith("!")), "")
            raise InputError(
                f"pdflatex failed on {tex}: {cause} The results are complete. If a package is "
                "missing, install it (Debian: apt-get install texlive-latex-recommended)."
            )
        with replacing(pdf) as temporary:
            shutil.copyfile(Path(scratch, tex.with_suffix(".pdf").name), temporary)
