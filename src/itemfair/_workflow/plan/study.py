"""A study: its checked config, its datasets and models, and where their files go."""

import itertools
import re
import shutil
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from itemfair._analyses.inputs import Embeddings, GroupFile, Measures
from itemfair._code.reach import digest
from itemfair._datasets.places import SOURCE_KEYS, fingerprint
from itemfair._files.writing.atomic import sha256
from itemfair._models.fits.fitted import Fit
from itemfair._models.recipe import Recipe, Rivalry, Schedule
from itemfair._models.registry import SOLVERS, WITH_A_PUBLISHED_QUIRK
from itemfair._report.outline import Outline
from itemfair._workflow.jobs.data import Source
from itemfair._workflow.jobs.external import ExternalRun
from itemfair._workflow.jobs.fitting import Grid, Training
from itemfair._workflow.jobs.job import CONTEXT_KEYS, Context
from itemfair._workflow.plan.config import checked
from itemfair._workflow.plan.paper import (
    INFERRED_DECIMALS,
    INFERRED_MIN_EPOCHS,
    PUBLISHED_K,
    Paper,
    is_cut_as_in_paper,
)
from itemfair._workflow.plan.schema import Config
from itemfair._workflow.records.digests import model_digest
from itemfair._workflow.records.missing import Missing, MissingRecord

# Deep enough for the usual cut-offs, so that changing k among them retrains nothing.
DEPTH = 25
Settings = TypeVar("Settings")


def file_name(model: str) -> str:
    """A model's name as it stands in paths: unchanged, unless a shell or Slurm could misread it.

    >>> file_name("BPR"), file_name("my_model&50%")[:-8]
    ('BPR', 'my_model_50-')
    """
    safe = re.sub(r"[^A-Za-z0-9._-]+", "_", model).strip("._-")
    return model if safe == model else f"{safe or 'run'}-{digest(model)[:8]}"


def _filled(kind: type[Settings], values: Mapping[str, Any]) -> Settings:
    """A dataclass, from the values that have its fields' names."""
    return kind(**{field.name: values[field.name] for field in fields(cast(Any, kind))})


def _content(path: str) -> str | None:
    """Users' files count by their digest. The job itself reports a file that is missing."""
    place = Path(path).expanduser()
    files = sorted(place.rglob("*")) if place.is_dir() else [place]
    return ",".join(sha256(file) for file in files if file.is_file()) or None


class Study:
    """Its methods take a model by its file name, as the rules' wildcards have it."""

    def __init__(self, given: Mapping[str, Any], root: Path) -> None:
        self.root, self.config = root, checked(given, root)
        config = self.config
        self.context = Context(**{key: config.pop(key) for key in CONTEXT_KEYS})
        self.results, self.reports = (f"{top}/{config['name']}" for top in ("results", "reports"))
        self.record = MissingRecord(Path(self.results))
        self.missing = self.record.found_by_this_command()
        self.seeds: list[int] = config["seeds"]
        self.cutoffs: list[int] = config["k"]
        self.k = config["k"] = self.cutoffs[0]  # that of every analysis but the scores
        self.has_latex = shutil.which("pdflatex") is not None

        models, external = config["models"], config["external_runs"]
        self.names = {file_name(name): name for name in [*models, *external]}
        self.external = [file_name(name) for name in external]
        self.solved = [m for m in map(file_name, models) if self.model(m)["algorithm"] in SOLVERS]
        self.trained = [m for m in map(file_name, models) if m not in self.solved]
        self.models = {
            dataset: [*models, *(name for name in external if dataset in external[name])]
            for dataset in config["datasets"]
        }
        self.models = self.models_without(self.missing)
        self.points, self.measures = cache(self._points), cache(self._measures)
        self.paper = Paper(root)
        self.published_counts = self.paper.counts
        self.outline = self._outline()

    @property
    def datasets(self) -> list[str]:
        return list(self.models)

    def still_missing(self) -> list[Missing]:
        """What earlier commands found missing from this study, and none has made since."""

        def is_missing(each: Missing) -> bool:
            folder = Path(self.results, each.dataset)
            if each.dataset not in self.models:
                return False
            if not each.model:
                return not (folder / "parts/split.json").exists()
            is_wanted = each.seed in (None, *self.seeds[1:])
            runs = folder / ("runs" if each.seed is None else f"seeds/{each.seed}/runs")
            is_made = (runs / f"{file_name(each.model)}.parquet").exists()
            return each.model in self.models[each.dataset] and is_wanted and not is_made

        return list(filter(is_missing, self.record.read()))

    def last_outline(self) -> Outline:
        """The outline less what is still missing, which is what the last report covers."""
        rest = copy(self)
        rest.missing = self.still_missing()
        rest.models = self.models_without(rest.missing)
        return rest._outline()

    def models_without(self, missing: Sequence[Missing]) -> dict[str, list[str]]:
        """Each dataset's models. A dataset that has none left is out too."""
        lost = {(each.dataset, each.model) for each in missing if each.seed is None}
        kept = {
            dataset: [name for name in names if not {(dataset, ""), (dataset, name)} & lost]
            for dataset, names in self.models.items()
        }
        return {dataset: names for dataset, names in kept.items() if names}

    def _outline(self) -> Outline:
        config = self.config | {
            f"{kind}_catalogue": {
                x: self.config[f"{kind}_catalogue"][x] for x in self.config[names]
            }
            for kind, names in (("dataset", "datasets"), ("model", "models"))
        }
        published = [dataset for dataset in self.datasets if self._is_comparable(dataset)]
        missing = [each.what for each in self.missing]
        quirks = [dataset for dataset in self.datasets if self.is_as_published(dataset)]
        known = (self.models, published, self.published_counts, self.networks, missing, quirks)
        return Outline(config, *known, self.cutoffs[1:], INFERRED_DECIMALS)

    def as_configured(self) -> Config:
        """The config of the outline, with every cut-off."""
        return self.outline.config | ({"k": self.cutoffs} if len(self.cutoffs) > 1 else {})

    def _is_comparable(self, dataset: str) -> bool:
        """Whether the paper has scores to set beside this dataset's."""
        has_scores = any((dataset, model) in self.paper.scored for model in self.models[dataset])
        return has_scores and self.k == PUBLISHED_K and is_cut_as_in_paper(self.definition(dataset))

    def is_as_published(self, dataset: str) -> bool:
        """Whether the quirks of the paper's run apply."""
        has_protocol = self.paper.has_protocol(dataset, self.definition(dataset))
        return has_protocol and bool(self.config["as_published"])

    def has_published_ties(self, dataset: str) -> bool:
        return self.is_as_published(dataset) and self.definition(dataset)["order"] == "time"

    def splits_as_in_paper(self, dataset: str) -> bool:
        """Whether the paper's data, in the paper's order, would give the paper's split."""
        definition = self.definition(dataset)
        return self.paper.has_protocol(dataset, definition) and (
            definition["order"] == "random" or self.has_published_ties(dataset)
        )

    def replays(self, dataset: str) -> dict[str, Config]:
        """The models that draw as in the paper, once they have its hyperparameters."""
        found = {}
        for name in self.config["models"] if self.splits_as_in_paper(dataset) else []:
            theirs = self.paper.recipe(dataset, name)
            if theirs and self.paper.has_draws(dataset, name, self.recipe(dataset, name)):
                floor = INFERRED_MIN_EPOCHS.get((dataset, name), 0)
                found[name] = {"hyperparameters": theirs.hyperparameters, "min_epochs": floor}
        return found

    def definition(self, dataset: str) -> Config:
        """What decides a dataset's split."""
        entry = self.config["dataset_catalogue"][dataset]
        beside = ("embeddings", "embeddings_header", "groups")
        return {key: x for key, x in sorted(entry.items()) if key not in beside}

    def source(self, dataset: str) -> Source:
        where = {key: x for key, x in self.definition(dataset).items() if key in SOURCE_KEYS}
        record = Path(self.results, dataset, "source.json")
        return Source(dataset, where, fingerprint(dataset, where, self.context.mirror, record))

    def model(self, model: str) -> Config:
        return dict(self.config["model_catalogue"][self.names[model]])

    def hyperparameters(self, dataset: str, model: str) -> Config:
        entry = self.model(model)
        built_in = SOLVERS[entry["algorithm"]].defaults if model in self.solved else {}
        chosen = entry.get("per_dataset", {}).get(dataset, {})
        return {**built_in, **entry.get("defaults", {}), **chosen}

    def is_searched(self, model: str) -> bool:
        return self.config["hyperparameters"] == "search" and bool(self.model(model).get("grid"))

    def _points(self, dataset: str, model: str) -> dict[str, Config]:
        """A grid's points, each under a digest of its values, which a larger grid keeps."""
        grid, base = self.model(model)["grid"], self.hyperparameters(dataset, model)
        points = [base | dict(zip(grid, x, strict=True)) for x in itertools.product(*grid.values())]
        return {digest(point): point for point in points}

    def recipe(
        self, dataset: str, model: str, seed: str | None = None, point: str | None = None
    ) -> Recipe:
        """The hyperparameters are empty where a search is to choose them."""
        values = {} if self.is_searched(model) else self.hyperparameters(dataset, model)
        values = dict(sorted((self.points(dataset, model)[point] if point else values).items()))
        algorithm = self.model(model)["algorithm"]
        has_quirk = algorithm in WITH_A_PUBLISHED_QUIRK and self.is_as_published(dataset)
        recipe = Recipe(algorithm, values, as_published=has_quirk, code=model_digest(algorithm))
        if model in self.solved:
            return recipe
        schedule = _filled(Schedule, self.config["training"] | {"min_epochs": 0})
        if schedule.validation_decimals is None and self.is_as_published(dataset):
            schedule = replace(schedule, validation_decimals=INFERRED_DECIMALS)
        recipe = replace(recipe, seed=int(seed or self.seeds[0]), schedule=schedule)
        inferred = self.paper.min_epochs(dataset, recipe) if self.is_as_published(dataset) else 0
        floor = self.model(model).get("min_epochs", {}).get(dataset, inferred)
        return replace(recipe, schedule=replace(schedule, min_epochs=floor))

    def fit(self, dataset: str, model: str, seed: str | None = None) -> Training:
        traced = self.k if self.config["training"]["trace"] and model in self.trained else 0
        rivalry = _filled(Rivalry, self.config["training"]) if model in self.trained else None
        depth = max(DEPTH, max(self.cutoffs) + 1)
        return Training(Fit(self.recipe(dataset, model, seed), depth, traced, rivalry), not seed)

    def grid(self, dataset: str, model: str) -> Grid:
        return Grid(self.recipe(dataset, model), list(self.points(dataset, model).values()))

    def external_run(self, dataset: str, model: str) -> ExternalRun:
        source = self.config["external_runs"][self.names[model]][dataset]
        source = {"path": source} if isinstance(source, str) else source
        users = {"users_sha256": _content(source["users"])} if "users" in source else {}
        path, scored = source["path"], (self.cutoffs, self.measures(dataset))
        return ExternalRun(path, _content(path), source | users, *scored)

    def _measures(self, dataset: str) -> Measures:
        entry, embeddings = self.config["dataset_catalogue"][dataset], None
        if self.config["alpha"] < 2:
            path = entry["embeddings"]
            embeddings = Embeddings(path, entry.get("embeddings_header"), _content(path))
        return _filled(Measures, self.config | {"embeddings": embeddings})

    def group_file(self, dataset: str) -> GroupFile | None:
        source = self.config["dataset_catalogue"][dataset].get("groups")
        if source is None:
            return None
        source = {"path": source} if isinstance(source, str) else source
        return GroupFile(source["path"], _content(source["path"]), source)

    def settings(self, kind: type, dataset: str | None) -> Any:
        """A dataclass, filled by its fields' names from the config and the dataset's facts."""
        facts: dict[str, Callable[[Any], Any]] = {
            "dataset": str,
            "definition": self.definition,
            "measures": self.measures,
            "groups": self.group_file,
            "replays": self.replays,
            "fitted": lambda name: list(self.network_files(name, "{}").values()),
            "published": self.published_counts.get,
            "published_ties": self.has_published_ties,
            "published_histogram": self._published_histogram,
        }
        values = self.config | {"networks": self.networks, "cutoffs": self.cutoffs}
        asked = (field.name for field in fields(kind) if field.name in facts)
        return _filled(kind, values | {name: facts[name](dataset) for name in asked})

    def _published_histogram(self, dataset: str) -> list[int] | None:
        return self.paper.histograms[dataset] if self.splits_as_in_paper(dataset) else None

    def own_files(self) -> dict[str, str | None]:
        """The digests of the user's embeddings, groups and runs."""
        files = [self.measures(dataset).embeddings for dataset in self.datasets] + [
            self.external_run(dataset, model)
            for dataset, names in self.models.items()
            for model in map(file_name, names)
            if model in self.external
        ]
        groups = map(self.group_file, self.datasets)
        return {file.path: file.sha256 for file in itertools.chain(files, groups) if file}

    def runs(self, dataset: str, further: bool = False) -> list[tuple[str, str]]:
        """The folder and the model of each main run, or of each network's under a further seed."""
        folder, names = f"{self.results}/{dataset}", self.models[dataset]
        if not further:
            return [(folder, name) for name in names]
        lost = {(each.seed, each.model) for each in self.missing if each.dataset == dataset}
        return [
            (f"{folder}/seeds/{seed}", name)
            for seed, name in itertools.product(self.seeds[1:], names)
            if file_name(name) in self.trained and (seed, name) not in lost
        ]

    def files(self, dataset: str, pattern: str, further: bool = False) -> list[str]:
        """`pattern`, with the model's file name in it, for each of those runs."""
        runs = self.runs(dataset, further)
        return [f"{folder}/{pattern.format(file_name(name))}" for folder, name in runs]

    def network_files(self, dataset: str, pattern: str) -> dict[str, str]:
        """The same for the networks under every seed, each with its model."""
        runs = self.runs(dataset) + self.runs(dataset, further=True)
        return {
            f"{folder}/{pattern.format(file_name(name))}": name
            for folder, name in runs
            if file_name(name) in self.trained
        }

    @property
    def networks(self) -> list[str]:
        return [self.names[model] for model in self.trained]
