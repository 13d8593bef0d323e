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
# The least that keeps each quick on tiny data, where RecBole's defaults are wide or long.
SMALL = TUNED | {
    "ADMMSLIM": {"k": 5},
    "ConvNCF": {
        "embedding_size": 4,
        "cnn_channels": [1, 8, 8],
        "cnn_kernels": [2, 2],
        "cnn_strides": [2, 2],
    },
    "DiffRec": {"dims_dnn": [16]},
    "GCMC": {"gcn_output_dim": 16},
    "LDiffRec": {"dims_dnn": [16], "in_dims": [16]},
    "MacridVAE": {"encoder_hidden_size": [16], "kfac": 2},
    "MultiDAE": {"mlp_hidden_size": [16]},
    "NAIS": {"embedding_size": 8, "weight_size": 8},
    "FISM": {"embedding_size": 8},
    "NCEPLRec": {"rank": 9},
    "NCL": {"num_clusters": 4, "warm_up_step": 1},
    "NNCF": {"neigh_num": 10, "num_conv_kernel": 4, "mlp_hidden_size": [16]},
    "RaCT": {"pretrain_epochs": 2, "mlp_hidden_size": [16], "latent_dimension": 8},
    "RecVAE": {"hidden_dimension": 16, "latent_dimension": 8},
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


def tiny_network(algorithm, train, values=(), **settings):
    """Any of RecBole's general recommenders but the solvers. NCL needs the fixture `faiss`."""
    return network(algorithm, train, SMALL.get(algorithm, {}) | dict(values), **settings)


def all_of(scorer, train):
    return np.vstack([scorer(0, 7), scorer(7, train.shape[0])])
