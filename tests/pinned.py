"""Each model's trained scores on tiny data, as pinned in pinned.json.

While they hold, fits that were stored with earlier code stay in use. After an edit of code that a
fit runs, `python tests/pinned.py` vouches for that code, model by model, and pins anew those whose
scores have changed. Name after it any model whose numbers change only under other settings.
"""

import json
import sys
import tempfile
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pyarrow as pa
from networks import SMALL

from itemfair._datasets.stored import Split
from itemfair._files.writing.atomic import read_json, write_json, write_text
from itemfair._models.fits.fitted import Fit, Workplace
from itemfair._models.recbole.defaults import general_recommenders
from itemfair._models.recipe import Checkpoint, Recipe, Schedule
from itemfair._models.registry import SOLVERS, WITH_A_PUBLISHED_QUIRK, fitter
from itemfair._workflow.records.digests import model_digest
from itemfair._workflow.records.lookup import VOUCHED

PINS = Path(__file__).with_suffix(".json")
# NCL needs faiss, so its fits are made again after every edit.
ALGORITHMS = sorted({*general_recommenders(), *SOLVERS} - {"NCL"})
# Of a model's largest score. See "Stored fits" in docs/architecture.md for how it was measured.
TOLERANCE = 1e-5
_USERS, _ITEMS = 60, 40
_VALUES = SMALL | {
    "ItemKNN": {"k": 5, "shrink": 1.0},
    "SLIMElastic": {"alpha": 0.02, "l1_ratio": 0.1},
    "RaCT": SMALL["RaCT"] | {"metrics_k": 10},
}


def _split():
    """From NumPy's legacy generator, whose draws never change."""
    random = np.random.RandomState(0)
    liking = np.where(np.arange(_ITEMS) % 3 == np.arange(_USERS)[:, None] % 3, 0.5, 0.1)
    user, item = np.nonzero(random.random_sample(liking.shape) < liking)
    part = random.choice(3, len(user), p=[0.8, 0.1, 0.1])
    parts = {
        x: (user[part == at], item[part == at]) for at, x in enumerate(["train", "valid", "test"])
    }
    labels = (pa.array([str(x) for x in range(size)]) for size in (_USERS, _ITEMS))
    return Split(*labels, parts, random.permutation(_USERS))


def _fitted(recipe, split):
    wanted, fit = Fit(recipe, _ITEMS), resolve_name(fitter(recipe.algorithm))
    if recipe.algorithm in SOLVERS:
        return next(fit(wanted, split, [recipe.hyperparameters]))
    with tempfile.TemporaryDirectory() as folder:
        return fit(wanted, split, Workplace("cpu", Checkpoint(Path(folder, "c"), "", 1e9), None))


def measured(algorithm):
    """With and without its quirk: the mean score of each user and of each item, and the epoch."""
    found = []
    for quirk in [False, True][: 1 + (algorithm in WITH_A_PUBLISHED_QUIRK)]:
        recipe = Recipe(algorithm, _VALUES.get(algorithm, {}), 7, Schedule(128, 3), quirk)
        fitted = _fitted(recipe, _split())
        user, place = np.nonzero(fitted.items[0] >= 0)
        scores = np.zeros((_USERS, _ITEMS))
        scores[user, fitted.items[0][user, place]] = fitted.scores[0][user, place]
        means = [*scores.mean(axis=1)[::4], *scores.mean(axis=0)[::2]]
        # Pop's scores are whole numbers, so its lists pin both ways of breaking ties.
        lists = fitted.items[:, :3, :10].ravel().tolist() if algorithm == "Pop" else []
        exact = [fitted.record.get("best_epoch", 0), *lists]
        found.append({"exact": exact, "scores": [float(f"{x:.8g}") for x in means]})
    return found


def difference(found, pinned):
    """The largest, as a share of the largest score."""
    if [each["exact"] for each in found] != [each["exact"] for each in pinned]:
        return np.inf
    ours, theirs = (np.array([each["scores"] for each in side]) for side in (found, pinned))
    return np.abs(ours - theirs).max() / np.abs(theirs).max()


def write_pins(pins):
    lines = [f'"{name}": {json.dumps(pins[name])}' for name in sorted(pins)]
    write_text(PINS, "{\n" + ",\n".join(lines) + "\n}\n")


def vouch(changed):
    if unknown := set(changed) - set(ALGORITHMS):  # or a misspelt model would keep its old fits
        sys.exit(f"No such model: {', '.join(sorted(unknown))}. Name some of {ALGORITHMS}.")
    pins, vouched = read_json(PINS), read_json(VOUCHED)
    for name in ALGORITHMS:
        found, code = measured(name), model_digest(name)
        was = vouched.get(name, {"code": code, "same": [], "other": []})
        earlier = [each for each in [*was["same"], was["code"]] if each != code]
        if name in pins and name not in changed and difference(found, pins[name]) <= TOLERANCE:
            vouched[name] = was | {"code": code, "same": earlier}
        else:
            print(f"{name} is pinned anew, and will be fitted again. Say so in the upgrade steps.")
            pins[name] = found
            vouched[name] = {"code": code, "same": [], "other": was["other"] + earlier}
    write_pins(pins)
    write_json(VOUCHED, vouched)


if __name__ == "__main__":
    vouch(sys.argv[1:])
