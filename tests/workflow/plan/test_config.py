"""Checking the config."""

import runpy
import shutil
from dataclasses import asdict

import pytest
from releases import RELEASES, checkout
from support import ROOT, study

from itemfair import InputError
from itemfair._analyses.inputs import Measures
from itemfair._models.recipe import Schedule
from itemfair._workflow.plan.config import checked
from itemfair._workflow.plan.schema import defaults, read_schema
from itemfair._workflow.plan.study import Study
from itemfair._workflow.plan.yaml_files import read_yaml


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
        ({"k": 0}, "k cannot be 0. Give a whole number from 1"),
        ({"k": [5, 2.5]}, "k cannot be 2.5"),
        ({"k": [5, 5]}, "Give a cut-off, or a list of different ones"),
        ({"k": []}, "Give a cut-off, or a list of different ones"),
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


def test_cutoff_stands_for_k():
    assert study(cutoff="5").config == study(k=5).config and study(cutoff=5).k == 5


def test_only_the_papers_protocol_is_compared_with_the_paper():
    def compared(**keys):
        return study(datasets=["lastfm"], dataset_catalogue={"lastfm": keys}).outline.published

    assert compared() == compared(split="ratio", ratios=[0.8, 0.1, 0.1]) == ["lastfm"]
    assert compared(split="leave_one_out") == compared(ratios=[7, 1, 2]) == []


@pytest.fixture
def root(tmp_path):
    """A checkout whose config files a test may edit."""
    for folder in ("config", "workflow/schemas", "data/published"):
        shutil.copytree(ROOT / folder, tmp_path / "root" / folder)
    return tmp_path / "root"


def test_the_shipped_config_holds_only_the_defaults(root):
    (root / "config/config.yaml").write_text("{}")
    assert checked({}, root) == checked({}, ROOT)


def test_the_code_and_the_docs_have_the_schemas_defaults():
    declared = defaults(read_schema(ROOT))
    for kind, values in ((Schedule, declared["training"]), (Measures, declared)):
        shared = {key: value for key, value in asdict(kind()).items() if key in values}
        assert shared and shared.items() <= values.items()
    listing = runpy.run_path(ROOT / "docs/config_keys.py")
    assert listing["page"]() == listing["PAGE"].read_text(), "run python docs/config_keys.py"


@pytest.mark.parametrize("commit", RELEASES.values())
def test_a_released_versions_config_files_plan_the_same_study(commit, root, tmp_path):
    released = checkout(commit, tmp_path / "released") / "config"
    shutil.copytree(released, root / "config", dirs_exist_ok=True)
    for given in ({}, read_yaml(released / "demo.yaml")):
        kept, new = Study(given, root), Study(given, ROOT)
        assert kept.outline == new.outline
        for dataset in new.datasets:
            assert kept.fit(dataset, "NGCF") == new.fit(dataset, "NGCF")


def test_a_dataset_may_be_added_to_config_yaml_in_place(root):
    with (root / "config/config.yaml").open("a") as file:
        file.write("dataset_catalogue: {own: {path: own.csv}}\n")
    assert {"own", "lastfm"} <= set(checked({}, root)["dataset_catalogue"])
