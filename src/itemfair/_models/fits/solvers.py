"""Fitting a model that needs no epochs."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from itemfair._datasets.stored import Split
from itemfair._models.fits.fitted import Fit, Fitted
from itemfair._models.fits.lists import Ranker, training_set
from itemfair._models.ranking.top_k import validation_ndcg
from itemfair._models.recipe import Diverged
from itemfair._models.registry import implementation


def fit_solver(
    wanted: Fit, split: Split, points: list[dict[str, Any]]
) -> Iterator[Fitted | Diverged]:
    """With each set of hyperparameters in turn. They share their work."""
    solver = import_module(implementation(wanted.recipe.algorithm))
    data, valid, ranker = training_set(split), split.matrix("valid"), Ranker(split)
    if wanted.recipe.as_published:
        scorers = solver.fit_all_as_published(data, points)
    else:
        scorers = solver.fit_all(data.matrix, points)
    for scorer in scorers:
        try:
            record = {"valid_ndcg": validation_ndcg(scorer, data.matrix, valid)}
            yield ranker.fitted(wanted.depth, scorer, record)
        except Diverged as error:
            yield error
