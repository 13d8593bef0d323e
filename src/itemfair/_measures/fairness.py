"""The paper's fifteen fairness scores."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._errors import InputError
from itemfair._measures import formulas
from itemfair._measures.ends import OF_COUNTS, Depth, correct
from itemfair._measures.exposure import Exposure
from itemfair._measures.formulas import Score
from itemfair._measures.table import CORRECTED, FAIRNESS

EVERY_PAIR = 2.0  # no cosine distance is larger


@dataclass(frozen=True)
class Parameters:
    gamma: float = 0.8
    alpha: float = EVERY_PAIR
    beta: float = 0.0
    log_base: float | None = None  # None is the catalogue size
    directions: Floats | None = None  # unit-length embeddings, a row for each item

    def __post_init__(self) -> None:
        checks = {
            "gamma": (lambda x: 0 <= x <= 1, "from 0 to 1"),
            "alpha": (lambda x: 0 <= x <= EVERY_PAIR, "from 0 to 2"),
            "beta": (lambda x: 0 <= x < 1, "from 0 up to, but not including, 1"),
            "log_base": (lambda x: 1 < x < math.inf, "above 1"),
        }
        for name, (holds, wanted) in checks.items():
            value = getattr(self, name)
            if name == "log_base" and value is None:
                continue
            if not isinstance(value, Real) or not holds(value):
                raise InputError(f"{name} is {value!r}. Give a number {wanted}.")

    def in_log_base(self, nats: float, n_items: int) -> float:
        base = self.log_base or n_items
        return nats / math.log(base) if base > 1 else math.nan


def _vocd_of_similar(counts: Ints, directions: Floats, parameters: Parameters) -> float:
    shown = np.flatnonzero(counts)
    shown = shown[np.argsort(counts[shown])]
    ascending = counts[shown].astype(np.float64)
    return formulas.vocd_of_similar(ascending, directions[shown], parameters.alpha, parameters.beta)


def original_scores(exposure: Exposure, parameters: Parameters) -> dict[str, Score]:
    """Those that do not depend on the lists' lengths. `Ent` is over the recommended items."""
    n, m = exposure.n_items, np.asarray(exposure.n_users)
    tally = formulas.Tally.of(exposure.counts)
    shown = tally.sum_of(1)
    last = np.s_[..., -int(shown.max()) :]
    scores = {label: formula(tally, n) for label, formula in OF_COUNTS.items()}
    scores["Gini-w"] = formulas.gini(np.sort(exposure.dcg)[last], n)
    # The original entropy takes the logarithm of every item's share, even a share of 0.
    scores["Ent_ori"] = np.where(shown == n, parameters.in_log_base(scores["Ent"], n), np.nan)
    if parameters.directions is None or parameters.alpha == EVERY_PAIR:
        scores["VoCD"] = formulas.vocd(tally, parameters.beta)
    else:
        scores["VoCD"] = np.apply_along_axis(
            _vocd_of_similar, -1, exposure.counts, parameters.directions, parameters
        )
    scores["II-D"] = exposure.individual_disparity / (m * float(n))
    # Sorted, so that renaming items changes no digit. Many runs are only compared, up to rounding.
    rbp = np.sort(exposure.rbp)[last] if exposure.rbp.ndim == 1 else exposure.rbp
    scores["AI-D"] = formulas.variance(rbp / m[..., None], n)
    return scores


def with_corrections(originals: dict[str, Score], depth: Depth, n: int) -> dict[str, Score]:
    scores = {f"{label}_ori": value for label, value in originals.items()} | originals
    scores |= {f"{label}_our": correct(label, originals[label], depth, n) for label in CORRECTED}
    return {name: scores[name] for name in FAIRNESS}


def fairness_scores(exposure: Exposure, depth: Depth, parameters: Parameters) -> dict[str, float]:
    if not depth:
        return dict.fromkeys(FAIRNESS, math.nan)
    scores = with_corrections(original_scores(exposure, parameters), depth, exposure.n_items)
    return {name: float(value) for name, value in scores.items()}
