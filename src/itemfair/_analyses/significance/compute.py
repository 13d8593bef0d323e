"""A paired randomisation test that swaps two runs' lists, user by user."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations, count
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from itemfair import _progress as progress
from itemfair._analyses.inputs import Measures, Runs, Scoring, Split, Tables
from itemfair._analyses.memo import Memo
from itemfair._arrays import Bools, Floats, Ints
from itemfair._measures.exposure import Exposure, dcg_weights, slot_rbp, user_disparity
from itemfair._measures.fairness import Parameters, original_scores, with_corrections
from itemfair._measures.lists import Lists
from itemfair._measures.multiple_tests import adjust
from itemfair._measures.popularity import Popularity
from itemfair._measures.relevance import Relevant, relevance_by_user
from itemfair._measures.scores import all_scores
from itemfair._measures.served import different_users, serve_alike
from itemfair._measures.table import FAIRNESS, RELEVANCE, ROUNDING
from itemfair._seed import SEED

TABLES = {"comparisons": "dataset run_a run_b k measure value_a value_b difference p p_bh"}
COLUMNS = TABLES["comparisons"].split()[1:]
_CELLS_AT_ONCE = 500_000  # of the totals that a block of swaps gives


class _Ledger:
    """Lays out what each user adds to a run's totals, from which every measure follows.

    A row holds the user's counts, DCG and RBP exposure by item, lists by length, moved items,
    presence, II-D term, relevance scores and popularity scores. Swapping a user exchanges two rows.
    """

    def __init__(
        self,
        runs: tuple[Lists, Lists],
        relevant: Relevant | None,
        k: int,
        parameters: Parameters,
        popularity: Popularity | None,
    ) -> None:
        self.popularity = popularity
        self.items = np.union1d(runs[0].item, runs[1].item)  # no swap shows another
        if parameters.directions is not None:
            parameters = replace(parameters, directions=parameters.directions[self.items])
        self.relevant, self.k, self.parameters = relevant, k, parameters
        self.n_items, self.span = runs[0].n_items, len(self.items)
        self.longest = max(len(run.depth) for run in runs)
        # The ways in which empty slots move an item down, as nth * longest + position.
        moves = {nth * self.longest + position for run in runs for nth, position, _ in run.shifts}
        self.moves = np.array(sorted(moves), dtype=np.int64)
        self.n_users = max(len(run.rounds) for run in runs)
        if relevant is not None:
            self.n_users = max(self.n_users, len(relevant.sizes))

    def rows(self, run: Lists) -> sparse.csr_array:
        user, ones, gamma = run.user, np.ones(len(run.item)), self.parameters.gamma
        item = np.searchsorted(self.items, run.item)
        nth = run.closed_up().position
        by_slot = [
            (ones, item, self.span),
            (dcg_weights(self.longest)[run.position], item, self.span),
            (slot_rbp(run, gamma), item, self.span),
            (ones, nth, self.longest),
        ]
        blocks = [
            sparse.csr_array((values, (user, column)), shape=(self.n_users, width))
            for values, column, width in by_slot
        ]
        moved = nth < run.position
        move = np.searchsorted(self.moves, (nth * self.longest + run.position)[moved])
        shape = (self.n_users, len(self.moves))
        blocks.append(sparse.csr_array((ones[moved], (user[moved], move)), shape=shape))
        by_user = np.zeros((self.n_users, 2))
        by_user[: len(run.rounds)] = np.column_stack([run.rounds > 0, user_disparity(run, gamma)])
        blocks.append(sparse.csr_array(by_user))
        if self.relevant is not None:
            scores = np.column_stack([*relevance_by_user(run, self.relevant, self.k).values()])
            shares = np.zeros((self.n_users, scores.shape[1]))
            shares[self.relevant.users] = scores / len(scores)
            blocks.append(sparse.csr_array(shares))
        if self.popularity is not None:
            means = np.column_stack([*self.popularity.by_user(run).values()])
            blocks.append(sparse.csr_array(np.pad(means, ((0, self.n_users - len(means)), (0, 0)))))
        return sparse.hstack(blocks, format="csr")

    def scores(self, totals: Floats) -> Floats:
        """A row of scores for each row of totals."""
        counts, dcg, rbp, rest = np.hsplit(totals, self.span * np.arange(1, 4))
        depths, by_user = np.hsplit(rest, [self.longest + len(self.moves)])
        users, disparity, *sums = by_user.T
        n_relevance = 0
        if self.relevant is not None:
            n_relevance = len(RELEVANCE) + (self.relevant.graded is not None)
        relevance = sums[:n_relevance]
        popularity = [total / np.where(users, users, np.nan) for total in sums[n_relevance:]]
        fairness, rows = np.full((len(FAIRNESS), len(totals)), np.nan), np.flatnonzero(users)
        if len(rows):  # a swap can leave a run no user
            some = rows if len(rows) < len(totals) else slice(None)
            parts = (counts[some].astype(np.int64), dcg[some], rbp[some], disparity[some])
            exposure = Exposure(*parts, users[some], self.n_items)
            fairness[:, some] = self._fairness(exposure, depths[some].astype(int))
        return np.vstack([*relevance, fairness, *popularity]).T

    def _fairness(self, exposure: Exposure, depths: Ints) -> Floats:
        originals = original_scores(exposure, self.parameters)
        scores, groups = np.empty((len(FAIRNESS), len(depths))), defaultdict(list)
        for row, depth in enumerate(depths.tolist()):  # full lists make one group
            groups[tuple(depth)].append(row)
        for filled, members in groups.items():
            depth = tuple(filter(None, filled[: self.longest]))
            moves = zip(self.moves.tolist(), filled[self.longest :], strict=True)
            shifts = tuple((*divmod(move, self.longest), lists) for move, lists in moves if lists)
            rows = np.array(members)
            theirs = {label: values[rows] for label, values in originals.items()}
            corrected = with_corrections(theirs, depth, self.n_items, shifts)
            for at, values in enumerate(corrected.values()):
                scores[at, rows] = values
        return scores


def _swaps(n_users: int, permutations: int, seed: int, block: int) -> Iterator[Bools]:
    """Blocks of swap patterns: every one but the identity if they are few, else a sample."""
    if n_users < permutations.bit_length():
        for start in range(1, 2**n_users, block):
            patterns = np.arange(start, min(start + block, 2**n_users))
            yield (patterns[:, None] >> np.arange(n_users)) & 1 == 1
        return
    random = np.random.default_rng(seed)
    for start in range(0, permutations, block):
        yield random.random((min(block, permutations - start), n_users)) < 0.5


def randomisation_test(
    runs: tuple[Lists, Lists],
    relevant: Relevant | None,
    k: int,
    parameters: Parameters,
    permutations: int,
    seed: int,
    popularity: Popularity | None = None,
    label: str = "",
) -> Floats:
    """Two-sided p-values, in the order of `all_scores` and then of the popularity scores.

    `label` names the pair in the line of progress.
    """
    runs = (runs[0].top(k), runs[1].top(k))
    ledger = _Ledger(runs, relevant, k, parameters, popularity)
    rows_a, rows_b = ledger.rows(runs[0]), ledger.rows(runs[1])
    totals_a, totals_b = rows_a.sum(axis=0), rows_b.sum(axis=0)
    change = rows_b - rows_a
    change = change[np.flatnonzero(np.diff(change.indptr))].T.tocsr()

    scores_a, scores_b = ledger.scores(np.stack([totals_a, totals_b]))
    observed = np.abs(scores_a - scores_b)
    threshold = observed - ROUNDING * np.maximum(np.abs(scores_a), np.abs(scores_b))
    # The observed arrangement counts as one, which keeps a sampled p valid.
    as_large, defined = np.ones(len(observed)), np.ones(len(observed))
    highest = int((totals_a + totals_b).max())  # `Counts.of` has a cell for each count up to this
    block = max(1, _CELLS_AT_ONCE // max(*change.shape, highest))
    for done, swaps in enumerate(_swaps(change.shape[1], permutations, seed, block)):
        progress.report(f"{label}, {done * block:,} of {permutations:,} permutations")
        moved = np.ascontiguousarray((change @ swaps.T.astype(np.float64, order="C")).T)
        apart = np.abs(ledger.scores(totals_a + moved) - ledger.scores(totals_b - moved))
        as_large += (apart >= threshold).sum(axis=0)
        defined += (~np.isnan(apart)).sum(axis=0)
    return np.where(np.isnan(observed), np.nan, as_large / defined)


def compare_runs(
    runs: Mapping[str, Lists],
    relevant: Relevant | None,
    cutoffs: list[int],
    parameters: Parameters,
    permutations: int,
    seed: int,
    popularity: Popularity | None = None,
    test: Callable[..., Floats] = randomisation_test,
) -> pd.DataFrame:
    """Test every pair of runs on every measure. The rows are one family.

    Runs that serve different users differ for that reason alone, so they are left out of it.
    """
    rows, done, pairs = [], count(1), len(cutoffs) * math.comb(len(runs), 2)
    for k in cutoffs:
        scores = {name: all_scores(run, relevant, k, parameters) for name, run in runs.items()}
        if popularity is not None:
            scores = {name: scores[name] | popularity.scores(runs[name].top(k)) for name in runs}
        for a, b in combinations(runs, 2):
            label = f"pair {next(done)} of {pairs}"
            pair = runs[a], runs[b]
            p = test(pair, relevant, k, parameters, permutations, seed, popularity, label)
            for measure, p_value in zip(scores[a], p, strict=True):
                value_a, value_b = scores[a][measure], scores[b][measure]
                rows.append((a, b, k, measure, value_a, value_b, value_a - value_b, p_value))
    table = pd.DataFrame(rows, columns=COLUMNS[:-1])
    alike = {(a, b): serve_alike(runs[a], runs[b]) for a, b in combinations(runs, 2)}
    family = [p if alike[a, b] else np.nan for a, b, *_, p in rows]
    return table.assign(p_bh=adjust(np.array(family, dtype=float), "fdr_bh"))


@dataclass(frozen=True)
class Significance:
    k: int
    permutations: int
    measures: Measures


def compute(settings: Significance, split: Split, runs: Runs, memo: Memo) -> Tables:
    """Only the pairs with a run that has changed are tested again."""

    def test(pair: tuple[Lists, Lists], *others: Any) -> Floats:
        data = [x.tobytes() for run in pair for x in (run.user, run.position, run.item, run.rounds)]
        return np.frombuffer(memo.recall(data, lambda: randomisation_test(pair, *others).tobytes()))

    scoring, k = Scoring(split, settings.measures), settings.k
    lists = {model: scoring.lists(path) for model, path in runs.items()}
    given = (scoring.relevant, [k], scoring.parameters, settings.permutations, SEED)
    warning = different_users(lists, scoring.relevant)
    notes = pd.DataFrame({"level": "warning", "note": [warning] if warning else []})
    return {"comparisons": compare_runs(lists, *given, test=test), "notes": notes}
