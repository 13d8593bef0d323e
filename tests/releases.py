"""The released versions, whose folders and calls keep working."""

import io
import subprocess
import tarfile

from support import ROOT, need

RELEASES = {"version 1": "f83e59e", "version 2": "c910618", "version 3": "9aa9fa7"}


def checkout(commit, folder):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    need(archive.returncode == 0, f"this clone does not have the commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    # The first two ask for Snakemake 9.27, and the tests also run on older ones.
    rules = folder / "workflow/rules/common.smk"
    rules.write_text(rules.read_text().replace('min_version("9.27")', ""))
    return folder
