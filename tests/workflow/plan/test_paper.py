"""Where the paper's quirks and its inferred floor apply, and where they must not."""

import pytest
from support import study

from itemfair import InputError

QUIRKY = ["Pop", "ItemKNN", "NGCF"]
SEVEN = ["Pop", "ItemKNN", "SLIM", "BPR", "NGCF", "NeuMF", "MultiVAE"]


def with_quirks(given, dataset):
    return [model for model in SEVEN if given.recipe(dataset, model).as_published]


def test_the_default_study_replays_every_model_on_every_dataset():
    paper = study()
    assert paper.outline.as_published == paper.datasets
    for dataset in paper.datasets:
        assert with_quirks(paper, dataset) == QUIRKY and list(paper.replays(dataset)) == SEVEN
        assert paper.has_published_ties(dataset) == (dataset not in ("lastfm", "book-x"))


@pytest.mark.parametrize(
    "change",
    [
        {"threshold": 4},
        {"min_interactions": 10},
        {"order": "random"},
        {"split": "leave_one_out"},
        {"ratios": [7, 1, 2]},
        {"ratios": [9, 0, 1]},
        {"valid": False},
        {"min_user_interactions": 10},
        {"min_item_interactions": 1},
        {"split": "global_time", "cut_at": ["2000-12-01", "2001-01-01"]},
    ],
)
def test_another_protocol_has_no_quirks(change):
    other = study(dataset_catalogue={"ml-1m": change})
    assert not other.has_published_ties("ml-1m") and other.has_published_ties("amazon-lb")
    assert with_quirks(other, "ml-1m") == [] and other.replays("ml-1m") == {}


def test_the_protocol_may_be_spelt_out_and_other_datasets_have_no_quirks():
    spelt = {"ratios": [0.8, 0.1, 0.1], "min_interactions": 9, "split": "ratio"}
    spelt |= {"min_user_interactions": 5, "min_item_interactions": 5, "drop_cold_users": True}
    given = study(datasets=["ml-1m", "ml-100k"], dataset_catalogue={"ml-1m": spelt})
    assert given.outline.as_published == ["ml-1m"] and not given.has_published_ties("ml-100k")
    assert with_quirks(given, "ml-100k") == []


def test_without_the_quirks_some_draws_are_still_the_papers():
    corrected = study(as_published=False)
    assert corrected.outline.as_published == with_quirks(corrected, "lastfm") == []
    assert list(corrected.replays("lastfm")) == ["SLIM", "BPR", "NeuMF", "MultiVAE"]
    assert corrected.replays("ml-1m") == {}
    assert list(study(seeds=[1]).replays("lastfm")) == ["Pop", "ItemKNN", "SLIM"]


def floor(given, dataset="lastfm", model="NGCF", **which):
    return given.recipe(dataset, model, **which).schedule.min_epochs


def test_the_inferred_floor_is_for_one_run_alone():
    paper = study(seeds=[2020, 0])
    floors = {(x, model): floor(paper, x, model) for x in paper.datasets for model in SEVEN}
    assert {run: epochs for run, epochs in floors.items() if epochs} == {("lastfm", "NGCF"): 90}
    assert floor(paper, seed="0") == 0 and paper.recipe("lastfm", "NGCF", seed="0").seed == 0
    other_rate = {"NGCF": {"per_dataset": {"lastfm": {"learning_rate": 0.005}}}}
    assert floor(study(model_catalogue=other_rate)) == floor(study(as_published=False)) == 0
    assert floor(study(training={"patience": 3})) == 0
    decayed = [study(model_catalogue={"NGCF": {"defaults": {"weight_decay": x}}}) for x in (0, 1)]
    assert list(map(floor, decayed)) == [90, 0]
    search = study(hyperparameters="search")
    points = search.points("lastfm", "NGCF")
    held = [values for point, values in points.items() if floor(search, point=point)]
    assert held == [paper.hyperparameters("lastfm", "NGCF")]


def test_validation_has_four_decimals_as_published_unless_others_are_set():
    def decimals(dataset="book-x", **changes):
        given = study(datasets=[dataset], **changes)
        return given.recipe(dataset, "BPR").schedule.validation_decimals

    assert (decimals(), decimals(training={"validation_decimals": "10"})) == (4, 10)
    assert decimals(as_published=False) is decimals("ml-100k") is None


def test_a_floor_of_ones_own_wins():
    models = {"NGCF": {"min_epochs": {"lastfm": 0}}, "BPR": {"min_epochs": {"ml-1m": "20"}}}
    own = study(model_catalogue=models)
    assert (floor(own), floor(own, "ml-1m", "BPR"), floor(own, "lastfm", "BPR")) == (0, 20, 0)
    with pytest.raises(InputError, match="Did you mean 'lastfm'"):
        study(model_catalogue={"BPR": {"min_epochs": {"lastf": 5}}})
    with pytest.raises(InputError, match="Pop has no epochs"):
        study(model_catalogue={"Pop": {"min_epochs": {"lastfm": 5}}})
