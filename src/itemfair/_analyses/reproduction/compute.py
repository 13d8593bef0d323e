"""Our scores beside the paper's."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from pathlib import Path

import pandas as pd

from itemfair._analyses.parts import Tables
from itemfair._analyses.reproduction.verdicts import COLUMNS, PRINTED, Replays, verdicts
from itemfair._files.writing.results import read_csv
from itemfair._measures.multiple_tests import LEVEL, adjust
from itemfair._measures.standings import best_runs, by_model, kendall, usable_rankings
from itemfair._measures.table import FAIRNESS, RELEVANCE
from itemfair._report.findings import Claim, Finding
from itemfair._report.results import Results

TABLES = {
    "reproduction": "dataset model measure published value difference",
    "reproduction_seeds": "dataset model measure published seeds min max inside",
    "reproduction_verdicts": COLUMNS,
    "reproduction_rivals": "dataset model epoch valid_ndcg largest_difference measure",
    "reproduction_correlations": (
        "dataset measure_a measure_b tau published_tau significant published_significant"
    ),
}
READS = ["scores", "seed_scores", "rival_epochs"]
READS += ["datasets", "test_histograms", "training", "stopping"]
_KEYS = ["dataset", "model", "k", "measure"]


@dataclass(frozen=True)
class Audit:
    networks: list[str]
    replays: Replays
    published: dict[str, list[int]]  # the dataset's counts in the paper, by stage


def compute(settings: Audit, results: Results, published: Path) -> Tables:
    """A dataset's scores that the paper has too. The difference is ours less the paper's."""
    theirs = read_csv(published).rename(columns={"value": "published"})
    table = results.table("scores").merge(theirs, on=_KEYS)
    table["difference"] = table["value"] - table["published"]

    seeds = results.table("seed_scores")
    seeds = seeds[seeds["model"].isin(settings.networks)].groupby(_KEYS, sort=False)["value"]
    spread = seeds.agg(seeds="count", min="min", max="max").reset_index().merge(theirs, on=_KEYS)
    spread = spread[spread["seeds"] > 1].dropna()
    inside = spread["published"].between(spread["min"] - PRINTED, spread["max"] + PRINTED)
    counts = settings.published["preprocessed"]
    return {
        "reproduction": table,
        "reproduction_verdicts": verdicts(table, results, settings.replays, counts),
        "reproduction_seeds": spread.assign(inside=inside),
        "reproduction_rivals": _nearest_rivals(results.table("rival_epochs"), theirs),
        "reproduction_correlations": _correlations(table),
    }


def _nearest_rivals(epochs: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """For each network under the first seed, the rival whose largest difference is smallest."""
    is_main = epochs["seed"] == epochs.groupby(["dataset", "model"])["seed"].transform("first")
    rows = epochs[is_main & ~epochs["kept"].astype(bool)].merge(theirs, on=_KEYS)
    rows["largest_difference"] = rows["value"] - rows["published"]
    rows = rows.dropna(subset="largest_difference")
    rows = rows.sort_values("largest_difference", key=abs, kind="stable")
    largest = rows.drop_duplicates(["dataset", "model", "epoch"], keep="last")
    return largest.drop_duplicates(["dataset", "model"]).sort_index()


def _correlations(beside: pd.DataFrame) -> pd.DataFrame:
    """Over the models that both have. A pair of measures that only one side tests has one tau."""
    sides = []
    for column, prefix in (("value", ""), ("published", "published_")):
        ranked = usable_rankings(by_model(beside, values=column))
        rows = [(a, b, *kendall(ranked[a], ranked[b])) for a, b in combinations(ranked, 2)]
        tests = pd.DataFrame(rows, columns=["measure_a", "measure_b", "tau", "p"])
        tests["significant"] = adjust(tests.pop("p").to_numpy(float), "fdr_bh") < LEVEL
        sides.append(tests.set_index(["measure_a", "measure_b"]).add_prefix(prefix))
    both = pd.concat(sides, axis=1).reset_index()
    return both.assign(**{x: both[x].eq(True) for x in ("significant", "published_significant")})


PAPER_MODELS = ["Pop", "ItemKNN", "SLIM", "BPR", "NGCF", "NeuMF", "MultiVAE"]
# The most relevant and the fairest model, as the paper's text names them.
_WINNERS = {
    "lastfm": ("BPR", "MultiVAE"),
    "ml-1m": ("BPR", "MultiVAE"),
    "book-x": ("BPR", "ItemKNN"),
    "amazon-lb": ("NeuMF", "ItemKNN"),
    "amazon-is": ("BPR", "ItemKNN"),
    "amazon-dm": ("BPR", "ItemKNN"),
}
_VARYING = [name for name in FAIRNESS if name != "II-D_ori"]


def _winner(place: int, measures: list[str], results: Results, dataset: str) -> Finding:
    if dataset not in _WINNERS:
        return None, "The paper does not use this dataset."
    if not set(PAPER_MODELS) <= set(results.wide("scores", dataset).index):
        return None, "It takes all seven of the paper's models."
    scores = results.wide("scores", dataset).loc[PAPER_MODELS, measures].dropna(axis=1)
    wins = Counter(model for name in scores for model in best_runs(scores[name], name))
    claimed, (leader, most) = _WINNERS[dataset][place], wins.most_common(1)[0]
    evidence = f"The paper names {claimed}, best on {wins[claimed]} of {scores.shape[1]} measures"
    holds = wins[claimed] == most
    return holds, evidence + ("." if holds else f"; {leader} is on {most}.")


CLAIMS: dict[str, Claim] = {
    "The paper's most relevant model leads on relevance": partial(_winner, 0, RELEVANCE),
    "The paper's fairest model leads on fairness": partial(_winner, 1, _VARYING),
}
