"""Running the workflow in a test. `workflow_fixtures.py` hands out the projects."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import yaml
from snakemake.utils import update_config
from support import ROOT, clustered_interactions
from warm import warm_client

from itemfair._files.writing.results import read_csv

MODELS = ["Pop", "ItemKNN", "SLIM", "BPR", "NGCF", "NeuMF", "MultiVAE"]
SCORES = "results/t/scores.csv"
BPR, POP = (f"results/t/tiny/runs/{model}.parquet" for model in ("BPR", "Pop"))
# The jobs that read all of a dataset's runs.
ON_RUNS = {f"{x}_on tiny" for x in ("significance", "rivals", "ties", "ranges", "exposure", "dpfr")}

_CODE = ("src", "workflow", "config", "profiles", "envs", "data/published")
_WARM = Path(warm_client.__file__).parent
_SNAKEMAKE = (sys.executable, "-m", "snakemake")
_TIMEOUT_SECONDS = 900
# Python, Numba and the workflow may be writing their caches in the checkout while it is copied.
_HALF_WRITTEN = shutil.ignore_patterns("*.pyc.*", "*.tmp.*", "*.partial")


def start_warm_server(owner):
    """Gives the address of warm/server.py, which ends with the process whose id is `owner`."""
    variables = _variables() | {"NUMBA_NUM_THREADS": "1", "PYTHONPATH": str(ROOT / "src")}
    command = [sys.executable, _WARM / "server.py", str(owner)]
    return subprocess.check_output(
        command, env=variables, stdin=subprocess.DEVNULL, text=True
    ).strip()


def _copy_file(source, target):
    """Cached files are only ever replaced, so a link will do, and is quicker."""
    if "__pycache__" in source:
        with suppress(OSError):
            return os.link(source, target)
    return shutil.copy2(source, target)


def _variables():
    """Without bytecode, each job would compile the package anew."""
    return {name: x for name, x in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def _package(folder):
    """The content of each file of its source."""
    found, source = {}, str(folder / "src")
    for parent, folders, files in os.walk(source):
        folders[:] = set(folders) - {"__pycache__"}
        found |= {(parent.removeprefix(source), x): Path(parent, x).read_bytes() for x in files}
    return found


_CHECKOUT = _package(ROOT)


def _settings(cores):
    limit = ["--cores", str(cores)] if cores else []
    return [*limit, "--configfile", "test.yaml"]


class Project:
    """A copy of the workflow, whose code and config a test may change."""

    def __init__(self, folder, server):
        self.folder, self._server = folder, server
        self._has_added_code = False

    def create(self, code=ROOT):
        """The study `t`, of seven models on the dataset `tiny`. Nothing has run yet."""
        self.install(code)
        clustered_interactions().to_csv(self.folder / "tiny.csv", index=False)
        self.configure(
            name="t",
            datasets=["tiny"],
            offline=True,
            permutations=99,
            training={"batch_size": 256, "max_epochs": 4},
            dataset_catalogue={"tiny": {"path": "tiny.csv", "threshold": 3}},
        )
        return self

    def install(self, code=ROOT):
        """Put a checkout's workflow in the place of this project's."""
        for name in _CODE:
            shutil.rmtree(self.folder / name, ignore_errors=True)
            shutil.copytree(
                code / name, self.folder / name, ignore=_HALF_WRITTEN, copy_function=_copy_file
            )
        shutil.copy2(code / "Snakefile", self.folder)

    def copy(self, folder):
        shutil.copytree(self.folder, folder, copy_function=_copy_file)
        return Project(folder, self._server)

    def configure(self, **changes):
        path = self.folder / "test.yaml"
        config = yaml.safe_load(path.read_text()) if path.exists() else {}
        update_config(config, changes)
        path.write_text(yaml.safe_dump(config))

    def command(self, *arguments, cores=2):
        return [*_SNAKEMAKE, *arguments, *_settings(cores)]

    def start(self, *arguments, warm=True, **options):
        """A run that goes on beside the test, in a process group of its own.

        Signal the whole group, or else give `warm=False`: the process only waits for the server.
        """
        variables = self.variables() if warm else _variables()
        options = {"stdin": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
        command = self.command(*arguments)
        return subprocess.Popen(command, cwd=self.folder, env=variables, process_group=0, **options)

    def run(self, *arguments, cores=2, **options):
        """Snakemake's output for the study `t`."""
        return self.snakemake(*arguments, *_settings(cores), **options)

    def snakemake(self, *arguments, succeeds=True):
        """Its output."""
        command = [*_SNAKEMAKE, *arguments]
        with tempfile.TemporaryFile("a+", encoding="utf-8") as written:
            status = (self._run_warm if self._server else self._run_afresh)(command, written)
            written.seek(0)
            output = written.read()
        assert (status == 0) == succeeds, output[-6000:]
        return output

    def variables(self):
        """With these, any Snakemake that a process starts, and its jobs, go to the server."""
        if not self._server:
            return _variables()
        paths = os.pathsep.join([str(_WARM), os.getenv("PYTHONPATH", "")]).rstrip(os.pathsep)
        variables = _variables() | {warm_client.ADDRESS: self._server, "PYTHONPATH": paths}
        if _package(self.folder) == _CHECKOUT:
            variables[warm_client.UNEDITED] = "1"
        if self._has_added_code:
            variables[warm_client.OWN_FORKS] = "1"
        return variables

    def _run_warm(self, command, output):
        variables, streams = self.variables(), [output.fileno()] * 2
        return warm_client.call(command[1:], self.folder, variables, streams, _TIMEOUT_SECONDS)

    def _run_afresh(self, command, output):
        options = {"env": _variables(), "timeout": _TIMEOUT_SECONDS}
        done = subprocess.run(command, cwd=self.folder, stdout=output, stderr=output, **options)
        return done.returncode

    def planned(self, *arguments, cores=2):
        return jobs_in(self.run(*arguments, "--dry-run", cores=cores))

    def ran(self, *arguments, **options):
        """The jobs of a real run, from Snakemake's own output."""
        return jobs_in(self.run(*arguments, "--printshellcmds", **options))

    def fitted(self, *arguments, **options):
        """The logs of the jobs in which a run really fitted a model."""
        logs = self.folder.glob("results/*/logs")
        for folder in list(logs):
            shutil.rmtree(folder)
        self.run(*arguments, **options)
        logs = self.folder.glob("results/*/logs/**/*.log")
        return sorted(log.stem for log in logs if " INFO Fitting " in log.read_text())

    def remember_figures_of(self, finished):
        """Drawing is slow. A figure of the same data, such as the synthetic ones, is now copied."""
        memo = "results/t/.memo"
        shutil.copytree(finished.folder / memo, self.folder / memo)

    def stored(self, name, dataset="tiny"):
        return pd.read_parquet(self.folder / f"results/t/{dataset}/{name}.parquet")

    def table(self, name):
        return read_csv(self.folder / f"results/t/{name}.csv")

    def append(self, name, text):
        """Code that is added to a module runs in every job that imports it."""
        self._has_added_code |= name.endswith(".py")
        with (self.folder / name).open("a") as file:
            file.write(text)


def jobs_in(output):
    """Each job in Snakemake's output, as its rule and then its wildcards' values."""
    jobs = []
    for line in map(str.strip, output.splitlines()):
        if line.startswith(("rule ", "localrule ")) and line.endswith(":"):
            jobs.append(line.split()[1][:-1])
        elif line.startswith("wildcards: "):
            jobs[-1] += "".join(f" {pair.partition('=')[2]}" for pair in line.split(", "))
    return set(jobs) - {"all"}


def work(jobs):
    """Without the summaries, which read only results."""
    summaries = ("latex_table", "correlation_on", "seeds_on", "reproduction_on", "claims_on")
    return {job for job in jobs if " " in job and job.split()[0] not in summaries}


def wait_for(condition, process):
    deadline = time.monotonic() + _TIMEOUT_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "the run is stuck"
        assert process.poll() is None, "the run ended first"
        time.sleep(0.02)
