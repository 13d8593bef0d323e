"""How much of a run its tie-break decided, rather than its scores."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from itemfair._arrays import Floats, Ints, is_among, places_in_groups
from itemfair._measures.fairness import Parameters
from itemfair._measures.graded import Graded
from itemfair._measures.lists import Lists, shuffle_ties, tie_groups
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores
from itemfair._measures.table import FAIRNESS

COLUMNS = "k tied_share cutoff_share measure value value_random"
# A run deserves a warning when a random tie-break moves any measure by more than this,
MATTERS = 0.01
# or when ties chose more than this share of what is recommended, whatever the measures say.
_MOST = 0.5
# Fewer tied slots than this, for each user or item, move a mean far less than `MATTERS`.
_NEGLIGIBLE = 0.001
# One draw may leave a few tied lists as they were. Draws go on until this many were shuffled,
_SHUFFLED_LISTS = 20
# or this many slots were scored.
_SLOTS_DRAWN = 50_000
# Every run is checked, so a large one is checked on a sample of its users.
_LARGE, _SAMPLE = 20_000, 5_000


def tie_shares(lists: Lists, score: Floats, k: int) -> tuple[float, float]:
    """The shares of top-k slots that are tied at all, and tied with an item below the cut-off."""
    group, shown = tie_groups(lists, score), lists.position < k
    if not shown.any():
        return 0.0, 0.0
    tied = np.bincount(group) > 1
    crosses = np.bincount(group, ~shown) > 0
    return float(tied[group[shown]].mean()), float(crosses[group[shown]].mean())


@dataclass(frozen=True)
class TieBreak:
    """One run's scores at one cut-off, with its own order among ties and with a random one."""

    k: int
    tied_share: float
    cutoff_share: float
    own: dict[str, float]
    random: dict[str, float]

    def table(self) -> pd.DataFrame:
        shares = self.k, self.tied_share, self.cutoff_share
        rows = [(*shares, name, value, self.random[name]) for name, value in self.own.items()]
        return pd.DataFrame(rows, columns=COLUMNS.split())

    def warning(self, apart_from: Collection[str] = ()) -> str | None:
        """A sentence, if the tie-break moves a measure."""
        shifts = {x: abs(self.random[x] - self.own[x]) for x in self.own if x not in apart_from}
        moved = [name for name, shift in shifts.items() if shift > MATTERS]
        if not moved:
            return None
        name = max(moved, key=shifts.__getitem__)
        return (
            f"A tie decides {self.tied_share:.1%} of the top-{self.k} slots, and a random "
            f"tie-break moves {name} from {self.own[name]:.3f} to {self.random[name]:.3f}."
        )


def tie_breaks(
    lists: Lists,
    score: Floats,
    shuffled: Iterable[Lists],
    relevant: Relevant | None,
    k: int,
    parameters: Parameters,
) -> Iterator[TieBreak]:
    """One for each of the shuffled versions of these lists."""
    own = all_scores(lists, relevant, k, parameters)
    tied, at_cutoff = (np.nan,) * 2 if np.isnan(score).all() else tie_shares(lists, score, k)
    for each in shuffled:
        yield TieBreak(k, tied, at_cutoff, own, all_scores(each, relevant, k, parameters))


def tied_slots(lists: Lists, score: Floats, k: int) -> Ints:
    """The slots in the top k that have the score of the next in their list."""
    is_tied = (score[1:] == score[:-1]) & (lists.list_id[1:] == lists.list_id[:-1])
    return np.flatnonzero(is_tied & (lists.position[:-1] < k))


def what_ties_decide(
    lists: Lists,
    score: Floats,
    relevant: Relevant | None,
    k: int,
    parameters: Parameters,
    seed: int,
) -> str | None:
    """A sentence, if the order among equal scores matters."""
    tied = tied_slots(lists, score, k)
    users = lists.depth[0] if lists.depth else 0
    tested = users if relevant is None else len(relevant.users)
    if len(tied) <= _NEGLIGIBLE * min(users, tested, lists.n_items):
        return None
    needed = math.ceil(_SHUFFLED_LISTS / len(np.unique(lists.list_id[tied])))
    draws = range(max(1, min(needed, _SLOTS_DRAWN // len(score))))
    shuffled = (shuffle_ties(lists, score, seed + draw) for draw in draws)
    on_fairness = None
    for found in tie_breaks(lists, score, shuffled, relevant, k, parameters):
        # Relevance comes first, because it shows an order that gives the truth away.
        if warning := found.warning(apart_from=() if relevant is None else FAIRNESS):
            return warning
        on_fairness = on_fairness or found.warning()
    if not on_fairness and (share := found.cutoff_share) > _MOST:
        return f"A tie with an item below the cut-off decides {share:.1%} of the top-{k} slots."
    return on_fairness


def _rows_of(wanted: Ints, ascending: Ints) -> tuple[Ints, Ints]:
    """The rows that hold one of the wanted numbers, and each one's place among those."""
    starts, stops = (np.searchsorted(ascending, wanted, side) for side in ("left", "right"))
    place = np.repeat(np.arange(len(wanted)), stops - starts)
    return starts[place] + places_in_groups(place), place


def sample(
    lists: Lists, relevant: Relevant | None, parameters: Parameters, seed: int
) -> tuple[Ints | slice, Lists, Relevant | None, Parameters]:
    """The slots of a large run's sampled users, and all that scores them; a small run as it is.

    Users and items are numbered anew, so that no cost follows the size of the whole.
    """
    if len(lists.owner) <= _LARGE or lists.depth[0] <= _LARGE:
        return slice(None), lists, relevant, parameters
    pool = np.flatnonzero(lists.rounds) if relevant is None else relevant.users
    random = np.random.default_rng(seed)
    users = np.sort(random.choice(pool, min(_SAMPLE, len(pool)), replace=False))
    kept, owner = _rows_of(users, lists.owner)
    slots, list_id = _rows_of(kept, lists.list_id)
    items, item = np.unique(lists.item[slots], return_inverse=True)

    def of_sample(pairs: Relevant | Graded) -> tuple[Ints, dict[str, Any]]:
        rows, user = _rows_of(users, pairs.user)
        is_listed = is_among(pairs.item[rows], items)
        item = np.where(is_listed, np.searchsorted(items, pairs.item[rows]), len(items))
        rounds = None if pairs.round is None else pairs.round[rows]
        return rows, {"user": user, "item": item, "round": rounds}

    if relevant is not None:
        if graded := relevant.graded:
            rows, columns = of_sample(graded)
            graded = Graded(**columns, gain=graded.gain[rows])
        relevant = Relevant(**of_sample(relevant)[1], graded=graded)
    if parameters.directions is not None:
        parameters = replace(parameters, directions=parameters.directions[items])
    rounds = None if lists.round is None else lists.round[kept]
    fewer = Lists(list_id, lists.position[slots], item, owner, lists.n_items, rounds)
    return slots, fewer, relevant, parameters
