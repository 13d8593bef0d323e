"""Agreement between measures on the order of the models."""

import math
from functools import cache
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from itemfair._analyses.parts import Tables
from itemfair._arrays import Floats, Ints
from itemfair._measures.multiple_tests import LEVEL, adjust
from itemfair._measures.standings import by_model, kendall, levels, usable_rankings
from itemfair._report.findings import EXACT, Claim, Finding
from itemfair._report.results import Results

TABLES = {
    "correlations": "dataset measure_a measure_b tau p p_bh p_holm p_bonferroni",
    "correlations_exact": (
        "dataset measure_a measure_b tau p p_exact p_exact_bh p_exact_holm p_exact_bonferroni"
    ),
}
READS = ["scores"]
MOST_ENUMERATED = 8  # models
_CORRECTIONS = ("fdr_bh", "holm", "bonferroni")


@cache
def _orders(size: int) -> Ints:
    return np.array(list(permutations(range(size))))


def exact_p(a: Floats, b: Floats) -> float:
    """The share of all orders of `b` that agree or disagree with `a` at least as much.

    SciPy's p is exact only without ties. With ties it is a normal approximation, at any size.

    >>> round(exact_p(*np.array([[1.0, 1, 1, 1, 1, 1, 2]] * 2)) * 7, 9)
    1.0
    """
    if len(np.unique(a)) == len(np.unique(b)) == len(a):
        return float(kendall(a, b, method="exact").pvalue)
    if len(a) > MOST_ENUMERATED:
        return math.nan
    # Tau-b's denominator is the same for every order, so its whole-number numerator decides.
    first, second = np.triu_indices(len(a), 1)
    orders, signs = _orders(len(a)), np.sign(b[:, None] - b).astype(np.int8)
    agreement = np.abs(signs[orders[:, first], orders[:, second]] @ np.sign(a[first] - a[second]))
    return float((agreement >= agreement[0]).mean())


class _Test(NamedTuple):
    tau: float
    p: float
    p_exact: float


@cache
def _test(a: tuple[float, ...], b: tuple[float, ...]) -> _Test:
    """Cached, because with ties the exact p tries every order."""
    tau, p = kendall(a, b)
    return _Test(tau, p, exact_p(np.array(a), np.array(b)))


def _with_corrections(p: list[float]) -> Floats:
    """A family with a p that is not known cannot be corrected."""
    family = np.full(len(p), np.nan) if np.isnan(p).any() else np.array(p)
    return np.column_stack([p, *(adjust(family, method) for method in _CORRECTIONS)])


def compute(results: Results) -> Tables:
    """Kendall's tau-b for each pair of measures. Each dataset's tests are one family."""
    rows: dict[str, list[tuple[object, ...]]] = {name: [] for name in TABLES}
    for dataset, scores in results.table("scores").groupby("dataset", sort=False):
        ranked = usable_rankings(by_model(scores))
        pairs = list(combinations(ranked, 2))
        tests = [_test(tuple(ranked[a]), tuple(ranked[b])) for a, b in pairs]
        papers = _with_corrections([test.p for test in tests])
        exact = _with_corrections([test.p_exact for test in tests])
        for pair, test, p, p_exact in zip(pairs, tests, papers, exact, strict=True):
            rows["correlations"].append((dataset, *pair, test.tau, *p))
            rows["correlations_exact"].append((dataset, *pair, test.tau, test.p, *p_exact))
    return {name: pd.DataFrame(rows[name], columns=TABLES[name].split()) for name in TABLES}


def smallest_exact_p(n_models: int) -> float:
    """The two-sided p of perfect agreement between two rankings without ties."""
    return min(1.0, 2 / math.factorial(n_models))


_TOO_FEW: Finding = (None, "It takes two models that the measures tell apart.")


def _rank_alike(results: Results, dataset: str) -> Finding:
    pairs = results.table("correlations", dataset)
    pairs = pairs[pairs["measure_a"].str.replace("_ori", "_our") == pairs["measure_b"]]
    if pairs.empty:
        return _TOO_FEW
    lowest = pairs["tau"].min()
    return lowest > 1 - EXACT, f"The lowest tau of {len(pairs)} pairs is {lowest:.2f}."


def _entropy_undefined(results: Results, dataset: str) -> Finding:
    undefined = results.wide("scores", dataset)["Ent_ori"].isna()
    return undefined.all(), f"Undefined for {undefined.sum()} of {len(undefined)} models."


def _iid_constant(results: Results, dataset: str) -> Finding:
    values = results.wide("scores", dataset)["II-D_ori"].to_numpy()
    if len(values) < 2:
        return None, "It takes two models."
    if levels(values).any():
        return False, f"From {values.min():.6g} to {values.max():.6g}: list lengths differ."
    return True, f"{values[0]:.6g} for all {len(values)} models."


def _nothing_significant(results: Results, dataset: str) -> Finding:
    tests = results.table("correlations", dataset)
    if tests.empty:
        return _TOO_FEW
    models = len(results.wide("scores", dataset))
    if (floor := smallest_exact_p(models) * len(tests)) >= LEVEL:
        return None, (
            f"With {models} models none can be: {len(tests)} tests raise the smallest possible p "
            f"to {min(floor, 1):.2g}."
        )
    lowest = tests[["p_holm", "p_bonferroni"]].to_numpy().min()
    return lowest >= LEVEL, f"The smallest corrected p of {len(tests)} is {lowest:.3g}."


CLAIMS: dict[str, Claim] = {
    "Corrected and original measures rank the models alike": _rank_alike,
    "Ent_ori is undefined for every model": _entropy_undefined,
    "II-D is the same for every model": _iid_constant,
    "No correlation is significant under Holm or Bonferroni": _nothing_significant,
}
