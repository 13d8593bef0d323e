"""Which jobs each change reruns."""

import ast
import os
import re
import shutil
import time

import pytest
from projects import MODELS, ON_RUNS, work

REPORT = {"document"} | ({"pdf"} if shutil.which("pdflatex") else set())


def scoring(*models):
    return {f"score tiny {model}" for model in models}


RESCORING = scoring(*MODELS) | ON_RUNS | {"windows_on tiny", "limits_on tiny"}


EDITS = {
    "_measures/relevance.py": RESCORING | {"extremes_on tiny", "frontier_on tiny"},
    "_models/recommenders/ngcf/model.py": {"train tiny NGCF"} | scoring("NGCF") | ON_RUNS,
    "_models/recommenders/slim.py": {"solve tiny SLIM"} | scoring("SLIM") | ON_RUNS,
    "_analyses/windows/compute.py": {"windows_on tiny"},
}


def test_touched_files_and_other_cores_or_places_rerun_nothing(project):
    assert project.planned() == set()
    paths = sorted(project.folder.rglob("*"), key=lambda path: -path.stat().st_mtime)
    for later, path in enumerate(path for path in paths if ".snakemake" not in path.parts):
        os.utime(path, (time.time() - 5 + later / 1000,) * 2)  # inputs now follow their outputs
    assert project.planned("--config", "mirror=elsewhere", "device=cpu", cores=1) == set()


def test_comments_docstrings_layout_and_costs_rerun_nothing(project):
    for path in project.folder.glob("src/**/*.py"):
        code = re.sub(r'^( *""")(?=[A-Z])', r"\1Reworded. ", path.read_text(), flags=re.M)
        code = re.sub(r"(def cost\(.*?:\n)", r"\1    pass\n", code, flags=re.S)
        path.write_text(ast.unparse(ast.parse(code)) + "\n# edited\n")
    project.append("workflow/rules/models.smk", "# edited\n")
    assert project.planned() == set()


@pytest.mark.parametrize("path", EDITS)
def test_an_edit_reruns_only_what_depends_on_it(project, path):
    project.append(f"src/itemfair/{path}", "EDITED = True\n")
    assert work(project.planned()) == EDITS[path]


def test_editing_a_caption_or_a_plot_recomputes_nothing(project):
    project.append("src/itemfair/_analyses/windows/windows.rst", "More.\n")
    assert project.planned() == REPORT
    project.append("src/itemfair/_analyses/windows/show.py", "EDITED = True\n")
    assert project.planned() == REPORT | {"draw_windows"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"gamma": 0.5}, RESCORING),
        (
            {"model_catalogue": {"NeuMF": {"defaults": {"dropout_prob": 0.3}}}},
            {"train tiny NeuMF"} | scoring("NeuMF") | ON_RUNS,
        ),
        ({"models": [*MODELS, "EASE"]}, {"train tiny EASE"} | scoring("EASE") | ON_RUNS),
        ({"models": MODELS[1:]}, ON_RUNS),
    ],
    ids=["gamma", "hyperparameter", "model added", "model removed"],
)
def test_a_config_change_reruns_only_what_depends_on_it(project, changes, expected):
    project.configure(**changes)
    assert work(project.planned()) == expected


def test_a_new_dataset_or_a_changed_raw_file_runs_that_dataset(project):
    project.configure(datasets=["tiny", "other"], dataset_catalogue={"other": {"path": "tiny.csv"}})
    added = work(project.planned())
    assert {job.split()[1] for job in added} == {"other"} and "train other BPR" in added
    project.configure(datasets=["tiny"])
    project.append("tiny.csv", "u1,001,5,1\n")
    assert work(project.planned()) == {job.replace("other", "tiny") for job in added}
