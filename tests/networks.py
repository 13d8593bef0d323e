"""Small networks for the models' tests."""

from pkgutil import resolve_name

import numpy as np
import torch

from itemfair._models.registry import implementation
from itemfair._models.training.loop import reseed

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


def network(algorithm, train, values, kind=None):
    reseed(7, 0)
    return (kind or resolve_name(implementation(algorithm)))(algorithm, train, values, 256, CPU)


def all_of(scorer, train):
    return np.vstack([scorer(0, 7), scorer(7, train.shape[0])])
