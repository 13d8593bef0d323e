"""The training loop, which stops early on validation NDCG@10."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import torch
from scipy import sparse

from itemfair._arrays import Ints
from itemfair._errors import InputError
from itemfair._models.ranking.top_k import Scorer, validation_ndcg
from itemfair._models.recipe import Checkpoint, Recipe, Rivalry, TrainingSet
from itemfair._models.registry import implementation
from itemfair._models.stopping import Course
from itemfair._models.training import rivals
from itemfair._models.training.checkpoints import Progress, resume, save
from itemfair._models.training.devices import choose_device
from itemfair._models.training.network import Network

Observer = Callable[[Scorer], Ints]
_PACKAGES = {"faiss": "faiss-cpu", "community": "python-louvain"}  # by the module that they hold
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Watch:
    """How to record the rival epochs. The caller deletes `folder` once it is done."""

    rivalry: Rivalry
    folder: Path
    observe: Observer


@dataclass(frozen=True)
class Trained:
    """The kept epoch's scorer."""

    scorer: Scorer
    valid_ndcg: float
    epochs: int = 0  # of the ordinary training
    best_epoch: int = 0
    validated: list[float] = field(default_factory=list)  # unrounded, of every epoch that was run
    observed: list[Ints] = field(default_factory=list)  # of each ordinary epoch
    rivals: dict[int, Ints] = field(default_factory=dict)  # what was observed, by epoch
    rival_cap: int = 0
    device_note: str | None = None


def train_network(
    recipe: Recipe,
    data: TrainingSet,
    valid: sparse.csr_array,
    device: str,
    checkpoint: Checkpoint | None = None,
    observe: Observer | None = None,
    watch: Watch | None = None,
) -> Trained:
    """Build and train a RecBole model. The caller deletes the checkpoint once it is done."""
    chosen, note = choose_device(device)
    log.info("Training on %s with %d threads", chosen, torch.get_num_threads())
    try:
        network = resolve_name(implementation(recipe.algorithm))(recipe, data, chosen)
        note = " ".join(filter(None, [note, network.note])) or None
        return replace(fit(network, valid, checkpoint, observe, watch), device_note=note)
    except ModuleNotFoundError as error:
        package = _PACKAGES.get(error.name or "", error.name)
        raise InputError(
            f"{recipe.algorithm} needs another package: pip install {package}"
        ) from None


def fit(
    network: Network,
    valid: sparse.csr_array,
    checkpoint: Checkpoint | None = None,
    observe: Observer | None = None,
    watch: Watch | None = None,
) -> Trained:
    """Train, and leave the network with the weights of its best epoch."""
    if network.batches.feeding == "nothing":
        ndcg = validation_ndcg(network.scorer(), network.train, valid)
        return Trained(network.scorer(), ndcg)
    if not network.train.nnz:
        raise InputError(
            "A network needs training rows. Give the dataset some, or leave the networks out of "
            "`models`."
        )
    progress = resume(checkpoint, network, observe is not None) if checkpoint else Progress()
    training, saved_at = _Training(network, valid, progress, observe, watch), time.monotonic()
    while not training.course.has_ended:
        training.run_epoch()
        if checkpoint and time.monotonic() - saved_at >= checkpoint.seconds:
            save(checkpoint, network, progress)
            saved_at = time.monotonic()
    return training.result()


@dataclass
class _Training:
    network: Network
    valid: sparse.csr_array
    progress: Progress
    observe: Observer | None
    watch: Watch | None

    def __post_init__(self) -> None:
        self.cap = rivals.cap_for(self.network.model.state_dict()) if self.watch else 0
        self.course = self._course()

    def _course(self) -> Course:
        rivalry = self.watch.rivalry if self.watch else Rivalry()
        return Course(self.progress.curve, self.network.recipe.schedule, rivalry)

    def run_epoch(self) -> None:
        network, progress, best = self.network, self.progress, self.progress.best
        started, epoch, was_kept = time.monotonic(), len(progress.curve) + 1, self.course.kept
        loss = network.train_epoch(epoch)
        scorer = network.scorer()
        progress.curve.append(validation_ndcg(scorer, network.train, self.valid))
        course = self.course = self._course()
        weights, is_kept = network.model.state_dict(), course.kept == epoch
        if self.watch:
            newest = {was_kept: best} if is_kept else {epoch: weights}
            rivals.keep_only(self.watch.folder, course.shortlist(self.cap), newest)
        for name, value in weights.items() if is_kept else ():
            best[name] = best[name].copy_(value) if name in best else value.clone()
        if self.observe and epoch == len(course.curve):
            with network.draws.undone():  # some of RecBole's models draw while they rank
                progress.observed.append(torch.from_numpy(np.array(self.observe(scorer))))
        log.info(
            "Epoch %d: loss %.5f, validation NDCG@10 %.6f (best %.5f in epoch %d), %.2f s",
            *(epoch, loss, course.scores[-1], course.scores[course.kept - 1], course.kept),
            time.monotonic() - started,
        )

    def _observe_rivals(self, watch: Watch) -> dict[int, Ints]:
        observed = {}
        for epoch, weights in rivals.stored(watch.folder, self.course.shortlist(self.cap)):
            self.network.model.load_state_dict(weights)
            with self.network.draws.undone():
                observed[epoch] = watch.observe(self.network.scorer())
        return observed

    def result(self) -> Trained:
        course, progress = self.course, self.progress
        of_rivals = self._observe_rivals(self.watch) if self.watch else {}
        self.network.model.load_state_dict(progress.best)
        return Trained(
            self.network.scorer(),
            valid_ndcg=course.scores[course.kept - 1],
            epochs=len(course.curve),
            best_epoch=course.kept,
            validated=progress.curve,
            observed=[entry.numpy() for entry in progress.observed] if self.observe else [],
            rivals=of_rivals,
            rival_cap=self.cap,
        )
