"""Which jobs a config asks for."""

import json
import subprocess
import sys
from collections import Counter

import pytest
from support import study

from itemfair._analyses import registry


def test_the_papers_best_values_lie_on_its_346_points():
    paper = study()
    for dataset in paper.datasets:
        points = {
            model: list(paper.points(dataset, model).values())
            for model in paper.config["models"][1:]
        }
        assert sum(map(len, points.values())) == 346
        assert all(paper.hyperparameters(dataset, model) in points[model] for model in points)


def test_the_whole_paper_is_planned(new_project):
    project = new_project
    (project.folder / "test.yaml").write_text("offline: true")

    def rules(*arguments):
        return Counter(job.split()[0] for job in project.planned(*arguments))

    planned = rules()
    assert [planned[rule] for rule in ("train", "solve", "trial")] == [24, 18, 0]
    searched = rules("--config", "hyperparameters=search")
    assert (searched["trial"], searched["shared_search"]) == (6 * (346 - 51 - 20), 12)
    output = project.run("--config", "modles=[Pop]", succeeds=False)
    assert "Did you mean 'models'" in output and "Traceback" not in output


def test_each_stage_can_be_asked_for_by_name(project):
    planned = project.planned("correlation", "windows", "--forceall")
    assert {"correlation", "windows", "windows_on tiny", "train tiny BPR"} <= planned
    assert not {"claims", "document", "extremes_on tiny"} & planned
    rules = project.run("--list-target-rules").split()
    assert set(registry.ANALYSES) <= set(rules)


@pytest.mark.long
def test_planning_and_the_solvers_load_no_torch():
    modules = [f"_workflow.{name}" for name in ("session.session", "plan.resources")]
    modules += ["_workflow.jobs.showing", "_workflow.jobs.runner"]
    modules += ["_models.recommenders.slim", "_models.recommenders.itemknn"]
    imports = ", ".join(f"itemfair.{name}" for name in modules)
    code = f"import json, sys, {imports}; print(json.dumps(list(sys.modules)))"
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", code]))
    assert "numba" in loaded and not {"torch", "recbole"} & set(loaded)


def test_snakemakes_linter_finds_nothing(new_project):
    assert "Congratulations" in new_project.snakemake("--lint")
