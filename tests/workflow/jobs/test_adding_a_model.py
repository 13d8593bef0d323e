"""A model is a file and a line."""

import re

import pandas as pd
import pytest
from support import ROOT


def test_the_model_that_the_docs_add(new_project):
    page = (ROOT / "docs/architecture.md").read_text()
    section = page.partition("## Adding a model")[2].partition("\n## ")[0]
    module, line = re.findall(r"^```python\n(.*?)^```", section, re.M | re.S)
    new_project.append("src/itemfair/_models/recommenders/together.py", module)
    new_project.append("src/itemfair/_models/registry.py", line)
    new_project.configure(models=["Together"])
    new_project.run("results/t/tiny/runs/Together.parquet")

    train, run = new_project.stored("split/train"), new_project.stored("runs/Together")
    liked = pd.crosstab(train["user"], train["item"])
    expected = (liked @ (liked.T @ liked) ** 0.5).stack()
    best = run.query("rank == 1").set_index(["user", "item"])["score"]
    assert len(best) == len(liked) and best.tolist() == pytest.approx(expected[best.index].tolist())
