"""Threads, memory and runtime for each job, from its model and the size of its dataset."""

import math
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from itemfair._datasets.places import local_bytes
from itemfair._files.writing.atomic import read_json
from itemfair._models.recipe import Cost, Shape
from itemfair._models.registry import cost
from itemfair._workflow.plan.probe import has_usable_gpu
from itemfair._workflow.plan.study import Study

FIRST = 10**12  # a priority above any model's
EARLY = 1  # below any model's, for the longer of the other jobs
_SAFETY = 3  # on runtime, for slower machines
_SPEED_UP = 0.75  # n threads are about n to this power times as fast as one
# An epoch's seconds from which the threads double. A shorter job would leave a second core idle
# for much of its time, while it imports and compiles.
_THREAD_STEPS = (2, 2.5, 10)
_BASE_MB, _TORCH_MB = 500, 900  # of a job without torch, and with it
_SNAKEMAKE_MB = 300  # the two Snakemake processes that a Slurm job holds
_CUDA_MB = 3000  # an allowance for CUDA's libraries and context, in the host's memory
_BYTES_A_ROW = 12
_UNKNOWN_ROWS = 100_000


def _doubled(amount: float, attempt: int) -> int:
    """Twice as much with each retry."""
    return math.ceil(amount) * int(2 ** (attempt - 1))


def books_gpu(resources: Any) -> bool:
    """Whether a job with these resources gets a card from the cluster."""
    by_name = any("gpu" in str(resources.get(key, "")) for key in ("gres", "slurm_extra"))
    return bool(resources.get("gpu") or by_name)


class Needs:
    """Snakemake calls the public methods, and fills their parameters by name."""

    def __init__(
        self,
        study: Study,
        local_cores: Callable[[], int | None],
        job_resources: Callable[[str, Any, Any, int], Any],
    ) -> None:
        """`local_cores` gives None on a cluster. That is not known yet while rules are defined.

        `job_resources` gives a job's other resources, with those that the user has set.
        """
        self.study, self._local_cores, self._job_resources = study, local_cores, job_resources

    @property
    def _is_cluster(self) -> bool:
        return self._local_cores() is None

    @property
    def _most_threads(self) -> int:
        """A job that wants every core would wait for all shorter ones, and so start last."""
        cores = self._local_cores()
        return 8 if cores is None else max(4, cores // 2)

    @cached_property
    def _uses_gpus(self) -> bool:
        if self.study.context.device == "auto":
            return not self._is_cluster and has_usable_gpu()
        return self.study.context.device != "cpu"

    def _megabytes(self, amount: float, attempt: int) -> int:
        return _doubled(amount + (_SNAKEMAKE_MB if self._is_cluster else 0), attempt)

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

    def _model_minutes(self, wildcards: Any, threads: int) -> float:
        return float(self.model_seconds(wildcards) / threads**_SPEED_UP / 60)

    def model_threads(self, wildcards: Any) -> int:
        # Never from results on disk: threads can change a network's last digits.
        seconds = self._cost(wildcards, self._expected_shape(wildcards.dataset)).seconds
        if wildcards.model in self.study.solved:
            return 1 if seconds < 10 else 4
        doublings = sum(seconds > step for step in _THREAD_STEPS)
        return min(int(2**doublings), self._most_threads)

    def model_priority(self, wildcards: Any) -> float:
        """The longest first, so that a run does not end with most cores waiting for one job."""
        return 1 + self._model_minutes(wildcards, self.model_threads(wildcards)) * 60

    def model_memory(
        self, wildcards: Any, attempt: int, input: Any = (), rulename: str = ""
    ) -> int:
        shape = self.shape(wildcards.dataset)
        base = _BASE_MB if wildcards.model in self.study.solved else _TORCH_MB
        arrays = self._cost(wildcards, shape).memory + 500 * shape.rows + 2000 * shape.users
        if self.gpus(wildcards) or (
            self._can_use_gpu(wildcards)
            and books_gpu(self._job_resources(rulename, wildcards, input, attempt))
        ):
            base += _CUDA_MB
        return self._megabytes(base + arrays / 1e6, attempt)

    def model_runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        return _doubled(10 + _SAFETY * self._model_minutes(wildcards, threads), attempt)

    def _can_use_gpu(self, wildcards: Any) -> bool:
        return wildcards.model in self.study.trained and self.study.context.device != "cpu"

    def gpus(self, wildcards: Any) -> int:
        return int(wildcards.model in self.study.trained and self._uses_gpus)

    def local_gpus(self, wildcards: Any) -> int:
        """Of this machine's cards, which the session limits. A cluster shares out its own."""
        return 0 if self._is_cluster else self.gpus(wildcards)

    def raw_memory(self, wildcards: Any, attempt: int) -> int:
        return self._megabytes(_BASE_MB + 6e-4 * self._raw_rows(wildcards.dataset), attempt)

    def memory(self, wildcards: Any, attempt: int) -> int:
        if not wildcards.get("dataset"):
            return self._megabytes(2 * _BASE_MB, attempt)
        shape = self.shape(wildcards.dataset)
        return self._megabytes(_BASE_MB + 2e-4 * shape.rows + 0.02 * shape.users, attempt)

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
