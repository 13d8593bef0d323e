"""The study as a module of another workflow."""

import re
import shutil

import pandas as pd
import pytest
from projects import POP
from support import ROOT

(SNAKEFILE,) = re.findall(r"```snakemake\n(.*?)```", (ROOT / "docs/workflow.md").read_text(), re.S)


@pytest.fixture
def importer(project_at, tmp_path):
    project_at(tmp_path / "itemfair").create()
    return project_at(tmp_path)


def test_the_snakefile_in_the_docs_runs_the_demo_to_its_scores(importer):
    importer.append("Snakefile", SNAKEFILE)
    importer.configure(models=["Pop"], datasets=["ml-100k", "absent"])
    importer.configure(dataset_catalogue={"absent": {"path": "absent.csv"}})
    profile = ["--workflow-profile", "itemfair/profiles/default"]
    assert "Missing: the dataset absent." in importer.run(*profile, succeeds=False)
    scores = pd.read_csv(importer.folder / "results/demo/scores.csv")
    assert len(scores) == 21 and set(scores["dataset"]) == {"ml-100k"}

    run = "results/demo/ml-100k/runs/Pop.parquet"
    assert importer.fitted(run, "--forcerun", "itemfair_solve", *profile) == ["Pop"]


def test_without_the_handlers_the_clones_code_runs_with_snakemakes_output(importer):
    for name in ("tiny.csv", "test.yaml"):
        shutil.copy(importer.folder / "itemfair" / name, importer.folder)
    module = 'module study:\n    snakefile: "itemfair/Snakefile"\n    config: config\n'
    importer.append("Snakefile", f"{module}\nuse rule * from study\n")
    importer.append("itemfair/src/itemfair/_workflow/jobs/data.py", "Path('clone').touch()\n")
    assert "rule solve:" in importer.run(POP)
    assert len(importer.stored("runs/Pop")) and (importer.folder / "clone").exists()
