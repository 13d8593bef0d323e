"""How much scores, and the order of the models, move between training seeds."""

from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from itemfair._analyses.parts import Tables, gathered
from itemfair._measures.standings import best_runs, kendall, usable_ranking
from itemfair._report.results import Results

TABLES = {
    "seed_scores": "dataset model seed k measure value",
    "seed_spread": "dataset model measure seeds mean std min max",
    "seed_stability": "dataset measure seeds tau_mean tau_min same_best",
}
READS = ["scores"]


def seed_spread(scores: pd.DataFrame) -> pd.DataFrame:
    """Mean, sample standard deviation and range over seeds; undefined if any seed's score is."""
    by_model = scores.groupby(["model", "measure"], sort=False)["value"]
    spread = by_model.agg(["mean", "std", "min", "max"]).where(by_model.count() == by_model.size())
    spread.insert(0, "seeds", by_model.size())
    return spread.reset_index()


def ranking_stability(scores: pd.DataFrame) -> pd.DataFrame:
    """For each measure: Kendall's tau between seeds, and how often the usual winner wins."""
    rows = []
    for measure, group in scores.groupby("measure", sort=False):
        wide = group.pivot(index="model", columns="seed", values="value")
        rankings = [usable_ranking(wide[seed].to_numpy(), measure) for seed in wide]
        if len(rankings) < 2 or any(ranking is None for ranking in rankings):
            rows.append((measure, len(rankings), np.nan, np.nan, np.nan))
            continue
        taus = [kendall(a, b).statistic for a, b in combinations(rankings, 2)]
        wins = pd.Series([model for seed in wide for model in best_runs(wide[seed], measure)])
        same_best = wins.value_counts().max() / len(rankings)
        rows.append((measure, len(rankings), np.mean(taus), np.min(taus), same_best))
    return pd.DataFrame(rows, columns=TABLES["seed_stability"].split()[1:])


@dataclass(frozen=True)
class Seeds:
    seeds: list[int]
    networks: list[str]


def compute(settings: Seeds, results: Results, parts: list[Path]) -> Tables:
    """A model that draws nothing at random has its one score under every seed."""
    main, further = results.table("scores"), gathered(parts, "scores", TABLES["seed_scores"])
    further = further[further["k"].isin(main["k"])]
    fixed = main[~main["model"].isin(settings.networks)]
    pieces = [main.assign(seed=settings.seeds[0])]
    for seed in settings.seeds[1:]:
        pieces += [fixed.assign(seed=seed), further[further["seed"] == seed]]
    scores = pd.concat([piece for piece in pieces if len(piece)], ignore_index=True)
    tables = {"seed_scores": scores}
    for name, derive in (("seed_spread", seed_spread), ("seed_stability", ranking_stability)):
        groups = scores.groupby("dataset", sort=False)
        tables[name] = pd.concat(derive(rows).assign(dataset=dataset) for dataset, rows in groups)
    return tables
