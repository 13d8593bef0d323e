"""Training a network for a job, with a checkpoint beside the job's output."""

import hashlib
import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

import torch
from numba.core import event

from itemfair._datasets.stored import Split
from itemfair._errors import InputError
from itemfair._files.atomic import sha256
from itemfair._jobs.job import Job
from itemfair._models.network import Network
from itemfair._models.training import Checkpoint, choose_device, fit, reseed

_RESTARTED = "ITEMFAIR_RESTARTED"
log = logging.getLogger(__name__)


def _restart_if_kernels_compile(network: Network) -> None:
    """Freshly compiled kernels round differently from cached ones, so train on the cached."""
    random = reseed(0, 0)
    with event.install_recorder("numba:compile") as compilations:
        network.backward(next(network.batches.epoch(random)), random)
        network.scorer()(0, 1)
    if compilations.buffer and _RESTARTED not in os.environ:
        os.execve(
            sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {_RESTARTED: "1"}
        )


@contextmanager
def trained(
    job: Job, split: Split, hyperparameters: dict[str, Any], output: Path
) -> Iterator[tuple[Network, dict[str, Any]]]:
    """Yield the network and its record. The checkpoint goes once the block has stored them."""
    device = choose_device(job.context["device"])
    log.info("Training on %s with %d threads: %s", device, torch.get_num_threads(), hyperparameters)
    inputs = [job.settings, hyperparameters, [sha256(path) for path in job.paths["split"]]]
    key = hashlib.sha256(json.dumps(inputs).encode()).hexdigest()
    checkpoint = Checkpoint(
        output.with_suffix(".checkpoint"), key, job.context["checkpoint_seconds"]
    )
    kind, batch_size = resolve_name(job["implementation"]), job["training"]["batch_size"]

    def build() -> Network:
        reseed(job["seed"], 0)
        train = split.matrix("train")
        return cast(Network, kind(job["algorithm"], train, hyperparameters, batch_size, device))

    try:
        if kind.fused_adam and device.type == "cpu":
            _restart_if_kernels_compile(build())
        network = build()
        progress = fit(network, split.matrix("valid"), job["seed"], job["training"], checkpoint)
    except ModuleNotFoundError as error:
        package = {"faiss": "faiss-cpu"}.get(error.name or "", error.name)
        raise InputError(
            f"{job['algorithm']} needs another package: pip install {package}"
        ) from None
    yield network, asdict(progress) | {"seed": job["seed"]}
    checkpoint.path.unlink(missing_ok=True)
