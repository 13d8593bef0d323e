"""The training loop, which stops early on validation NDCG@10."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name

import numpy as np
import torch
from scipy import sparse

from itemfair._arrays import Ints
from itemfair._errors import InputError
from itemfair._models.ranking.top_k import Scorer, validation_ndcg
from itemfair._models.recipe import Checkpoint, Recipe, TrainingSet
from itemfair._models.registry import implementation
from itemfair._models.stopping import best_epoch, should_stop
from itemfair._models.training.checkpoints import Progress, resume, save
from itemfair._models.training.devices import choose_device
from itemfair._models.training.network import Network

Observer = Callable[[Scorer], Ints]
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Trained:
    """The best epoch's scorer. `curve` and `observed` have an entry for each epoch."""

    scorer: Scorer
    valid_ndcg: float
    curve: list[float] = field(default_factory=list)
    observed: list[Ints] = field(default_factory=list)
    device_note: str | None = None

    @property
    def epochs(self) -> int:
        return len(self.curve)

    @property
    def best_epoch(self) -> int:
        return best_epoch(self.curve)


def train_network(
    recipe: Recipe,
    data: TrainingSet,
    valid: sparse.csr_array,
    device: str,
    checkpoint: Checkpoint | None = None,
    observe: Observer | None = None,
) -> Trained:
    """Build and train a RecBole model. The caller deletes the checkpoint once it is done."""
    chosen, note = choose_device(device)
    log.info("Training on %s with %d threads", chosen, torch.get_num_threads())
    try:
        network = resolve_name(implementation(recipe.algorithm))(recipe, data, chosen)
        return replace(fit(network, valid, checkpoint, observe), device_note=note)
    except ModuleNotFoundError as error:
        package = {"faiss": "faiss-cpu"}.get(error.name or "", error.name)
        raise InputError(
            f"{recipe.algorithm} needs another package: pip install {package}"
        ) from None


def fit(
    network: Network,
    valid: sparse.csr_array,
    checkpoint: Checkpoint | None = None,
    observe: Observer | None = None,
) -> Trained:
    """Train, and leave the network with the weights of its best epoch."""
    if network.batches.feeding == "nothing":
        ndcg = validation_ndcg(network.scorer(), network.train, valid)
        return Trained(network.scorer(), ndcg)
    if not (network.train.nnz and valid.nnz):
        raise InputError(
            "A network needs training rows, and validation rows to choose its epoch by. "
            "Give the dataset both, or leave the networks out of `models`."
        )
    progress = resume(checkpoint, network, observe is not None) if checkpoint else Progress()
    saved_at = time.monotonic()
    while not should_stop(progress.curve, network.recipe.schedule):
        _run_epoch(network, valid, progress, observe)
        if checkpoint and time.monotonic() - saved_at >= checkpoint.seconds:
            save(checkpoint, network, progress)
            saved_at = time.monotonic()
    network.model.load_state_dict(progress.best)
    observed = [entry.numpy() for entry in progress.observed] if observe else []
    return Trained(network.scorer(), max(progress.curve), progress.curve, observed)


def _run_epoch(
    network: Network, valid: sparse.csr_array, progress: Progress, observe: Observer | None
) -> None:
    curve, best = progress.curve, progress.best
    started, epoch = time.monotonic(), len(curve) + 1
    loss = network.train_epoch(epoch)
    scorer = network.scorer()
    ndcg = validation_ndcg(scorer, network.train, valid)
    decimals = network.recipe.schedule.validation_decimals
    curve.append(ndcg if decimals is None else round(ndcg, decimals))
    if best_epoch(curve) == epoch:
        for name, value in network.model.state_dict().items():
            best[name] = best[name].copy_(value) if name in best else value.clone()
    if observe:
        with network.draws.undone():  # some of RecBole's models draw while they rank
            progress.observed.append(torch.from_numpy(np.array(observe(scorer))))
    log.info(
        "Epoch %d: loss %.5f, validation NDCG@10 %.6f (best %.5f in epoch %d), %.2f s",
        *(epoch, loss, curve[-1], max(curve), best_epoch(curve)),
        time.monotonic() - started,
    )
