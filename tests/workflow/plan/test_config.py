"""Checking the config."""

import re
import shutil

import pytest
from support import ROOT, study

from itemfair import InputError
from itemfair._workflow.plan.config import checked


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


def test_cutoff_stands_for_k():
    assert study(cutoff="5").config == study(k=5).config and study(cutoff=5).k == 5


def test_only_the_papers_protocol_is_compared_with_the_paper():
    def compared(**keys):
        return study(datasets=["lastfm"], dataset_catalogue={"lastfm": keys}).outline.published

    assert compared() == compared(split="ratio", ratios=[0.8, 0.1, 0.1]) == ["lastfm"]
    assert compared(split="leave_one_out") == compared(ratios=[7, 1, 2]) == []


def test_a_config_yaml_without_the_newer_keys_gets_their_defaults(tmp_path):
    for folder in ("config", "workflow/schemas"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    path = tmp_path / "config/config.yaml"
    path.write_text(re.sub(r"(?m)^(as_published|popularity|tail):.*", "", path.read_text()))
    assert checked({}, tmp_path) == checked({}, ROOT)
