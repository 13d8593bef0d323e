"""The jobs that fit a model, or search its grid. Only a fit itself loads torch or Numba."""

import json
import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from itemfair._analyses.parts import Tables
from itemfair._datasets.stored import Split, StoredRun, write_run
from itemfair._errors import InputError
from itemfair._files.writing.atomic import read_json, replacing, write_json
from itemfair._models.fits.fitted import Fit, Fitted, Workplace
from itemfair._models.fits.reuse import OF_EPOCHS, as_wanted
from itemfair._models.recipe import Checkpoint, Diverged, Recipe
from itemfair._models.registry import SOLVERS, fitter
from itemfair._models.stopping import closest_decision
from itemfair._workflow.jobs.gpus import own_card
from itemfair._workflow.jobs.job import Context
from itemfair._workflow.records.lookup import Lookup
from itemfair._workflow.records.store import STORE, Entry

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Training:
    wanted: Fit
    is_main: bool  # of the first seed


@dataclass(frozen=True)
class Grid:
    recipe: Recipe
    points: list[dict[str, Any]]


def _solve(wanted: Fit, split: Split, points: list[dict[str, Any]]) -> Iterator[Fitted | Diverged]:
    yield from resolve_name(fitter(wanted.recipe.algorithm))(wanted, split, points)


def _fit(wanted: Fit, split: Split, context: Context, entry: Entry) -> Fitted | Diverged:
    recipe = wanted.recipe
    log.info("Fitting %s with %s", recipe.algorithm, recipe.hyperparameters)
    if recipe.algorithm in SOLVERS:
        return next(_solve(wanted, split, [recipe.hyperparameters]))
    key = f"{entry.key} {wanted.traced_depth} {wanted.rivalry}"
    checkpoint = Checkpoint(entry.checkpoint, key, context.checkpoint_seconds)
    place = Workplace(context.device, checkpoint, entry.rival_weights)
    with own_card(context.device, STORE):
        try:
            fitted: Fitted = resolve_name(fitter(recipe.algorithm))(wanted, split, place)
        except Diverged as error:
            entry.drop_progress()
            return error
    return fitted


def _stored(lookup: Lookup, wanted: Fit, context: Context) -> Fitted | None:
    """A forced job takes only what its own run has stored."""
    if context.forced_by and not lookup.entry(wanted.recipe).path.exists():
        log.info("No stored fit is used: this job is forced")
        return None
    return lookup.find(wanted)


def _stored_or_fitted(wanted: Fit, split: Split, context: Context) -> Fitted:
    lookup = Lookup(split)
    entry = lookup.entry(wanted.recipe)
    with entry.held(context.forced_by):
        if stored := _stored(lookup, wanted, context):
            return as_wanted(stored, wanted)
        if earlier := entry.read():  # what replaces it must serve its users too
            depth, traced = max(wanted.depth, earlier.depth), earlier.traced_depth
            wanted = replace(wanted, depth=depth, traced_depth=max(wanted.traced_depth, traced))
        fitted = _fit(wanted, split, context, entry)
        if isinstance(fitted, Diverged):
            if wanted.depth:
                raise fitted
            fitted = _diverged(fitted)
        lookup.keep(wanted.recipe, fitted)
        return as_wanted(fitted, wanted)


def _diverged(error: Diverged) -> Fitted:
    log.warning("This point diverged, and loses: %s", error)
    return Fitted({"valid_ndcg": math.nan, "diverged": str(error).partition(". ")[0]})


def _record(fitted: Fitted, hyperparameters: dict[str, Any]) -> dict[str, Any]:
    record = {key: value for key, value in fitted.record.items() if key not in OF_EPOCHS}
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
    settings: Training,
    context: Context,
    split: Split,
    choice: Path | None,
    run: Path,
    ties: Path,
    epochs: Path,
) -> Tables:
    """Export the run, its twin with a random tie-break, and the record of its training."""
    trials, recipe = read_json(choice) if choice else [], settings.wanted.recipe
    for best in (trial for trial in trials if trial["chosen"]):
        schedule = replace(recipe.schedule, min_epochs=best.get("min_epochs", 0))
        recipe = replace(recipe, hyperparameters=best["hyperparameters"], schedule=schedule)
    wanted = replace(settings.wanted, recipe=recipe)
    fitted = _stored_or_fitted(wanted, split, context)
    for path, items, scores in zip((run, ties), fitted.items, fitted.scores, strict=True):
        user, place = np.nonzero(items[:, : wanted.depth] >= 0)
        write_run(path, StoredRun(user, items[user, place], place + 1, scores[user, place]), split)
    with replacing(epochs) as temporary, temporary.open("wb") as file:
        lists = fitted.traced[..., : wanted.traced_depth]
        rivals = fitted.rivals[..., : wanted.depth]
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
    fitted = _stored_or_fitted(Fit(settings), split, context)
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
    lookup, points, found = Lookup(split), settings.points, {}
    recipes = [replace(settings.recipe, hyperparameters=point) for point in points]
    for place, recipe in enumerate(recipes):
        with lookup.entry(recipe).held(context.forced_by):
            if stored := _stored(lookup, Fit(recipe), context):
                found[place] = stored
    new = [place for place in range(len(points)) if place not in found]
    log.info("Fitting %d of %d points", len(new), len(points))
    fits = _solve(Fit(settings.recipe), split, [points[place] for place in new])
    for place, fitted in zip(new, fits, strict=False):
        found[place] = _diverged(fitted) if isinstance(fitted, Diverged) else fitted
        entry = lookup.entry(recipes[place])
        with entry.held(None):
            if not entry.read():  # another study may have stored its lists meanwhile
                lookup.keep(recipes[place], found[place])
    _write_choice([_record(found[place], point) for place, point in enumerate(points)], choice)
