"""The training loop: early stopping on validation NDCG@10, and checkpoints to resume from."""

import logging
import random
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from scipy import sparse

from itemfair._errors import InputError
from itemfair._files.atomic import replacing
from itemfair._models.network import Network
from itemfair._models.ranking import validation_ndcg

log = logging.getLogger(__name__)


@dataclass
class Progress:
    epochs: int = 0
    best_epoch: int = 0
    valid_ndcg: float = -1.0


@dataclass(frozen=True)
class Checkpoint:
    """`key` digests all that decides the training, so a stale file is never resumed."""

    path: Path
    key: str
    seconds: float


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


def _loose_state(model: Any) -> dict[str, dict[str, Any]]:
    """Counters and tensors that models keep outside their state_dict."""
    return {
        path: {
            name: value
            for name, value in vars(module).items()
            if type(value) in (int, float) or (type(value) is torch.Tensor and not value.is_sparse)
        }
        for path, module in model.named_modules()
    }


def _save(checkpoint: Checkpoint, network: Network, progress: Progress, best: Any) -> None:
    state = {
        "key": checkpoint.key,
        "progress": asdict(progress),
        "best": best,
        "model": network.model.state_dict(),
        "loose": _loose_state(network.model),
        "optimizers": [optimizer.state_dict() for optimizer in network.optimizers],
    }
    with replacing(checkpoint.path) as temporary:
        torch.save(state, temporary)
    log.info("Saved a checkpoint after epoch %d", progress.epochs)


def _resume(checkpoint: Checkpoint, network: Network) -> tuple[Progress, dict[str, Any]]:
    for partial in checkpoint.path.parent.glob(f".{checkpoint.path.name}.*.partial"):
        partial.unlink()
    if not checkpoint.path.exists():
        return Progress(), {}
    try:
        state = torch.load(checkpoint.path, map_location=network.device, weights_only=True)
    except Exception as error:  # a damaged file fails in many ways, and all mean the same
        log.warning("Starting afresh, because %s cannot be read: %s", checkpoint.path, error)
        return Progress(), {}
    if state["key"] != checkpoint.key:
        log.info("Starting afresh, because the checkpoint is of other data, code or settings")
        return Progress(), {}
    network.model.load_state_dict(state["model"])
    for path, module in network.model.named_modules():
        vars(module).update(state["loose"][path])
    for optimizer, saved in zip(network.optimizers, state["optimizers"], strict=True):
        optimizer.load_state_dict(saved)
    log.info("Resuming after epoch %d", state["progress"]["epochs"])
    return Progress(**state["progress"]), state["best"]


def fit(
    network: Network,
    valid: sparse.csr_array,
    seed: int,
    training: Mapping[str, int],
    checkpoint: Checkpoint | None = None,
) -> Progress:
    """Train, and leave the network with the weights of its best epoch."""
    if network.batches.feeding == "nothing":
        return Progress(valid_ndcg=validation_ndcg(network.scorer(), network.train, valid))
    progress, best = _resume(checkpoint, network) if checkpoint else (Progress(), {})
    saved_at = time.monotonic()
    while (
        progress.epochs < training["max_epochs"]
        and progress.epochs - progress.best_epoch <= training["patience"]
    ):
        started = time.monotonic()
        progress.epochs += 1
        loss = network.train_epoch(progress.epochs, reseed(seed, progress.epochs))
        ndcg = validation_ndcg(network.scorer(), network.train, valid)
        if ndcg > progress.valid_ndcg:
            progress.best_epoch, progress.valid_ndcg = progress.epochs, ndcg
            for name, value in network.model.state_dict().items():
                best[name] = best[name].copy_(value) if name in best else value.clone()
        log.info(
            "Epoch %d: loss %.5f, validation NDCG@10 %.5f (best %.5f in epoch %d), %.2f s",
            *(progress.epochs, loss, ndcg, progress.valid_ndcg, progress.best_epoch),
            time.monotonic() - started,
        )
        if checkpoint and time.monotonic() - saved_at >= checkpoint.seconds:
            _save(checkpoint, network, progress, best)
            saved_at = time.monotonic()
    network.model.load_state_dict(best)
    reseed(seed, progress.epochs + 1)  # for models that draw while they rank
    return progress
