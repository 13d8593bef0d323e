"""The frontier's time, and its distance from one that is built greedily."""

import argparse
import math
import time
from typing import Any

import numpy as np
import pandas as pd
import yaml
from generated import skewed
from harness import ROOT, print_table

from itemfair._arrays import places_in_groups
from itemfair._datasets.places import find_all
from itemfair._datasets.prepare import prepare_split
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores
from itemfair._measures.table import BY_NAME
from itemfair._optimal.best_lists import pareto
from itemfair._optimal.best_lists.problem import Problem

K, EVERY_CORNER = 10, 10**6


def real(dataset: str, mirror: str | None) -> Problem | None:
    catalogue = yaml.safe_load((ROOT / "config/datasets.yaml").read_text())["dataset_catalogue"]
    if find_all(dataset, catalogue[dataset], mirror) is None:
        return None
    split = prepare_split(dataset, catalogue[dataset], mirror).split
    seen = split.matrix("train", "valid").nonzero()
    return Problem.of(Relevant(*split.parts["test"]), seen, len(split.items), K)


def generated(dataset: str) -> Problem:
    """Of a dataset's published size, with a tenth of each user's items as the test set."""
    counts = pd.read_csv(ROOT / "data/published/datasets.csv").set_index(["dataset", "stage"])
    shape = counts.loc[dataset, "preprocessed"].tolist()
    user, item = skewed(*shape).nonzero()
    item = item[np.lexsort((np.random.default_rng(0).random(len(user)), user))]
    test = places_in_groups(user) < np.maximum(np.bincount(user)[user] // 10, 1)
    return Problem.of(Relevant(user[test], item[test]), (user[~test], item[~test]), shape[1], K)


def greedy(problem: Problem) -> pd.DataFrame:
    """The scores after each swap of the most exposed item for the least, from the best lists.

    A swap goes to a user who likes the new item, or else who has the old one lowest.
    """
    m, n = problem.m, problem.width
    liked, free = np.zeros((m, n), dtype=bool), np.ones((m, n), dtype=bool)
    liked.flat[problem.hittable], free.flat[problem.seen] = True, False
    lists, counts = np.full((m, K), -1), np.zeros(n, dtype=int)
    for wanted in (liked, free):  # everyone's hits, and then the least exposed items
        for user in np.argsort(liked.sum(axis=1), kind="stable"):
            filled, offered = int((lists[user] >= 0).sum()), np.flatnonzero(wanted[user])
            items = offered[np.argsort(counts[offered], kind="stable")][: K - filled]
            lists[user, filled : filled + len(items)] = items
            counts[items] += 1
            free[user, items] = False

    def swap() -> bool:
        for old in np.argsort(-counts, kind="stable"):
            users, places = np.nonzero(lists == old)
            for new in np.argsort(counts, kind="stable"):
                if counts[old] - counts[new] <= 1:
                    break
                if (allowed := free[users, new]).any():
                    at = np.where(allowed, K * liked[users, new] + places, -1).argmax()
                    user, row = users[at], lists[users[at]]
                    row[places[at]] = new
                    row[:] = row[np.argsort(~liked[user, row], kind="stable")]
                    counts[[old, new]] += [-1, 1]
                    free[user, [old, new]] = True, False
                    return True
        return False

    rows = []
    while not rows or swap():
        now = Lists.from_matrix(lists, problem.n_items)
        rows.append(all_scores(now, problem.relevant, K, Parameters()))
    return pd.DataFrame(rows)


def timed_trace(problem: Problem, fairness: str, points: int) -> tuple[list[pareto.Point], float]:
    start = time.process_time()
    return pareto.trace(problem, "NDCG", fairness, points), time.process_time() - start


def against_greedy(problem: Problem) -> None:
    swaps, rows = greedy(problem), []
    traces = {
        name: timed_trace(problem, name, pareto.POINTS)[0] for name in ("Jain_our", "Ent_our")
    }
    for fairness in ("Jain_our", "Ent_our", "Gini_our"):
        exact = pareto.frontier_table(traces[pareto.SOLVED_FOR[fairness]], "NDCG", fairness)
        theirs = pd.DataFrame({"relevance": swaps["NDCG"], "fairness": swaps[fairness]})
        sign = BY_NAME[fairness].sign
        leads = [
            point.relevance
            - theirs["relevance"][sign * (theirs["fairness"] - point.fairness) >= -1e-12].max()
            for point in exact.itertuples()
        ]
        middles = (pareto.reference_point(table, pareto.BALANCE) for table in (exact, theirs))
        row = [np.nanmin(leads), np.nanmean(leads), np.nanmax(leads), math.dist(*middles)]
        rows.append([fairness, *(f"{value:.4f}" for value in row)])
    header = ["NDCG against", "Lead in NDCG: least", "Mean", "Most", "Between the midpoints"]
    print_table(header, rows)
    ends = [
        [name, *swaps.iloc[at][["NDCG", "Jain_our"]]] for name, at in (("First", 0), ("Last", -1))
    ]
    print_table([f"Greedy, {len(swaps) - 1:,} swaps", "NDCG", "Jain_our"], ends)

    every, seconds = timed_trace(problem, "Jain_our", EVERY_CORNER)
    tables = (pareto.frontier_table(x, "NDCG", "Jain_our") for x in (every, traces["Jain_our"]))
    shift = math.dist(*(pareto.reference_point(table, pareto.BALANCE) for table in tables))
    print_table(["All corners", "CPU s", "Shift of the midpoint"], [[len(every), seconds, shift]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mirror", help="a folder that holds lastfm/ (default: data/raw)")
    mirror = parser.parse_args().mirror
    rows: list[list[Any]] = []
    for dataset in ("lastfm", "book-x", "ml-1m", "amazon-dm"):
        found = real(dataset, mirror)
        problem = found or generated(dataset)
        points, seconds = timed_trace(problem, "Jain_our", pareto.POINTS)
        name = dataset if found else f"generated, of {dataset}'s size"
        rows.append([name, problem.m, len(points), sum(point.proved for point in points), seconds])
    print_table(["Test set", "Users", "Points", "Proved", "CPU s"], rows)
    if lastfm := real("lastfm", mirror):
        against_greedy(lastfm)
    else:
        print("\nThe comparison with a greedy frontier needs Lastfm: give --mirror.")


if __name__ == "__main__":
    main()
