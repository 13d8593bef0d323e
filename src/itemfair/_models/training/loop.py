"""The training loop, which stops early on validation NDCG@10."""

import logging
import random
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

import numpy as np
import torch
from scipy import sparse

from itemfair._arrays import Ints
from itemfair._errors import InputError
from itemfair._models.ranking.top_k import Scorer, validation_ndcg
from itemfair._models.recipe import Checkpoint, Schedule
from itemfair._models.registry import implementation
from itemfair._models.training.checkpoints import Progress, resume, save
from itemfair._models.training.network import Network

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Trained:
    """The best epoch's scorer. `curve` and `observed` have an entry for each epoch."""

    scorer: Scorer
    epochs: int
    best_epoch: int
    valid_ndcg: float
    curve: list[float]
    observed: list[Ints]


def choose_device(name: str) -> torch.device:
    if name == "auto":
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    if name.startswith("cuda") and not torch.cuda.is_available():
        raise InputError(f"`device` is {name}, but torch finds no GPU. Set it to auto or cpu.")
    return torch.device(name)


def reseed(seed: int, epoch: int) -> np.random.Generator:
    """Seed every generator from (seed, epoch), so that a checkpoint needs none of their states."""
    sequence = np.random.SeedSequence([seed, epoch])
    state = int(sequence.generate_state(1)[0])
    random.seed(state)
    np.random.seed(state)
    torch.manual_seed(state)
    return np.random.Generator(np.random.SFC64(sequence))


def train_network(
    algorithm: str,
    train: sparse.csr_array,
    valid: sparse.csr_array,
    hyperparameters: Mapping[str, Any],
    seed: int,
    schedule: Schedule,
    device: str,
    checkpoint: Checkpoint | None = None,
    observe: Callable[[Scorer], Ints] | None = None,
) -> Trained:
    """Build and train a RecBole model. The caller deletes the checkpoint once it is done."""
    chosen = choose_device(device)
    log.info("Training on %s with %d threads: %s", chosen, torch.get_num_threads(), hyperparameters)
    try:
        kind = resolve_name(implementation(algorithm))
        reseed(seed, 0)
        network = kind(algorithm, train, hyperparameters, schedule.batch_size, chosen)
        return fit(network, valid, seed, schedule, checkpoint, observe)
    except ModuleNotFoundError as error:
        package = {"faiss": "faiss-cpu"}.get(error.name or "", error.name)
        raise InputError(f"{algorithm} needs another package: pip install {package}") from None


def fit(
    network: Network,
    valid: sparse.csr_array,
    seed: int,
    schedule: Schedule,
    checkpoint: Checkpoint | None = None,
    observe: Callable[[Scorer], Ints] | None = None,
) -> Trained:
    """Train, and leave the network with the weights of its best epoch."""
    if network.batches.feeding == "nothing":
        ndcg = validation_ndcg(network.scorer(), network.train, valid)
        return Trained(network.scorer(), 0, 0, ndcg, [], [])
    if not (network.train.nnz and valid.nnz):
        raise InputError(
            "A network needs training rows, and validation rows to choose its epoch by. "
            "Give the dataset both, or leave the networks out of `models`."
        )
    progress = resume(checkpoint, network, observe is not None) if checkpoint else Progress()
    curve, best, saved_at = progress.curve, progress.best, time.monotonic()
    while (
        progress.epochs < schedule.max_epochs
        and progress.epochs - progress.best_epoch <= schedule.patience
    ):
        started, epoch = time.monotonic(), progress.epochs + 1
        loss = network.train_epoch(epoch, reseed(seed, epoch))
        scorer = network.scorer()
        curve.append(validation_ndcg(scorer, network.train, valid))
        if progress.best_epoch == epoch:
            for name, value in network.model.state_dict().items():
                best[name] = best[name].copy_(value) if name in best else value.clone()
        if observe:
            progress.observed.append(torch.from_numpy(np.array(observe(scorer))))
        log.info(
            "Epoch %d: loss %.5f, validation NDCG@10 %.5f (best %.5f in epoch %d), %.2f s",
            *(epoch, loss, curve[-1], max(curve), progress.best_epoch),
            time.monotonic() - started,
        )
        if checkpoint and time.monotonic() - saved_at >= checkpoint.seconds:
            save(checkpoint, network, progress)
            saved_at = time.monotonic()
    network.model.load_state_dict(best)
    reseed(seed, progress.epochs + 1)  # for models that draw while they rank
    observed = [entry.numpy() for entry in progress.observed] if observe else []
    return Trained(
        network.scorer(), progress.epochs, progress.best_epoch, max(curve), curve, observed
    )
