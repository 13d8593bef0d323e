"""The jobs that fit a model, or search its grid. Only they load torch or Numba."""

import hashlib
import json
import logging
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itemfair._analyses.parts import Tables
from itemfair._datasets.stored import Split, StoredRun, write_run
from itemfair._errors import InputError
from itemfair._files.writing.atomic import read_json, replacing, write_json
from itemfair._models.recipe import Checkpoint, Diverged, Recipe, Rivalry, TrainingSet
from itemfair._models.registry import SOLVERS, implementation
from itemfair._models.stopping import Course, closest_decision
from itemfair._seed import SEED
from itemfair._workflow.jobs.gpus import own_card
from itemfair._workflow.jobs.job import Context
from itemfair._workflow.records.digests import model_digest
from itemfair._workflow.records.store import STORE, Entry, Fitted

_TIE_SEEDS = (-1, SEED)  # the earlier item wins, and a random one
_RECORDED = ("epochs", "best_epoch", "valid_ndcg", "validated", "rival_cap", "device_note")
_OF_EPOCHS = ("curve", "validated", "rival_cap", "rival_epochs", "rivals", "stop_was_close")
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Fit:
    recipe: Recipe
    depth: int
    traced_depth: int  # of the lists to keep from every epoch; 0 for none
    is_main: bool
    rivalry: Rivalry | None = None  # a point of a search records no rivals


@dataclass(frozen=True)
class Grid:
    recipe: Recipe
    points: list[dict[str, Any]]


def _training_set(split: Split) -> TrainingSet:
    return TrainingSet(split.matrix("train"), *split.training_rows())


def _entries(recipes: list[Recipe], split: Split) -> list[Entry]:
    valid = split.matrix("valid")
    data = np.concatenate([*split.training_rows(), valid.indptr, valid.indices], dtype="<i8")
    entries = []
    for recipe in recipes:
        # The code is digested anew, because it may have been edited since the jobs were planned.
        current = replace(recipe, code=model_digest(recipe.algorithm))
        facts = [asdict(current), _TIE_SEEDS, len(split.users), len(split.items), valid.nnz]
        key = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        key.update(data.data)
        entries.append(Entry(key.hexdigest()[:32]))
    return entries


def _solve(recipe: Recipe, data: TrainingSet, points: list[dict[str, Any]]) -> Iterator[Any]:
    """A scorer for each point."""
    solver = import_module(implementation(recipe.algorithm))
    if recipe.as_published:
        yield from solver.fit_all_as_published(data, points)
    else:
        yield from solver.fit_all(data.matrix, points)


def _fit(wanted: Fit, split: Split, context: Context, entry: Entry) -> Fitted:
    from itemfair._models.ranking.top_k import rank, validation_ndcg

    recipe, data, valid = wanted.recipe, _training_set(split), split.matrix("valid")
    seen = split.matrix("train", "valid")

    def lists(depth: int, scorer: Any) -> Any:
        return rank(scorer, seen, depth)[0][0].astype(np.int32)

    def ranked(scorer: Any, record: dict[str, Any]) -> Fitted:
        if not wanted.depth:
            return Fitted(record)
        items, scores = map(
            np.stack, zip(*rank(scorer, seen, wanted.depth, _TIE_SEEDS), strict=True)
        )
        return Fitted(record, items, scores, depth=wanted.depth)

    log.info("Fitting %s with %s", recipe.algorithm, recipe.hyperparameters)
    if recipe.algorithm in SOLVERS:
        (scorer,) = _solve(recipe, data, [recipe.hyperparameters])
        return ranked(scorer, {"valid_ndcg": validation_ndcg(scorer, data.matrix, valid)})
    with own_card(context.device, STORE):
        # By name, so that the solvers' jobs do not depend on the training loop.
        loop, rivalry = import_module("itemfair._models.training.loop"), wanted.rivalry
        key = f"{entry.key} {wanted.traced_depth} {rivalry}"
        trained = loop.train_network(
            recipe,
            data,
            valid,
            context.device,
            Checkpoint(entry.checkpoint, key, context.checkpoint_seconds),
            partial(lists, wanted.traced_depth) if wanted.traced_depth else None,
            rivalry and loop.Watch(rivalry, entry.rival_weights, partial(lists, wanted.depth)),
        )
        record = {name: getattr(trained, name) for name in _RECORDED}
        record |= {"seed": recipe.seed, "rival_epochs": list(trained.rivals)}
        fitted = ranked(trained.scorer, record)
    traced, rivals = np.array(trained.observed), np.array(list(trained.rivals.values()))
    return replace(fitted, traced=traced, traced_depth=wanted.traced_depth, rivals=rivals)


def _course(fitted: Fitted, wanted: Fit) -> Course:
    """Versions 2 and 3 stored a `curve`."""
    validated = fitted.record.get("validated", fitted.record.get("curve", []))
    return Course(validated, wanted.recipe.schedule, wanted.rivalry or Rivalry())


def _lack(stored: Fitted, wanted: Fit) -> str | None:
    """What keeps this fit from serving."""
    course, record = _course(stored, wanted), stored.record
    if stored.depth < wanted.depth:
        return f"its lists are {stored.depth} deep, and {wanted.depth} are needed"
    if stored.traced_depth < wanted.traced_depth:
        return "it has no trace that deep"
    if not course.scores:
        return None
    if not course.has_ended or course.kept != record["best_epoch"]:
        return "its training did not go on far enough"
    cap = record.get("rival_cap") if wanted.rivalry else 0
    if cap and not set(course.shortlist(cap)) <= set(record["rival_epochs"]):
        return "it lacks some of the rival epochs"
    return None


def _as_asked(fitted: Fitted, wanted: Fit) -> Fitted:
    """A stored fit may hold more epochs and rivals than a fresh one would."""
    course, record = _course(fitted, wanted), fitted.record
    if not course.scores:
        return replace(fitted, record=record | {"curve": []})
    listed = course.shortlist(record["rival_cap"]) if record.get("rival_cap") else []
    places = {
        epoch: at for at, epoch in enumerate(record.get("rival_epochs", [])) if epoch in listed
    }
    record = record | {
        "epochs": len(course.curve),
        "valid_ndcg": course.curve[course.kept - 1],
        "curve": course.curve,
        "rivals": [[epoch, course.scores[epoch - 1]] for epoch in course.rivals],
        "rival_epochs": list(places),
        "stop_was_close": course.stop_was_close,
    }
    traced, rivals = fitted.traced[: len(course.curve)], fitted.rivals[list(places.values())]
    return replace(fitted, record=record, traced=traced, rivals=rivals)


def _stored_or_fitted(wanted: Fit, split: Split, context: Context) -> Fitted:
    (entry,) = _entries([wanted.recipe], split)
    with entry.held(context.forced_by):
        if stored := entry.read():
            if not _lack(stored, wanted):
                log.info("Taken from %s", entry.path)
                return _as_asked(stored, wanted)
            depth, traced = max(wanted.depth, stored.depth), stored.traced_depth
            wanted = replace(wanted, depth=depth, traced_depth=max(wanted.traced_depth, traced))
        try:
            fitted = _fit(wanted, split, context, entry)
        except Diverged as error:
            if wanted.depth:
                entry.drop_progress()
                raise
            fitted = _diverged(error)
        entry.write(fitted)
        return _as_asked(fitted, wanted)


def _diverged(error: Diverged) -> Fitted:
    log.warning("This point diverged, and loses: %s", error)
    return Fitted({"valid_ndcg": math.nan, "diverged": str(error).partition(". ")[0]})


def _record(fitted: Fitted, hyperparameters: dict[str, Any]) -> dict[str, Any]:
    record = {key: value for key, value in fitted.record.items() if key not in _OF_EPOCHS}
    return record | {"hyperparameters": hyperparameters}


def _row(record: dict[str, Any]) -> dict[str, Any]:
    return record | {"hyperparameters": json.dumps(record["hyperparameters"], sort_keys=True)}


def _stopping(fitted: Fitted, recipe: Recipe) -> list[dict[str, Any]]:
    """A network's row on early stopping."""
    if not fitted.record.get("curve"):
        return []
    row: dict[str, Any] = {"seed": recipe.seed, "min_epochs": recipe.schedule.min_epochs}
    if closest := closest_decision(fitted.record["curve"], recipe.schedule):
        row |= dict(zip(("earlier_epoch", "recent_epoch", "margin"), closest, strict=True))
    return [row]


def fit(
    settings: Fit,
    context: Context,
    split: Split,
    choice: Path | None,
    run: Path,
    ties: Path,
    epochs: Path,
) -> Tables:
    """Export the run, its twin with a random tie-break, and the record of its training."""
    trials, recipe = read_json(choice) if choice else [], settings.recipe
    for best in (trial for trial in trials if trial["chosen"]):
        schedule = replace(recipe.schedule, min_epochs=best.get("min_epochs", 0))
        recipe = replace(recipe, hyperparameters=best["hyperparameters"], schedule=schedule)
    fitted = _stored_or_fitted(replace(settings, recipe=recipe), split, context)
    for path, items, scores in zip((run, ties), fitted.items, fitted.scores, strict=True):
        user, place = np.nonzero(items[:, : settings.depth] >= 0)
        write_run(path, StoredRun(user, items[user, place], place + 1, scores[user, place]), split)
    with replacing(epochs) as temporary, temporary.open("wb") as file:
        lists = fitted.traced[..., : settings.traced_depth]
        rivals = fitted.rivals[..., : settings.depth]
        np.savez_compressed(file, lists=lists, rivals=rivals, record=json.dumps(fitted.record))

    trials = [_row(trial) for trial in trials if settings.is_main]
    notes = [
        f"The search's point {trial['hyperparameters']} diverged, and lost. {trial['diverged']}."
        for trial in trials
        if "diverged" in trial
    ]
    if device_note := fitted.record.get("device_note"):
        notes.append(device_note)
    return {
        "stopping": pd.DataFrame(_stopping(fitted, recipe)),
        "training": pd.DataFrame([_row(_record(fitted, recipe.hyperparameters))]),
        "search": pd.DataFrame(trials, dtype=object),
        "notes": pd.DataFrame({"level": "warning", "note": notes}),
    }


def trial(settings: Recipe, context: Context, split: Split, record: Path) -> None:
    fitted = _stored_or_fitted(Fit(settings, 0, 0, True), split, context)
    floor = {"min_epochs": settings.schedule.min_epochs}
    write_json(record, _record(fitted, settings.hyperparameters) | floor)


def _write_choice(trials: list[dict[str, Any]], choice: Path) -> None:
    """Mark the best trial, by validation NDCG@10 alone. Of equals, the first in the grid."""
    finished = [trial for trial in trials if "diverged" not in trial]
    if not finished:
        raise InputError("Every point of the grid diverged. Put a lower `learning_rate` in it.")
    best = max(finished, key=lambda trial: trial["valid_ndcg"])
    write_json(choice, [trial | {"chosen": trial is best} for trial in trials])


def choose(settings: Grid, trials: list[Path], choice: Path) -> None:
    """The grid is given so that a new order of its points is noticed."""
    _write_choice([read_json(path) for path in trials], choice)


def shared_search(settings: Grid, context: Context, split: Split, choice: Path) -> None:
    """A solver fits all the points that the store lacks together, because they share work."""
    from itemfair._models.ranking.top_k import validation_ndcg

    points, data, valid = settings.points, _training_set(split), split.matrix("valid")
    entries = _entries([replace(settings.recipe, hyperparameters=x) for x in points], split)
    found = {}
    for place, entry in enumerate(entries):
        with entry.held(context.forced_by):
            if stored := entry.read():
                found[place] = stored
    new = [place for place in range(len(points)) if place not in found]
    log.info("Fitting %d of %d points", len(new), len(points))
    scorers = _solve(settings.recipe, data, [points[place] for place in new])
    for place, scorer in zip(new, scorers, strict=False):
        try:
            found[place] = Fitted({"valid_ndcg": validation_ndcg(scorer, data.matrix, valid)})
        except Diverged as error:
            found[place] = _diverged(error)
        with entries[place].held(None):
            if not entries[place].read():  # another study may have stored its lists meanwhile
                entries[place].write(found[place])
    _write_choice([_record(found[place], point) for place, point in enumerate(points)], choice)
