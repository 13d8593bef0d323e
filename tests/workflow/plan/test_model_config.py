"""Checking the config's models."""

import pytest
from support import study

from itemfair import InputError


@pytest.mark.parametrize(
    ("name", "kind"),
    [("SASRec", "sequential"), ("FM", "context-aware"), ("kgat", "knowledge-aware")],
)
def test_recboles_other_models_are_told_apart_from_misspellings(name, kind):
    for changes in ({"models": [name]}, {"model_catalogue": {"own": {"algorithm": name}}}):
        with pytest.raises(
            InputError, match=rf"{name} .* RecBole's {kind} models.*`external_runs`"
        ):
            study(**changes)
    assert study(models=[name], model_catalogue={name: {"algorithm": "BPR"}}).networks == [name]


def with_keys(algorithm, **entry):
    return study(models=[algorithm], model_catalogue={algorithm: entry})


@pytest.mark.parametrize(
    ("algorithm", "values", "words"),
    [
        ("BPR", {"weight_decay": -1}, "weight_decay cannot be -1.*from 0 up"),
        ("BPR", {"weight_decay": "much"}, "weight_decay cannot be 'much'"),
        ("BPR", {"weight_decay": float("inf")}, "weight_decay cannot be 'inf'"),
        ("BPR", {"weight_decy": 0.1}, "Did you mean 'weight_decay'"),
        ("BPR", {"learner": "Adam"}, "Did you mean 'adam'"),
        ("BPR", {"clip_grad_norm": 5}, "max_norm: 5"),
        ("BPR", {"clip_grad_norm": {"max_norm": 0}}, "max_norm cannot be 0"),
        ("BPR", {"train_neg_sample_args": {"sample_num": 0}}, "sample_num cannot be 0"),
        ("BPR", {"train_neg_sample_args": {"sample_num": 1, "dynamic": True}}, "uniformly"),
        ("BPR", {"epochs": 5}, "Set `training.max_epochs`"),
        ("LightGCN", {"require_pow": "yes"}, "true or false"),
        ("NGCF", {"require_pow": True}, "NGCF has no hyperparameter 'require_pow'.*no effect"),
        ("EASE", {"weight_decay": 0.1}, "no effect. It takes: learning_rate, reg_weight"),
        ("Pop", {"weight_decay": 0.1}, "no effect. It takes: none"),
        ("MultiVAE", {"train_neg_sample_args": {"sample_num": 2}}, "no effect"),
    ],
)
def test_a_bad_or_idle_key_is_refused(algorithm, values, words):
    grid = {key: [value] for key, value in values.items()}
    for entry in ({"defaults": values}, {"per_dataset": {"lastfm": values}}, {"grid": grid}):
        with pytest.raises(InputError, match=words):
            with_keys(algorithm, **entry)


def test_keys_from_the_command_line_reach_the_fit():
    given = {"weight_decay": "1e-4", "require_pow": "true", "clip_grad_norm": {"max_norm": "5"}}
    found = with_keys("LightGCN", defaults=given).recipe("lastfm", "LightGCN").hyperparameters
    assert found == {"weight_decay": 1e-4, "require_pow": True, "clip_grad_norm": {"max_norm": 5}}


@pytest.mark.parametrize("keys", [{"valid": "false"}, {"ratios": [8, 0, 2]}])
def test_a_search_needs_a_validation_set(keys):
    searching = {"hyperparameters": "search", "dataset_catalogue": {"ml-1m": keys}}
    with pytest.raises(InputError, match=r"ml-1m has no validation set.*ItemKNN.*the test set"):
        study(**searching)
    assert study(**searching, datasets=["lastfm"]).is_searched("BPR")
    assert not study(**searching, models=["Pop", "EASE"]).is_searched("EASE")
