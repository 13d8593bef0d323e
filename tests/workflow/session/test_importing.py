"""The study as a module of another workflow."""

import re
import shutil

import pandas as pd
import pytest
from projects import POP, SCORES
from support import ROOT

(SNAKEFILE,) = re.findall(r"```snakemake\n(.*?)```", (ROOT / "docs/workflow.md").read_text(), re.S)
WITH_OWN_HANDLERS = f"""
module study:
    snakefile: "itemfair/Snakefile"
    config: config

use rule * from study

rule failing:
    shell: "false"

def fire(name):
    "Notes whether there are scores, before and after the study's handler."
    before = Path("{SCORES}").exists()
    getattr(study, name)()
    with open("fired.txt", "a") as fired:
        print(name, before, Path("{SCORES}").exists(), file=fired)

onstart:
    fire("onstart")

onsuccess:
    fire("onsuccess")

onerror:
    fire("onerror")
"""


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


@pytest.mark.parametrize("fault", ["none", "dataset", "model", "both", "own job"])
def test_each_of_its_own_handlers_fires_once_and_in_its_turn(importer, fault):
    for name in ("tiny.csv", "test.yaml"):
        shutil.copy(importer.folder / "itemfair" / name, importer.folder)
    importer.append("Snakefile", WITH_OWN_HANDLERS)
    importer.configure(models=["Pop"])
    if fault in ("dataset", "both"):
        importer.configure(datasets=["tiny", "absent"])
        importer.configure(dataset_catalogue={"absent": {"path": "absent.csv"}})
    if fault in ("model", "both"):
        importer.configure(external_runs={"bad": {"tiny": "absent.csv"}})
    targets = [SCORES, "failing"] if fault == "own job" else [SCORES]
    output = importer.run(*targets, "--keep-going", succeeds=fault == "none")
    ending = "onsuccess" if fault == "none" else "onerror"
    further = fault in ("dataset", "model", "both")
    fired = (importer.folder / "fired.txt").read_text().splitlines()
    assert fired == ["onstart False False", f"{ending} {not further} True"]
    assert set(importer.table("scores")["model"]) == {"Pop"} and "Traceback" not in output
    assert ("jobs done" in output, "Missing: " in output) == (True, further)


def test_without_the_handlers_the_clones_code_runs_with_snakemakes_output(importer):
    for name in ("tiny.csv", "test.yaml"):
        shutil.copy(importer.folder / "itemfair" / name, importer.folder)
    module = 'module study:\n    snakefile: "itemfair/Snakefile"\n    config: config\n'
    importer.append("Snakefile", f"{module}\nuse rule * from study\n")
    importer.append("itemfair/src/itemfair/_workflow/jobs/data.py", "Path('clone').touch()\n")
    assert "rule solve:" in importer.run(POP)
    assert len(importer.stored("runs/Pop")) and (importer.folder / "clone").exists()
