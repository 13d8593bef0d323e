"""Finding a fit in the store, also one of an earlier release, or saying why there is none."""

import hashlib
import json
import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from itemfair._code.reach import digest
from itemfair._datasets.stored import Split
from itemfair._files.writing.atomic import read_json, write_json
from itemfair._models.fits.fitted import TIE_SEEDS, Fit, Fitted
from itemfair._models.fits.reuse import what_it_lacks
from itemfair._models.recipe import Recipe
from itemfair._workflow.records.digests import model_code, model_digest
from itemfair._workflow.records.store import STORE, Entry

# By algorithm, digests of its code: `code` gives the numbers of those in `same`, and not those of
# `other`. tests/pinned.py writes it, and any later edit of that code voids it by itself.
VOUCHED = Path(__file__).with_name("vouched.json")
log = logging.getLogger(__name__)


@cache
def _releases(algorithm: str) -> dict[str, Any]:
    return dict(read_json(VOUCHED).get(algorithm, {"code": None, "same": [], "other": []}))


class Lookup:
    """The store, for fits on one split."""

    def __init__(self, split: Split) -> None:
        valid = split.matrix("valid")
        self._sizes = [len(split.users), len(split.items), valid.nnz]
        rows = [*split.training_rows(), valid.indptr, valid.indices]
        self._data = np.concatenate(rows, dtype="<i8").data

    def entry(self, recipe: Recipe, code: str | None = None) -> Entry:
        """Released keys were made in this way too. Change it, and their fits are lost."""
        # The code is digested anew, because it may have been edited since the jobs were planned.
        facts = [asdict(replace(recipe, code=code or model_digest(recipe.algorithm))), TIE_SEEDS]
        key = hashlib.sha256(json.dumps([*facts, *self._sizes], sort_keys=True).encode())
        key.update(self._data)
        return Entry(key.hexdigest()[:32])

    def _kin(self, recipe: Recipe, codes: list[str]) -> Iterator[Entry]:
        """Unrounded validation scores show what any number of decimals would have kept."""
        unrounded = replace(recipe, schedule=replace(recipe.schedule, validation_decimals=None))
        for code in codes:
            yield from dict.fromkeys(self.entry(each, code) for each in (recipe, unrounded))

    def find(self, wanted: Fit) -> Fitted | None:
        """A fit that serves. Without one, the log says why."""
        recipe, reasons = wanted.recipe, []
        code, releases = model_digest(recipe.algorithm), _releases(recipe.algorithm)
        vouched = releases["same"] if releases["code"] == code else []
        for entry in self._kin(recipe, [code, *vouched]):
            if stored := entry.read():
                if not (reason := what_it_lacks(stored, wanted)):
                    log.info("Taken from %s", entry.path)
                    return stored
                reasons.append(f"{entry.path} differs in a setting: {reason}")
        earlier = self._kin(recipe, releases["same"] + releases["other"])
        if not reasons and any(entry.path.exists() for entry in earlier):
            reasons = ["the code differs from that of the release which stored one"]
        log.info("No stored fit is used: %s", reasons[0] if reasons else self._nearest(recipe))
        return None

    def keep(self, recipe: Recipe, fitted: Fitted) -> None:
        entry = self.entry(recipe)
        entry.write(fitted)
        write_json(STORE / f"{entry.key}.{recipe.algorithm}.json", self._facts(recipe))

    def _facts(self, recipe: Recipe) -> dict[str, Any]:
        settings = {"seed": recipe.seed, "as_published": recipe.as_published}
        settings |= asdict(recipe.schedule) | recipe.hyperparameters
        data = digest([self._sizes, hashlib.sha256(self._data).hexdigest()])
        return {"data": data, "settings": settings, "code": model_code(recipe.algorithm)}

    def _nearest(self, recipe: Recipe) -> str:
        """Of the stored fits of this algorithm, one on the same data is nearer than any other."""
        facts, found = self._facts(recipe), []
        for path in STORE.glob(f"*.{recipe.algorithm}.json"):
            with suppress(OSError, ValueError):  # emptied meanwhile, or damaged
                theirs = read_json(path)
                differences = _differences(theirs, facts)
                distance = theirs["data"] != facts["data"], len(differences), -path.stat().st_mtime
                found.append((distance, differences))
        if not found:
            return (
                f"the store has no fit of {recipe.algorithm}, or only an earlier release's on "
                "other data or with other settings"
            )
        differences = min(found)[1]
        if not differences:
            return "the one that was stored is gone or damaged"
        return f"the nearest differs in {'; '.join(differences)}"


def _differences(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    def changed(part: str) -> list[str]:
        return [x for x in old[part] | new[part] if old[part].get(x) != new[part].get(x)]

    found = ["the data"] if old["data"] != new["data"] else []
    found += [
        f"the setting {name} ({old['settings'].get(name)}, now {new['settings'].get(name)})"
        for name in changed("settings")
    ]
    return found + ([f"the code of {', '.join(changed('code'))}"] if changed("code") else [])
