"""A study: what it runs, which files that makes, and the settings that each job depends on."""

import csv
import itertools
import json
import os
import shutil
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from itemfair._datasets.places import fingerprint
from itemfair._files.atomic import sha256
from itemfair._jobs.job import CONTEXT
from itemfair._models.registry import SOLVERS, implementation
from itemfair._study import outputs
from itemfair._study.code import SOURCE, code_digest, digest
from itemfair._study.config import Config, checked
from itemfair._study.outputs import WINDOW_MODEL, file_name

# Deep enough for the usual cut-offs, so that changing k among them retrains nothing.
DEPTH = 25
PUBLISHED_K = 10
# These say where and how jobs run, not what they compute. Changing them reruns nothing.
_CONTEXT_KEYS = ("mirror", "offline", "device", "checkpoint_seconds")
_SOURCE_KEYS = ("path", "url", "sha256", "member", "atomic", "packaged")
_MEASURE_KEYS = ("gamma", "alpha", "beta", "log_base")


def _content(path: str) -> str | None:
    """Users' files count by their digest. The job itself reports a file that is missing."""
    place = Path(path).expanduser()
    files = sorted(place.rglob("*")) if place.is_dir() else [place]
    return ",".join(sha256(file) for file in files if file.is_file()) or None


class Study:
    """Methods named *_job give a rule its one param. They take a model by its file name."""

    def __init__(self, config: Mapping[str, Any], root: Path) -> None:
        self.root = root
        self.config = checked(config, root / "workflow/schemas/config.schema.yaml")
        self.results, self.reports = (
            f"{top}/{self.config['name']}" for top in ("results", "reports")
        )
        self.datasets: list[str] = self.config["datasets"]
        self.seeds: list[int] = self.config["seeds"]
        self.has_latex = shutil.which("pdflatex") is not None

        models, external = self.config["models"], self.config["external_runs"]
        self.names = {file_name(name): name for name in [*models, *external]}
        self.external = [file_name(name) for name in external]
        self.solved = [m for m in map(file_name, models) if self.model(m)["algorithm"] in SOLVERS]
        self.trained = [m for m in map(file_name, models) if m not in self.solved]
        self.models = {
            dataset: [*models, *(name for name in external if dataset in external[name])]
            for dataset in self.datasets
        }
        self.points = cache(self._points)
        self.published_scores = os.path.relpath(root / "data/published/scores.csv")
        self.published_counts: dict[str, dict[str, list[int]]] = {}
        for row in self._published("datasets"):
            counts = [int(row[column]) for column in ("users", "items", "interactions")]
            self.published_counts.setdefault(row["dataset"], {})[row["stage"]] = counts
        scored = {row["dataset"] for row in self._published("scores") if row["model"] in models}
        self.published = [
            d for d in self.datasets if d in scored and self.config["k"] == PUBLISHED_K
        ]
        self.grids = {
            name: grid for name in models if (grid := self.model(file_name(name)).get("grid"))
        }
        self.figures = outputs.figures(self.models, self.published)
        self._tables = outputs.latex_tables(
            self.datasets, self.published, len(self.seeds) > 1, bool(self.grids)
        )
        self.latex_tables = [outputs.table_name(*table) for table in self._tables]

    def _published(self, table: str) -> list[dict[str, str]]:
        with (self.root / f"data/published/{table}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def export_context(self) -> None:
        """Hand the jobs this interpreter, this source tree, and the settings that are no params."""
        os.environ[CONTEXT] = json.dumps({key: self.config[key] for key in _CONTEXT_KEYS})
        for variable, first in (("PATH", Path(sys.executable).parent), ("PYTHONPATH", SOURCE)):
            os.environ[variable] = os.pathsep.join(filter(None, [str(first), os.getenv(variable)]))

    def dataset(self, name: str) -> Config:
        return dict(self.config["dataset_catalogue"][name])

    def model(self, model: str) -> Config:
        return dict(self.config["model_catalogue"][self.names[model]])

    def hyperparameters(self, dataset: str, model: str) -> Config:
        entry = self.model(model)
        built_in = SOLVERS[entry["algorithm"]].defaults if model in self.solved else {}
        return {
            **built_in,
            **entry.get("defaults", {}),
            **entry.get("per_dataset", {}).get(dataset, {}),
        }

    def is_searched(self, model: str) -> bool:
        return self.config["hyperparameters"] == "search" and self.names[model] in self.grids

    def _points(self, dataset: str, model: str) -> dict[str, Config]:
        """A grid's points, each under a digest of its values, which a larger grid keeps."""
        grid, base = self.grids[self.names[model]], self.hyperparameters(dataset, model)
        points = [base | dict(zip(grid, x, strict=True)) for x in itertools.product(*grid.values())]
        return {digest(point): point for point in points}

    def trial_files(self, dataset: str, model: str) -> list[str]:
        folder = f"{self.results}/{dataset}/search/{model}"
        return [f"{folder}/{point}.json" for point in self.points(dataset, model)]

    def choice_file(self, dataset: str, model: str) -> list[str]:
        return [f"{self.results}/{dataset}/search/{model}.json"] if self.is_searched(model) else []

    def run_files(self, dataset: str) -> list[str]:
        return [
            f"{self.results}/{dataset}/runs/{file_name(m)}.parquet" for m in self.models[dataset]
        ]

    def part_files(self) -> list[str]:
        files = [f"{self.results}/parts/insertion.json"]
        for dataset, names in self.models.items():
            models = [file_name(name) for name in names]
            parts = ["split", "extremes", "ranges", "compare"]
            parts += ["windows"] if WINDOW_MODEL in names else []
            parts += [f"{step}/{model}" for model in models for step in ("train", "score")]
            files += [f"{self.results}/{dataset}/parts/{part}.json" for part in parts]
            files += [
                f"{self.results}/{dataset}/seeds/{seed}/parts/{step}/{model}.json"
                for seed in self.seeds[1:]
                for model in self.trained
                for step in ("train", "score")
            ]
        return files

    def job(self, job: str, **settings: Any) -> str:
        modules = [f"itemfair._jobs.{job}"]
        if "implementation" in settings:
            modules.append(settings["implementation"].partition(":")[0])
        return json.dumps({"job": job, "code": code_digest(*modules), **settings})

    def obtain_job(self, dataset: str) -> str:
        # No code digest: how a file was fetched does not change what is in it.
        source = {key: x for key, x in self.dataset(dataset).items() if key in _SOURCE_KEYS}
        record = Path(self.results, dataset, "source.json")
        content = fingerprint(dataset, source, self.config["mirror"], record)
        settings = {"job": "obtain", "dataset": dataset, "source": source, "fingerprint": content}
        return json.dumps(settings, sort_keys=True)

    def split_job(self, dataset: str) -> str:
        entry = {k: x for k, x in sorted(self.dataset(dataset).items()) if "embeddings" not in k}
        published = self.published_counts.get(dataset)
        return self.job("split", dataset=dataset, definition=entry, published=published)

    def _recipe(self, model: str, seed: int) -> Config:
        algorithm = self.model(model)["algorithm"]
        recipe: Config = {"algorithm": algorithm, "implementation": implementation(algorithm)}
        if model in self.solved:
            return recipe
        return recipe | {"seed": seed, "training": self.config["training"]}

    def trial_job(self, dataset: str, model: str, point: str) -> str:
        values = dict(sorted(self.points(dataset, model)[point].items()))
        return self.job("trial", hyperparameters=values, **self._recipe(model, self.seeds[0]))

    def choose_job(self, dataset: str, model: str) -> str:
        return self.job("choose", points=digest(list(self.points(dataset, model))))

    def shared_search_job(self, dataset: str, model: str) -> str:
        points = self.points(dataset, model)
        return self.job("shared_search", points=points, **self._recipe(model, self.seeds[0]))

    def train_job(self, dataset: str, model: str, seed: str | None) -> str:
        values = dict(sorted(self.hyperparameters(dataset, model).items()))
        return self.job(
            "solve" if model in self.solved else "train",
            dataset=dataset,
            model=self.names[model],
            hyperparameters=None if self.is_searched(model) else values,
            is_main=seed is None,
            depth=max(DEPTH, self.config["k"] + 1),
            **self._recipe(model, self.seeds[0] if seed is None else int(seed)),
        )

    def _external_source(self, dataset: str, name: str) -> Config:
        source = self.config["external_runs"][name][dataset]
        source = {"path": source} if isinstance(source, str) else source
        return {**source, "sha256": _content(source["path"])}

    def external_job(self, dataset: str, model: str) -> str:
        name = self.names[model]
        source = self._external_source(dataset, name)
        return self.job("external_run", dataset=dataset, model=name, source=source)

    def _embeddings(self, dataset: str) -> Config | None:
        entry = self.dataset(dataset)
        if "embeddings" not in entry or self.config["alpha"] == 2:
            return None
        path = entry["embeddings"]
        return {"path": path, "header": entry.get("embeddings_header"), "sha256": _content(path)}

    def _scoring_job(self, job: str, dataset: str, **settings: Any) -> str:
        measures = {key: self.config[key] for key in _MEASURE_KEYS}
        embeddings = self._embeddings(dataset)
        return self.job(job, dataset=dataset, measures=measures, embeddings=embeddings, **settings)

    def score_job(self, dataset: str, model: str, seed: str | None) -> str:
        further = None if seed is None else int(seed)
        return self._scoring_job(
            "score", dataset, model=self.names[model], k=self.config["k"], further_seed=further
        )

    def extremes_job(self, dataset: str) -> str:
        return self.job("extremes", dataset=dataset, log_base=self.config["log_base"])

    def windows_job(self, dataset: str) -> str:
        return self._scoring_job("windows", dataset, model=WINDOW_MODEL)

    def insertion_job(self) -> str:
        # The synthetic items have no embeddings, so all of them are similar.
        measures = {key: self.config[key] for key in _MEASURE_KEYS if key != "alpha"}
        return self.job("insertion", measures=measures)

    def ranges_job(self, dataset: str) -> str:
        return self._scoring_job("ranges", dataset, models=self.models[dataset], k=self.config["k"])

    def compare_job(self, dataset: str) -> str:
        shared = {key: self.config[key] for key in ("k", "permutations")}
        return self._scoring_job("compare", dataset, models=self.models[dataset], **shared)

    def summarise_job(self) -> str:
        return self.job("summarise", datasets=self.datasets, seeds=self.seeds)

    def provenance_job(self) -> str:
        config = {key: x for key, x in self.config.items() if key not in _CONTEXT_KEYS}
        config["dataset_catalogue"] = {name: self.dataset(name) for name in self.datasets}
        config["model_catalogue"] = {n: config["model_catalogue"][n] for n in config["models"]}
        files = [self._embeddings(dataset) for dataset in self.datasets] + [
            self._external_source(dataset, name)
            for dataset, names in self.models.items()
            for name in names
            if name in config["external_runs"]
        ]
        inputs = {file["path"]: file["sha256"] for file in files if file}
        return self.job("provenance", config=config, inputs=inputs)

    def figures_job(self) -> str:
        return self.job("figures", figures=[[f.kind, f.subject] for f in self.figures])

    def document_job(self) -> str:
        # Captions and the template count by content, so that a checkout reruns nothing.
        texts = sorted((self.root / "workflow/report").glob("*.*"))
        return self.job(
            "document",
            figures=[[figure.kind, figure.subject] for figure in self.figures],
            tables=self._tables,
            texts=digest([sha256(path) for path in texts]),
            published_counts={d: self.published_counts.get(d) for d in self.datasets},
        )
