"""Threads, memory and runtime for each job, from its model and the size of its dataset."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from itemfair._datasets.places import local_bytes
from itemfair._files.writing.atomic import read_json
from itemfair._models.recipe import Cost, Shape
from itemfair._models.registry import cost
from itemfair._workflow.plan.study import Study

FIRST = 10**12  # a priority above any model's
EARLY = 1  # below any model's, for the longer of the other jobs
_SAFETY = 3  # on runtime, for slower machines
# An epoch's seconds from which the threads double. A shorter job would leave a second core idle
# for much of its time, while it imports and compiles.
_THREAD_STEPS = (2, 2.5, 10)
_TORCH_MB, _BASE_MB = 900, 500
_BYTES_A_ROW = 12
_UNKNOWN_ROWS = 100_000


def _doubled(amount: float, attempt: int) -> int:
    return math.ceil(amount) << (attempt - 1)


class Needs:
    """Snakemake calls the public methods, and fills their parameters by name."""

    def __init__(self, study: Study, cores: int | None, uses_gpus: bool) -> None:
        """`cores` is None on a cluster."""
        self.study, self._uses_gpus = study, uses_gpus
        # A job that wants every core would wait for all shorter ones, and so start last.
        self._most_threads = 8 if cores is None else max(4, cores // 2)

    def _raw_rows(self, dataset: str) -> int:
        if dataset in self.study.published_counts:
            return self.study.published_counts[dataset]["raw"][2]
        size = local_bytes(self.study.definition(dataset))
        return _UNKNOWN_ROWS if size is None else size // _BYTES_A_ROW + 1

    def _expected_shape(self, dataset: str) -> Shape:
        """As far as it is known before the split."""
        if dataset in self.study.published_counts:
            return Shape(*self.study.published_counts[dataset]["preprocessed"])
        rows = self._raw_rows(dataset)
        return Shape(4 * rows**0.5, 4 * rows**0.5, rows)

    def shape(self, dataset: str) -> Shape:
        part = Path(self.study.results, dataset, "parts/split.json")
        if not part.is_file():
            return self._expected_shape(dataset)
        counts = read_json(part)["datasets"][-1]
        return Shape(counts["users"], counts["items"], counts["interactions"])

    def _cost(self, wildcards: Any, shape: Shape) -> Cost:
        study, dataset, model = self.study, wildcards.dataset, wildcards.model
        if wildcards.get("point"):
            points = [study.points(dataset, model)[wildcards.point]]
        elif study.is_searched(model):
            points = list(study.points(dataset, model).values())
        else:
            points = [study.hyperparameters(dataset, model)]
        algorithm, batch = study.model(model)["algorithm"], study.config["training"]["batch_size"]
        costs = [cost(algorithm, point, shape, batch) for point in points]
        return Cost(max(each.seconds for each in costs), max(each.memory for each in costs))

    def model_seconds(self, wildcards: Any) -> float:
        """On one core, if training never stops early."""
        study, dataset, model = self.study, wildcards.dataset, wildcards.model
        passes: int = study.config["training"]["max_epochs"]
        if model in study.solved:
            passes = len(study.points(dataset, model)) if study.is_searched(model) else 1
        return passes * self._cost(wildcards, self.shape(dataset)).seconds

    def model_threads(self, wildcards: Any) -> int:
        # Never from results on disk: threads can change a network's last digits.
        seconds = self._cost(wildcards, self._expected_shape(wildcards.dataset)).seconds
        if wildcards.model in self.study.solved:
            return 1 if seconds < 10 else 4
        return min(1 << sum(seconds > step for step in _THREAD_STEPS), self._most_threads)

    def model_priority(self, wildcards: Any) -> float:
        """The longest first, so that a run does not end with most cores waiting for one job."""
        return float(1 + self.model_seconds(wildcards) / self.model_threads(wildcards) ** 0.75)

    def model_memory(self, wildcards: Any, attempt: int) -> int:
        shape = self.shape(wildcards.dataset)
        base = _BASE_MB if wildcards.model in self.study.solved else _TORCH_MB
        arrays = self._cost(wildcards, shape).memory + 500 * shape.rows + 2000 * shape.users
        return _doubled(base + arrays / 1e6, attempt)

    def model_runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        return _doubled(10 + _SAFETY * self.model_seconds(wildcards) / threads**0.75 / 60, attempt)

    def gpus(self, wildcards: Any) -> int:
        return int(self._uses_gpus and wildcards.model in self.study.trained)

    def raw_memory(self, wildcards: Any, attempt: int) -> int:
        return _doubled(_BASE_MB + 6e-4 * self._raw_rows(wildcards.dataset), attempt)

    def memory(self, wildcards: Any, attempt: int) -> int:
        if not wildcards.get("dataset"):
            return _doubled(2 * _BASE_MB, attempt)
        shape = self.shape(wildcards.dataset)
        return _doubled(_BASE_MB + 2e-4 * shape.rows + 0.02 * shape.users, attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return _doubled(15, attempt)

    def permutation_runtime(self, wildcards: Any, attempt: int) -> int:
        shape, runs = self.shape(wildcards.dataset), len(self.study.models[wildcards.dataset])
        tests = math.comb(runs, 2) * self.study.config["permutations"]
        seconds = tests * (3e-4 + 5e-8 * (shape.users + shape.items))
        return _doubled(10 + _SAFETY * seconds / 60, attempt)

    def flow_runtime(self, flows: Callable[[Any], int]) -> Callable[[Any, int], int]:
        """For a job that solves so many min-cost flows. Their time outgrows the data a little."""

        def minutes(wildcards: Any, attempt: int) -> int:
            shape = self.shape(wildcards.dataset)
            seconds = 1e-7 * (shape.rows + 5 * self.study.k * shape.users) ** 1.25
            return _doubled(15 + _SAFETY * flows(wildcards) * seconds / 60, attempt)

        return minutes
