"""The one place that knows RecBole's quirks.

Its Config is never built: that reads sys.argv, overwrites CUDA_VISIBLE_DEVICES and needs NumPy 1.
Its ids start at 1, after a padding id.
"""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from typing import Any, Literal

import numpy as np
import torch
from recbole.data.dataset import Dataset
from recbole.data.interaction import Interaction
from recbole.utils import FeatureSource, FeatureType, InputType, ModelType
from scipy import sparse

from itemfair._models.recbole import limits
from itemfair._models.recbole.defaults import AUTOENCODERS, default_hyperparameters, model_file

USER, ITEM, NEGATIVE, LABEL = "user_id", "item_id", "neg_item_id", "label"
Batch = Mapping[str, torch.Tensor]
_PAIRS_AT_ONCE = 8192

warnings.filterwarnings("ignore", message=r"torch\.sparse\.SparseTensor|Sparse invariant checks")


class _Config(dict[str, Any]):
    """As RecBole's own, it has None for any key that it lacks, and gives keys as attributes."""

    def __missing__(self, key: str) -> None:
        return None

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(key)
        return self[key]


class _Interactions(Dataset):
    """RecBole's dataset, filled from a matrix rather than from files."""

    def __init__(self, config: Mapping[str, Any], train: sparse.csr_array) -> None:
        self.config, self.logger = config, logging.getLogger("recbole")
        self.logger.setLevel(logging.ERROR)
        self._get_preset()
        self._get_field_from_config()
        user, item = (torch.from_numpy(ids.astype(np.int64) + 1) for ids in train.nonzero())
        self.inter_feat = Interaction({USER: user, ITEM: item})
        for field, size in zip((USER, ITEM), train.shape, strict=True):
            self.field2type[field] = FeatureType.TOKEN
            self.field2source[field] = FeatureSource.INTERACTION
            self.field2id_token[field] = np.arange(size + 1)

    def _history_matrix(self, *arguments: Any, **options: Any) -> Any:
        """RecBole 1.2 shuffles here. The paper's 1.0.1 did not, so it must not move the weights."""
        with torch.random.fork_rng(devices=[]):
            return super()._history_matrix(*arguments, **options)


@contextmanager
def old_scipy() -> Iterator[None]:
    """Lend SciPy the two members that RecBole's models use and that it has since dropped."""
    matrices: Any = sparse.dok_matrix
    matrices._update = lambda self, entries: self._dict.update(entries)
    sparse.spmatrix.A = property(lambda self: self.toarray())
    try:
        yield
    finally:
        del matrices._update, sparse.spmatrix.A


@cache
def _model_class(algorithm: str) -> Any:
    """From its file, because its package imports every other model, and scikit-learn with them."""
    path = model_file(algorithm)
    spec: Any = spec_from_file_location(f"recbole.model.general_recommender.{path.stem}", path)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, algorithm)


def build_model(
    algorithm: str,
    train: sparse.csr_array,
    hyperparameters: Mapping[str, Any],
    batch_size: int,
    device: torch.device,
) -> Any:
    config = _Config(
        USER_ID_FIELD=USER,
        ITEM_ID_FIELD=ITEM,
        LABEL_FIELD=LABEL,
        NEG_PREFIX="neg_",
        data_path=".",
        numerical_features=[],
        train_batch_size=batch_size,
        seed=torch.initial_seed() % 2**32,
        device=device,
    )
    config.update(default_hyperparameters(algorithm) | dict(hyperparameters))
    with old_scipy(), limits.explained(algorithm):
        model = _model_class(algorithm)(config, _Interactions(config, train)).to(device)
    limits.fit_to_data(algorithm, model, train)
    return model


def feeding(algorithm: str, model: Any) -> Literal["nothing", "users", "pairs", "labels"]:
    if model.type == ModelType.TRADITIONAL:
        return "nothing"
    if algorithm in AUTOENCODERS:
        return "users"
    return "pairs" if model.input_type == InputType.PAIRWISE else "labels"


def batch_loss(
    model: Any, batch: Batch, terms: int | None = None, **arguments: Any
) -> torch.Tensor:
    """The loss. Of one that comes in several terms, the sum of the first `terms`."""
    loss = model.calculate_loss(Interaction(dict(batch)), **arguments)
    parts = loss[:terms] if isinstance(loss, tuple) else [loss]
    total: torch.Tensor = torch.stack([term.sum() for term in parts]).sum()
    return total


def forget_cached_scores(model: Any) -> None:
    """Some models keep the embeddings that they ranked with, which other weights make stale.

    RecBole lists these as a model's other parameters. Without epochs, that list has the weights.
    """
    if model.type != ModelType.TRADITIONAL:
        for name in model.other_parameter():
            setattr(model, name, None)


def all_item_scores(model: Any, start: int, stop: int) -> torch.Tensor:
    users = torch.arange(start + 1, stop + 1, device=model.device)
    try:
        scores = model.full_sort_predict(Interaction({USER: users}))
    except NotImplementedError:
        items = torch.arange(model.n_items, device=model.device)
        scores = torch.cat(
            [
                model.predict(Interaction({USER: pairs[:, 0], ITEM: pairs[:, 1]})).reshape(-1)
                for pairs in torch.cartesian_prod(users, items).split(_PAIRS_AT_ONCE)
            ]
        )
    without_padding: torch.Tensor = scores.reshape(stop - start, -1)[:, 1:]
    return without_padding
