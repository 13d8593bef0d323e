"""Any RecBole general recommender, driven through its own methods in plain torch."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import torch

from itemfair._arrays import Floats
from itemfair._models.draws.in_torch import DrawingFrom
from itemfair._models.draws.source import Draws
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recbole import adapter as recbole
from itemfair._models.recbole.adapter import Batch
from itemfair._models.recbole.defaults import beyond_plain_adam, default_hyperparameters, negatives
from itemfair._models.recbole.limits import explained
from itemfair._models.recipe import Cost, Diverged, Recipe, Shape, TrainingSet
from itemfair._models.training.adam import Adam
from itemfair._models.training.batches import Batches

_LEARNERS: dict[str, Any] = {
    name.lower(): getattr(torch.optim, name)
    for name in ("Adam", "AdamW", "SGD", "Adagrad", "RMSprop")
}


class Network:
    """A model with kernels overrides `scorer`, and `backward` or `learn`, for a CPU.

    On a GPU, or with an optimiser that the kernels lack, it uses these methods and the same draws.
    """

    has_kernels = False

    def __init__(self, recipe: Recipe, data: TrainingSet, device: torch.device) -> None:
        self.recipe, self.train, self.device = recipe, data.matrix, device
        self.hyperparameters = default_hyperparameters(recipe.algorithm) | recipe.hyperparameters
        self.use_kernels = self.has_kernels and device.type == "cpu"
        self.note: str | None = None  # for the user
        if self.use_kernels and (keys := beyond_plain_adam(self.hyperparameters)):
            self.use_kernels = False
            self.note_plain_path(" and ".join(f"`{key}`" for key in keys))
        self.draws, batch_size = Draws(recipe.seed), recipe.schedule.batch_size
        with self.draws.for_weights():
            self.model = recbole.build_model(
                recipe.algorithm, self.train, recipe.hyperparameters, batch_size, device
            )
        feeding = recbole.feeding(recipe.algorithm, self.model)
        each = negatives(self.hyperparameters)
        self.batches = Batches(data, feeding, batch_size, self.draws, each)
        self.prepare()
        groups = [] if feeding == "nothing" else self.parameter_groups()
        self.optimizers = [self._optimizer(group) for group in groups]

    def note_plain_path(self, cause: str) -> None:
        self.note = (
            f"Trained in plain torch, because {self.recipe.algorithm}'s fast kernels lack {cause}. "
            "The random draws are the same, but it takes longer."
        )

    def _optimizer(self, parameters: list[torch.nn.Parameter]) -> Any:
        values = self.hyperparameters
        if self.use_kernels:
            return Adam(parameters, values["learning_rate"])
        options = {"lr": values["learning_rate"], "weight_decay": values["weight_decay"]}
        if values["learner"] == "adam":
            options["fused"] = self.has_kernels
        return _LEARNERS[values["learner"]](parameters, **options)

    def prepare(self) -> None:
        """Rearrange the model's parameters, before the optimisers see them."""

    def parameter_groups(self) -> list[list[torch.nn.Parameter]]:
        return [list(self.model.parameters())]

    def backward(self, batch: Batch, **arguments: Any) -> float:
        """Set the parameters' gradients, and return the loss."""
        self.model.zero_grad()
        on_device = {name: ids.to(self.device) for name, ids in batch.items()}
        with DrawingFrom(self.draws) if self.has_kernels else explained(self.recipe.algorithm):
            loss = recbole.batch_loss(self.model, on_device, **arguments)
        loss.backward()
        return loss.item()

    def train_epoch(self, epoch: int) -> float:
        return self.sweep(self.optimizers[0], epoch)

    def learn(self, batches: Iterable[Batch], optimizer: Any, **arguments: Any) -> Iterator[float]:
        """Yield each batch's loss, and then take its step."""
        for batch in batches:
            yield self.backward(batch, **arguments)
            if limit := self.hyperparameters["clip_grad_norm"]:
                torch.nn.utils.clip_grad_norm_(optimizer.param_groups[0]["params"], **limit)
            optimizer.step()

    def sweep(self, optimizer: Any, epoch: int, **arguments: Any) -> float:
        """One pass over the data. Returns the mean loss of its batches."""
        self.model.train()
        losses = []
        for loss in self.learn(self.batches.epoch(), optimizer, **arguments):
            if not math.isfinite(loss):
                raise Diverged(
                    f"The loss became NaN or infinite in epoch {epoch}. Lower the model's "
                    f"`learning_rate` (now {self.hyperparameters['learning_rate']:g})."
                )
            losses.append(loss)
        return sum(losses) / len(losses)

    def scorer(self) -> Scorer:
        """Of the weights that the model has now. Its state_dict alone decides the scores."""
        self.model.eval()
        recbole.forget_cached_scores(self.model)
        return lambda start, stop: self.as_scores(recbole.all_item_scores, self.model, start, stop)

    @staticmethod
    def as_scores(function: Any, *arguments: Any) -> Floats:
        with torch.no_grad():
            scores: Floats = function(*arguments).cpu().numpy()
        return scores if scores.dtype == np.float64 else scores.astype(np.float32, copy=False)

    def torch_dot_scorer(self, users: torch.Tensor, items: torch.Tensor) -> Scorer:
        """Scores as products of embeddings, both tables starting with the padding row."""
        return lambda start, stop: self.as_scores(
            torch.mm, users[start + 1 : stop + 1], items[1:].T
        )


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    """For a model without an estimate of its own: dense matrices, and a generous time."""
    cells = shape.users * shape.items
    return Cost((5000 * cells + 5e6 * shape.rows) / 80e9, 40 * shape.items**2 + 8 * cells + 1e9)
