"""Helpers that several test modules share."""

import os
import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import itemfair
from itemfair._analyses import registry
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
    return Study(changes, ROOT)


def published():
    return pd.read_csv(ROOT / "data/published/scores.csv")


def quietly(function, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=itemfair.InputWarning):
        return function(*arguments, **options)


def scores(*arguments, **options):
    table = quietly(itemfair.score, *arguments, **options)
    return dict(zip(table["measure"].tolist(), table["value"].tolist(), strict=True))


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


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def compile_latex(folder, body):
    need(shutil.which("latexmk"), "latexmk is not installed")
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (folder / "own.tex").write_text(f"{start}\n{body}\n\\end{{document}}\n")
    command = ["latexmk", "-pdf", "-interaction=nonstopmode", "-halt-on-error", "own.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-3000:]
