"""The paper's fifteen fairness scores, gathered from `originals.py` and `ends.py`."""

import math
from dataclasses import dataclass

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._measures import originals
from itemfair._measures.counts import Counts, Score
from itemfair._measures.ends import Depth, correct
from itemfair._measures.exposure import Exposure
from itemfair._measures.lists import Shifts
from itemfair._measures.table import CORRECTED, FAIRNESS

EVERY_PAIR = 2.0  # no cosine distance is larger


@dataclass(frozen=True)
class Parameters:
    gamma: float = 0.8
    alpha: float = EVERY_PAIR
    beta: float = 0.0
    log_base: float | None = None  # None is the catalogue size
    directions: Floats | None = None  # unit-length embeddings, a row for each item

    def entropy_base(self, n_items: int) -> float:
        return self.log_base or n_items


def _vocd(exposure: Exposure, counts: Counts, parameters: Parameters) -> Score:
    directions, alpha, beta = parameters.directions, parameters.alpha, parameters.beta
    if directions is None or alpha == EVERY_PAIR:
        return originals.vocd(counts, beta)

    def of_one_run(count: Ints) -> float:
        shown = np.flatnonzero(count)
        shown = shown[np.argsort(count[shown])]
        return originals.vocd_of_similar(count[shown].astype(float), directions[shown], alpha, beta)

    return np.apply_along_axis(of_one_run, -1, exposure.counts)


def original_scores(exposure: Exposure, parameters: Parameters) -> dict[str, Score]:
    """Those that do not depend on the lists' lengths, by label. `Ent` is the paper's Ent_def."""
    n, m = exposure.n_items, np.asarray(exposure.n_users)
    counts = Counts.of(exposure.counts, n)

    def ascending(by_item: Floats) -> Floats:
        """Without the items that no list holds."""
        return np.sort(by_item)[..., -int(counts.recommended.max()) :]

    # Sorted, so that renaming items changes no digit. Many runs are only compared, up to rounding.
    rbp = ascending(exposure.rbp) if exposure.rbp.ndim == 1 else exposure.rbp
    entropy = originals.ent_def(counts)
    return {
        "Jain": originals.jain(counts),
        "QF": originals.qf(counts),
        "Ent": entropy,
        "Ent_ori": originals.ent(counts, entropy, parameters.entropy_base(n)),
        "FSat": originals.fsat(counts),
        "Gini": originals.gini(counts),
        "Gini-w": originals.gini_w(ascending(exposure.dcg), n),
        "VoCD": _vocd(exposure, counts, parameters),
        "II-D": originals.ii_d(exposure.individual_disparity, m, n),
        "AI-D": originals.ai_d(rbp / m[..., None], n),
    }


def with_corrections(
    by_label: dict[str, Score], depth: Depth, n: int, shifts: Shifts = ()
) -> dict[str, Score]:
    """All fifteen scores by name, from `original_scores`."""
    scores = {f"{label}_ori": value for label, value in by_label.items()} | by_label
    scores |= {
        f"{label}_our": correct(label, by_label[label], depth, n, shifts) for label in CORRECTED
    }
    return {name: scores[name] for name in FAIRNESS}


def fairness_scores(
    exposure: Exposure, depth: Depth, parameters: Parameters, shifts: Shifts = ()
) -> dict[str, float]:
    if not depth:
        return dict.fromkeys(FAIRNESS, math.nan)
    scores = with_corrections(
        original_scores(exposure, parameters), depth, exposure.n_items, shifts
    )
    return {name: float(value) for name, value in scores.items()}
