"""Helpers that several test modules share."""

import os
import shutil
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

import itemfair
from itemfair._analyses import registry
from itemfair._files.writing.results import read_csv
from itemfair._measures.lists import Lists
from itemfair._workflow.jobs.summary import NOTES
from itemfair._workflow.plan.study import Study

ROOT = Path(__file__).resolve().parents[1]
TABLES = NOTES | {k: x for each in registry.modules("compute") for k, x in each.TABLES.items()}
REAL_DATA = os.environ.get("ITEMFAIR_TEST_DATA")


def need(condition, reason):
    """Skip, or fail where all tests must run."""
    if not condition:
        (pytest.fail if os.environ.get("ITEMFAIR_TEST_ALL") else pytest.skip)(reason)


def real_file(name):
    found = REAL_DATA and Path(REAL_DATA, name).exists()
    need(found, f"{name} is not in the folder that ITEMFAIR_TEST_DATA names")
    return Path(REAL_DATA, name).resolve()


def catalogue(name):
    (entries,) = yaml.safe_load((ROOT / f"config/{name}.yaml").read_text()).values()
    return entries


def study(**changes):
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    update_config(config, changes)
    return Study(config, ROOT)


def published():
    return pd.read_csv(ROOT / "data/published/scores.csv")


def quietly(function, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=itemfair.InputWarning):
        return function(*arguments, **options)


def scores(*arguments, **options):
    table = quietly(itemfair.score, *arguments, **options)
    return dict(zip(table["measure"], table["value"], strict=True))


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=1e-12, nan_ok=True)


def as_lists(rows, n_items):
    width = max(map(len, rows))
    return Lists.from_matrix(
        np.array([[*row] + [-1] * (width - len(row)) for row in rows]), n_items
    )


def clustered_interactions(users=90, items=60, seed=0):
    """Three groups of users, each with its own skewed taste."""
    random, rows = np.random.default_rng(seed), []
    for user in range(users):
        taste = np.where(np.arange(items) % 3 == user % 3, 8.0, 1.0) / np.arange(8, items + 8)
        for item in random.choice(items, random.integers(10, 22), False, taste / taste.sum()):
            rows.append((f"u{user}", f"{item:03}", random.integers(2, 6), random.integers(10**9)))
    return pd.DataFrame(rows, columns=["user", "item", "rating", "timestamp"])


class Project:
    """A copy of the workflow, whose code and config a test may change."""

    def __init__(self, folder, source=ROOT):
        self.folder = folder
        if (source / "test.yaml").exists():
            shutil.copytree(source, folder)
            return
        for name in ("src", "workflow", "config", "profiles", "envs", "data/published"):
            shutil.copytree(source / name, folder / name)
        shutil.copy2(source / "Snakefile", folder)
        clustered_interactions().to_csv(folder / "tiny.csv", index=False)
        self.configure(
            name="t",
            datasets=["tiny"],
            offline=True,
            permutations=99,
            training={"batch_size": 256, "max_epochs": 4},
            dataset_catalogue={"tiny": {"path": "tiny.csv", "threshold": 3}},
        )

    def configure(self, **changes):
        path = self.folder / "test.yaml"
        config = yaml.safe_load(path.read_text()) if path.exists() else {}
        update_config(config, changes)
        path.write_text(yaml.safe_dump(config))

    def command(self, *arguments, cores=2):
        start = [sys.executable, "-m", "snakemake", *arguments]
        return [*start, "--cores", str(cores), "--configfile", "test.yaml"]

    def start(self, *arguments, **options):
        """A run that goes on beside the test, in a process group of its own."""
        options = {"stderr": subprocess.DEVNULL, "start_new_session": True} | options
        return subprocess.Popen(self.command(*arguments), cwd=self.folder, **options)

    def run(self, *arguments, cores=2, succeeds=True, **options):
        done = subprocess.run(
            self.command(*arguments, cores=cores),
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=900,
            **options,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
        return done.stdout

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

    def stored(self, name, dataset="tiny"):
        return pd.read_parquet(self.folder / f"results/t/{dataset}/{name}.parquet")

    def table(self, name):
        return read_csv(self.folder / f"results/t/{name}.csv")

    def append(self, name, text):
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


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, "the run ended first"
        time.sleep(0.005)


def compile_latex(folder, body):
    need(shutil.which("latexmk"), "latexmk is not installed")
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (folder / "own.tex").write_text(f"{start}\n{body}\n\\end{{document}}\n")
    command = ["latexmk", "-pdf", "-interaction=nonstopmode", "-halt-on-error", "own.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-3000:]
