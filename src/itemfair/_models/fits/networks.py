"""Fitting a model that is trained in epochs."""

from dataclasses import replace
from functools import partial

import numpy as np

from itemfair._datasets.stored import Split
from itemfair._models.fits.fitted import Fit, Fitted, Workplace
from itemfair._models.fits.lists import Ranker, training_set
from itemfair._models.training.loop import Watch, train_network

_RECORDED = ("epochs", "best_epoch", "valid_ndcg", "validated", "rival_cap", "device_note")


def fit_network(wanted: Fit, split: Split, place: Workplace) -> Fitted:
    ranker, observe, watch = Ranker(split), None, None
    if wanted.traced_depth:
        observe = partial(ranker.items, wanted.traced_depth)
    if wanted.rivalry:
        watch = Watch(wanted.rivalry, place.rival_weights, partial(ranker.items, wanted.depth))
    data, valid = training_set(split), split.matrix("valid")
    trained = train_network(
        wanted.recipe, data, valid, place.device, place.checkpoint, observe, watch
    )
    record = {name: getattr(trained, name) for name in _RECORDED}
    record |= {"seed": wanted.recipe.seed, "rival_epochs": list(trained.rivals)}
    return replace(
        ranker.fitted(wanted.depth, trained.scorer, record),
        traced=np.array(trained.observed),
        traced_depth=wanted.traced_depth,
        rivals=np.array(list(trained.rivals.values())),
    )
