"""Known answers of the paper's own run, on the real data."""

import hashlib
from importlib import import_module

import numpy as np
import pytest
from support import ROOT, catalogue, published, real_file

from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.prepare import prepare_split
from itemfair._datasets.preprocess import published_time_order
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores
from itemfair._models.ranking.top_k import rank
from itemfair._models.recbole.defaults import model_file
from itemfair._models.recipe import Recipe, Schedule, TrainingSet
from itemfair._models.recommenders import pop
from itemfair._models.registry import implementation
from itemfair._models.training.loop import train_network
from itemfair._workflow.plan.paper import Paper

ML_100K = model_file("Pop").parents[2] / "dataset_example/ml-100k/ml-100k.inter"


def real_split(dataset):
    mirror = str(real_file(dataset).parent)
    split = prepare_split(dataset, catalogue("datasets")[dataset], mirror).split
    return split, TrainingSet(split.matrix("train"), *split.training_rows())


@pytest.fixture(scope="module")
def lastfm():
    return real_split("lastfm")


@pytest.fixture(scope="module")
def book_x():
    return real_split("book-x")


def test_tied_times_fall_as_in_numpy_1_23():
    order = published_time_order(read_interactions(ML_100K, {}).time)
    assert order[:6].tolist() == [214, 83965, 43027, 21396, 82655, 10891]
    assert hashlib.sha256(order.astype("<i8").tobytes()).hexdigest().startswith("38e8b087bd0e9a8e")


def test_lastfms_training_rows_start_as_recboles(lastfm):
    _, data = lastfm
    assert (data.user[:3] + 1).tolist() == [965] * 3
    assert (data.item[:3] + 1).tolist() == [343, 160, 170]
    assert data.user[data.user != data.user[0]][0] + 1 == 1024


def test_pops_first_batch_on_lastfm(lastfm):
    triples = np.transpose(next(pop.published_batches(lastfm[1])))[:3] + 1
    assert triples.tolist() == [[596, 1548, 865], [1512, 368, 393], [208, 172, 2679]]


@pytest.mark.parametrize("dataset", ["lastfm", "book-x"])
@pytest.mark.parametrize(("model", "bound"), [("Pop", 1e-6), ("ItemKNN", 1e-6), ("SLIM", 2e-5)])
def test_the_solvers_give_the_published_scores(dataset, model, bound, request):
    split, data = request.getfixturevalue(dataset.replace("-", "_"))
    recipe = Paper(ROOT).recipe(dataset, model)
    solver, points = import_module(implementation(recipe.algorithm)), [recipe.hyperparameters]
    if recipe.as_published:
        (scorer,) = solver.fit_all_as_published(data, points)
    else:
        (scorer,) = solver.fit_all(data.matrix, points)
    ((items, _),) = rank(scorer, split.matrix("train", "valid"), 10)
    lists, relevant = Lists.from_matrix(items, len(split.items)), Relevant(*split.parts["test"])
    theirs = published().query("dataset == @dataset and model == @model").set_index("measure")
    expected = pytest.approx(theirs["value"].to_dict(), abs=bound, nan_ok=True)
    assert all_scores(lists, relevant, 10, Parameters()) == expected


# The values are a separate implementation's. NGCF and NeuMF amplify rounding, which alone moved
# NGCF's third value there by 0.00024.
@pytest.mark.parametrize(
    ("model", "expected", "bound"),
    [
        ("BPR", [0.002719, 0.003052, 0.006459], 1e-6),
        ("MultiVAE", [0.007034, 0.017328, 0.026978], 1e-6),
        ("NeuMF", [0.060561, 0.089006, 0.098807], 2.4e-4),
        ("NGCF", [0.075101, 0.077697, 0.078138], 2.4e-4),
    ],
)
def test_the_first_epochs_on_lastfm(model, expected, bound, lastfm):
    (split, data), values = lastfm, Paper(ROOT).recipe("lastfm", model).hyperparameters
    recipe = Recipe(model, values, 2020, Schedule(max_epochs=3), as_published=True)
    curve = train_network(recipe, data, split.matrix("valid"), "cpu").validated
    assert curve == pytest.approx(expected, abs=bound)
