"""What RecBole's models assume of their data and their hyperparameters, and do not check."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import sparse

from itemfair._errors import InputError

_OF_THE_MACHINE = ("memory", "cuda")  # words of an error that a retry or another node may cure


def fit_to_data(algorithm: str, model: Any, train: sparse.csr_array) -> None:
    """Cap a size where "all there are" means the same, and refuse what cannot work."""
    n_users, n_items = train.shape
    fewest = min(model.n_users, model.n_items)  # with the padding one
    if algorithm == "DGCF":  # it samples so many users, and as many items, without replacement
        model.cor_batch_size = min(model.cor_batch_size, fewest)
    if algorithm == "RaCT":  # its critic learns NDCG at this cut-off
        model.metrics_k = min(model.metrics_k, model.n_items)
    if algorithm == "NCL" and model.k > fewest:
        raise InputError(
            f"NCL cannot form {model.k:,} clusters of {n_users:,} users and of {n_items:,} items. "
            "Lower its `num_clusters`."
        )
    if algorithm == "LINE" and (np.bincount(train.indices) == n_users).any():
        raise InputError(  # RecBole would go on drawing for ever
            "An item is in every user's training rows, so LINE can draw no negative user for it. "
            "Remove that item from the dataset, or leave LINE out of `models`."
        )
    if algorithm in ("FISM", "NAIS") and model.alpha and not np.diff(train.indptr).all():
        raise InputError(
            f"With an `alpha` above 0, {algorithm} divides by a user's number of training rows, "
            "and some users have none. Set `alpha` to 0, or the dataset's `drop_cold_users: true`."
        )


@contextmanager
def explained(algorithm: str) -> Iterator[None]:
    """RecBole meets a bad hyperparameter with a bare assertion, or with an error from torch."""
    try:
        yield
    except (AssertionError, LookupError, OSError, RuntimeError, TypeError, ValueError) as error:
        cause = ": ".join(filter(None, [type(error).__name__, str(error).partition("\n")[0]]))
        if isinstance(error, InputError) or any(x in cause.lower() for x in _OF_THE_MACHINE):
            raise
        raise InputError(
            f"RecBole's {algorithm} cannot run with its hyperparameters on these data ({cause}). "
            "Check them against RecBole's manual and the limits in docs/models.md."
        ) from error
