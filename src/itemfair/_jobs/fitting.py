"""Training a network for a job, with a checkpoint beside the job's output."""

import hashlib
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import torch

from itemfair._datasets.stored import Split
from itemfair._errors import InputError
from itemfair._files.atomic import sha256
from itemfair._jobs.job import Job
from itemfair._models.network import Network
from itemfair._models.training import Checkpoint, choose_device, fit, reseed

log = logging.getLogger(__name__)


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
    reseed(job["seed"], 0)
    try:
        network = resolve_name(job["implementation"])(
            job["algorithm"],
            split.matrix("train"),
            hyperparameters,
            job["training"]["batch_size"],
            device,
        )
        progress = fit(network, split.matrix("valid"), job["seed"], job["training"], checkpoint)
    except ModuleNotFoundError as error:
        package = {"faiss": "faiss-cpu"}.get(error.name or "", error.name)
        raise InputError(
            f"{job['algorithm']} needs another package: pip install {package}"
        ) from None
    yield network, asdict(progress) | {"seed": job["seed"]}
    checkpoint.path.unlink(missing_ok=True)
