"""Checking the config, and planning from it."""

import json
import os
import re
import subprocess
import sys
import tomllib
from collections import Counter
from contextlib import ExitStack

import pytest
import yaml
from packaging.requirements import Requirement
from support import ROOT, Project, study

from itemfair import InputError
from itemfair._analyses import registry
from itemfair._workflow.jobs import gpus
from itemfair._workflow.plan.resources import Needs


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"dataset": ["lastfm"]}, "no key 'dataset'. Did you mean 'datasets'"),
        ({"training": {"patiense": 1}}, "'patiense' in training. Did you mean 'patience'"),
        ({"datasets": ["lastfn"]}, "no dataset 'lastfn'.*Did you mean 'lastfm'"),
        ({"models": ["itemknn"]}, "no model 'itemknn'.*Did you mean 'ItemKNN'"),
        ({"hyperparameters": "serch"}, "Did you mean 'search'"),
        ({"dataset_catalogue": {"lastfn": {"threshold": 1}}}, "Did you mean 'lastfm'"),
        ({"dataset_catalogue": {"lastfm": {"treshold": 1}}}, "Did you mean 'threshold'"),
        ({"model_catalogue": {"LightGNC": {}}}, "Did you mean 'LightGCN'"),
        ({"model_catalogue": {"BPR": {"grid": {"embeding_size": [1]}}}}, "mean 'embedding_size'"),
        ({"model_catalogue": {"BPR": {"grid": {"embedding_size": [0]}}}}, "grid.embedding_size"),
        ({"model_catalogue": {"BPR": {"per_dataset": {"ml1m": {}}}}}, "Did you mean 'ml-1m'"),
        ({"external_runs": {"BPR": {"lastfm": "x"}}}, "name of a model"),
        ({"external_runs": {"m": {"lastfm": {"path": "x", "shet": "a"}}}}, "Did you mean 'sheet'"),
        ({"k": 0}, "k: 0 is less than the minimum"),
        ({"gamma": float("nan")}, "gamma"),
        ({"alpha": 1}, "embeddings"),
        ({"name": "../up"}, "name cannot be"),
        ({"models": []}, "Nothing is scored"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        study(**changes)


def test_values_from_the_command_line_get_their_types():
    typed = study(
        seeds=["1", "2"], name=2024, datasets="lastfm", training={"max_epochs": "3"}
    ).config
    assert (typed["seeds"], typed["name"], typed["datasets"]) == ([1, 2], "2024", ["lastfm"])
    grids = [
        study(model_catalogue={"BPR": {"grid": {"learning_rate": [x]}}}) for x in ("5e-4", 0.0005)
    ]
    assert grids[0].points("lastfm", "BPR") == grids[1].points("lastfm", "BPR")


def test_the_papers_best_values_lie_on_its_346_points():
    paper = study()
    for dataset in paper.datasets:
        points = {
            model: list(paper.points(dataset, model).values())
            for model in paper.config["models"][1:]
        }
        assert sum(map(len, points.values())) == 346
        assert all(paper.hyperparameters(dataset, model) in points[model] for model in points)


def test_the_whole_paper_is_planned(tmp_path):
    project = Project(tmp_path / "project")
    (project.folder / "test.yaml").write_text("offline: true")

    def rules(*arguments):
        return Counter(job.split()[0] for job in project.planned(*arguments))

    planned = rules()
    assert [planned[rule] for rule in ("train", "solve", "trial")] == [24, 18, 0]
    searched = rules("--config", "hyperparameters=search")
    assert (searched["trial"], searched["shared_search"]) == (6 * (346 - 51 - 20), 12)
    output = project.run("--config", "modles=[Pop]", succeeds=False)
    assert "Did you mean 'models'" in output and "Traceback" not in output


class Wildcards(dict):
    __getattr__ = dict.get


def test_resources_follow_the_model_the_dataset_and_the_attempt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    needs = Needs(study(), 8, uses_gpus=True)
    small, large = (Wildcards(dataset=name, model="NGCF") for name in ("amazon-lb", "amazon-dm"))
    memory, runtime = needs.model_memory, needs.model_runtime
    assert memory(small, 1) < memory(large, 1) == memory(large, 2) / 2
    assert runtime(small, 2, 1) < runtime(large, 2, 1) == runtime(large, 2, 3) / 4
    assert needs.model_threads(small) < needs.model_threads(large) == 4
    assert (needs.gpus(small), needs.gpus(Wildcards(model="SLIM"))) == (1, 0)


@pytest.fixture
def two_cards(tmp_path, monkeypatch):
    tool = tmp_path / "bin/nvidia-smi"
    tool.parent.mkdir()
    tool.write_text("#!/bin/sh\necho 'GPU 0: A (UUID: GPU-a)'; echo 'GPU 1: B (UUID: GPU-b)'\n")
    tool.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tool.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0,1")


def test_a_dry_run_asks_for_gpus_and_puts_the_longest_jobs_first(tmp_path, two_cards):
    project = Project(tmp_path / "project")
    project.configure(datasets=["lastfm", "ml-1m"], models=["Pop", "NGCF"])
    project.append("Snakefile", "\nprint('limit', workflow.global_resources.get('gpu').value)\n")

    def plan(*arguments):
        output = project.run("--dry-run", *arguments)
        pattern = r"wildcards: dataset=(\S+), model=(\w+)\n +priority: (\S+)\n.*?gpu=(\d)"
        jobs = sorted(re.findall(pattern, output, re.S), key=lambda job: -float(job[2]))
        return re.search(r"limit (\w+)", output)[1], [f"{d} {m} {gpu}" for d, m, _, gpu in jobs]

    assert plan() == ("2", ["ml-1m NGCF 1", "lastfm NGCF 1", "ml-1m Pop 0", "lastfm Pop 0"])
    assert plan("--resources", "gpu=5")[0] == "5"
    limit, jobs = plan("--config", "device=cpu")
    assert limit == "None" and {job[-1] for job in jobs} == {"0"}


def test_jobs_take_turns_over_the_cards(tmp_path, two_cards, monkeypatch):
    taken = []
    with ExitStack() as running:
        for _ in range(3):
            monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "3,5")
            running.enter_context(gpus.own_card("auto", tmp_path))
            taken.append(os.environ["CUDA_VISIBLE_DEVICES"])
    assert taken == ["3", "5", "3"]
    for visible, count in (("", 0), ("-1", 0), ("1", 1)):
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", visible)
        assert gpus.cards() == count


def test_cutoff_stands_for_k():
    assert study(cutoff="5").config == study(k=5).config and study(cutoff=5).k == 5


def test_only_the_papers_protocol_is_compared_with_the_paper():
    def compared(**keys):
        return study(datasets=["lastfm"], dataset_catalogue={"lastfm": keys}).outline.published

    assert compared() == compared(split="ratio", ratios=[0.8, 0.1, 0.1]) == ["lastfm"]
    assert compared(split="leave_one_out") == compared(ratios=[7, 1, 2]) == []


def test_planning_and_the_solvers_load_no_torch():
    modules = [f"_workflow.{name}" for name in ("session.session", "plan.resources")]
    modules += ["_workflow.jobs.showing", "_workflow.jobs.runner"]
    modules += ["_models.recommenders.slim", "_models.recommenders.itemknn"]
    imports = ", ".join(f"itemfair.{name}" for name in modules)
    code = f"import json, sys, {imports}; print(json.dumps(list(sys.modules)))"
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", code]))
    assert "numba" in loaded and not {"torch", "recbole"} & set(loaded)


def test_no_analysis_is_named_outside_its_folder_and_its_rule():
    paths = [*ROOT.glob("src/itemfair/**/*.py"), *ROOT.glob("src/itemfair/**/*.j2")]
    paths += [ROOT / f"workflow/rules/{name}.smk" for name in ("common", "job", "report")]
    paths += ROOT.glob("workflow/profiles/*/*")
    for name in registry.ANALYSES:
        naming = re.compile(rf"analyses\.{name}\b|\b{name}_on\b|^ +{name}: \w+$", re.M)
        # The scorer's commands call the same computations.
        others = [path for path in paths if not {name, "_scoring"} & set(path.parts)]
        found = [p for p in others if p.suffix != ".py" or "_analyses" in p.read_text()]
        assert [path for path in found if naming.search(path.read_text())] == [], name


def test_the_conda_file_stands_alone_with_the_same_pins():
    pins = (ROOT / "envs/requirements.txt").read_text().splitlines()
    *_, pip = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    assert pip["pip"] == [line for line in pins if not line.startswith("#")]


@pytest.mark.parametrize(("flags", "own"), [([], "True"), (["--sdm", "conda"], "False")])
def test_under_conda_a_job_is_left_to_that_environments_python(tmp_path, flags, own):
    project = Project(tmp_path / "project")
    project.append("Snakefile", "\nsys.exit(f\"own {os.environ['PATH'] != '/usr/bin:/bin'}\")\n")
    output = project.run(*flags, succeeds=False, env=os.environ | {"PATH": "/usr/bin:/bin"})
    assert f"own {own}" in output


def test_the_pins_cover_the_project_and_name_no_index():
    lines = (ROOT / "envs/requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    assert all(re.fullmatch(r"[\d.]+(post\d+)?", version) for version in pins.values())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, project["dependencies"] + extras):
        assert wanted.name == "itemfair" or pins[wanted.name] in wanted.specifier
