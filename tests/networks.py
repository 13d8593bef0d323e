"""Small networks for the models' tests."""

from pkgutil import resolve_name

import numpy as np
import torch

from itemfair._models.recipe import Recipe, Schedule, TrainingSet
from itemfair._models.registry import implementation

CPU = torch.device("cpu")
TUNED = {
    "BPR": {"embedding_size": 19},
    "NGCF": {
        "embedding_size": 12,
        "hidden_size_list": [9, 16, 5],
        "reg_weight": 0.1,
        "node_dropout": 0.2,
    },
    "NeuMF": {"mlp_hidden_size": [12, 6, 3], "dropout_prob": 0.2},
    "MultiVAE": {"mlp_hidden_size": [20], "latent_dimension": 8, "total_anneal_steps": 10},
}


class WithoutKernels:
    """As on a GPU."""

    use_kernels = property(lambda self: False, lambda self, value: None)


def plain_torch(algorithm):
    return type(algorithm, (WithoutKernels, resolve_name(implementation(algorithm))), {})


def training_set(train):
    return TrainingSet(train, *(ids.astype(np.int64) for ids in train.nonzero()))


def recipe(algorithm, values, as_published=False, **schedule):
    return Recipe(algorithm, values, 7, Schedule(256, **schedule), as_published)


def network(algorithm, train, values, kind=None, **settings):
    kind = kind or resolve_name(implementation(algorithm))
    return kind(recipe(algorithm, values, **settings), training_set(train), CPU)


def all_of(scorer, train):
    return np.vstack([scorer(0, 7), scorer(7, train.shape[0])])
