"""Saving a training between epochs, and resuming it."""

import io
import logging
import zipfile
from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np
import torch

from itemfair._files.writing.atomic import replacing
from itemfair._models.recipe import Checkpoint
from itemfair._models.training.network import Network

_HEADER = 8  # bytes
log = logging.getLogger(__name__)


@dataclass
class Progress:
    """Each epoch's validation NDCG and observation, and the best epoch's weights."""

    curve: list[float] = field(default_factory=list)
    observed: list[torch.Tensor] = field(default_factory=list)
    best: dict[str, torch.Tensor] = field(default_factory=dict)


def _is_state(value: Any) -> bool:
    if type(value) is np.ndarray:
        return bool(np.issubdtype(value.dtype, np.number))
    return type(value) in (int, float) or (type(value) is torch.Tensor and not value.is_sparse)


def _loose_state(model: Any) -> dict[str, dict[str, Any]]:
    """Counters, arrays and tensors that models keep outside their state_dict."""
    return {
        path: {
            name: torch.from_numpy(value) if type(value) is np.ndarray else value
            for name, value in vars(module).items()
            if _is_state(value)
        }
        for path, module in model.named_modules()
    }


def _placed_like(saved: Any, fresh: Any, device: torch.device) -> Any:
    """A model keeps some of its loose state on the CPU, whichever device it trains on."""
    if not isinstance(saved, torch.Tensor):
        return saved
    if isinstance(fresh, np.ndarray):
        return saved.numpy()
    return saved.to(fresh.device if isinstance(fresh, torch.Tensor) else device)


def save(checkpoint: Checkpoint, network: Network, progress: Progress) -> None:
    """The first archive's size, and then two archives.

    The first holds what resuming copies into the model. It is freed before the rest is read.
    """
    current = {
        "key": checkpoint.key,
        "curve": progress.curve,
        "observed": progress.observed,
        "model": network.model.state_dict(),
        "loose": _loose_state(network.model),
        "uses_kernels": network.use_kernels,
        "draws": network.draws.state(),
        "order": torch.from_numpy(network.batches.order),
    }
    optimizers = [optimizer.state_dict() for optimizer in network.optimizers]
    with replacing(checkpoint.path) as temporary, temporary.open("wb") as file:
        file.seek(_HEADER)
        torch.save(current, file)
        size = file.tell() - _HEADER
        torch.save({"best": progress.best, "optimizers": optimizers}, file)
        file.seek(0)
        file.write(size.to_bytes(_HEADER))
    log.info("Saved a checkpoint after epoch %d", len(progress.curve))


def _verify(file: BinaryIO) -> None:
    """Of the file's last archive. torch writes checksums, but reads none."""
    start = file.tell()
    with zipfile.ZipFile(file) as archive:
        if min(member.header_offset for member in archive.infolist()) != start:
            raise ValueError("a part of it is missing")
        if damaged := archive.testzip():
            raise ValueError(f"{damaged} fails its checksum")
    file.seek(start)


def _load(file: BinaryIO) -> Any:
    return torch.load(file, map_location="cpu", weights_only=True)


def _restore_model(file: BinaryIO, key: str, network: Network, observing: bool) -> Progress | None:
    """From the first archive, if the whole file is sound and of this training."""
    try:
        first = io.BytesIO(file.read(int.from_bytes(file.read(_HEADER))))
        _verify(first)
        _verify(file)
        state = _load(first)
    except Exception as error:  # a damaged file fails in many ways, and all mean the same
        log.warning("Starting afresh, because %s cannot be read: %s", file.name, error)
        return None
    if state["key"] != key or (observing and len(state["observed"]) != len(state["curve"])):
        log.info("Starting afresh, because the checkpoint is of other data, code or settings")
        return None
    if state["uses_kernels"] != network.use_kernels:  # they lay out the weights in their own way
        log.warning("Starting afresh, because the checkpoint is from another kind of device")
        return None
    network.draws.restore(state["draws"])
    network.batches.order = state["order"].numpy()
    network.model.load_state_dict(state["model"])
    for path, module in network.model.named_modules():
        for name, value in state["loose"][path].items():
            vars(module)[name] = _placed_like(value, vars(module).get(name), network.device)
    return Progress(state["curve"], state["observed"])


def resume(checkpoint: Checkpoint, network: Network, observing: bool) -> Progress:
    for partial in checkpoint.path.parent.glob(f".{checkpoint.path.name}.*.partial"):
        partial.unlink(missing_ok=True)
    if not checkpoint.path.exists():
        return Progress()
    with checkpoint.path.open("rb") as file:
        progress = _restore_model(file, checkpoint.key, network, observing)
        if progress is None:
            return Progress()
        state = _load(file)
    progress.best = state["best"]
    for optimizer, saved in zip(network.optimizers, state["optimizers"], strict=True):
        optimizer.load_state_dict(saved)
    log.info("Resuming after epoch %d", len(progress.curve))
    return progress
