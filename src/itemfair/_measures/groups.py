"""Each group's share of the catalogue, of a run's exposure and of the relevant pairs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from itemfair._arrays import Floats, Ints
from itemfair._measures.exposure import dcg_weights
from itemfair._measures.lists import Lists

NO_GROUP = "(no group)"


@dataclass(frozen=True)
class Groups:
    """Distinct (item, group) pairs. An item counts in full in each of its groups."""

    item: Ints  # -1 for one that is in the catalogue, but in no other input
    group: Ints  # a place in `names`
    names: list[str]
    ungrouped: int  # how many of the catalogue's items are in no group

    def shares_of(self, item: Ints, weight: Floats | None = None) -> Floats:
        """Of these entries or their weight: each group's share, and last that of no group."""
        span = int(max(item.max(initial=0), self.item.max(initial=0))) + 1
        by_item, known = np.bincount(item, weight, span), self.item >= 0
        by_group = np.bincount(self.group[known], by_item[self.item[known]], len(self.names))
        in_no_group = np.delete(by_item, self.item[known]).sum()
        return np.append(by_group, in_no_group) / (by_item.sum() or np.nan)


def group_shares(lists: Lists, groups: Groups, relevant_items: Ints | None) -> pd.DataFrame:
    """A row for each group, from lists that are cut at k and the item of each relevant pair.

    >>> groups = Groups(np.array([0, 1, 1]), np.array([0, 0, 1]), ["pop", "rock"], ungrouped=2)
    >>> lists = Lists.from_matrix(np.array([[0, 1], [0, 2]]), n_items=4)
    >>> group_shares(lists, groups, np.array([1, 3])).round(2).to_numpy().tolist()[:2]
    [['pop', 2, 0.5, 0.75, 0.81, 0.5], ['rock', 1, 0.25, 0.25, 0.19, 0.5]]
    """
    sizes = np.append(np.bincount(groups.group, minlength=len(groups.names)), groups.ungrouped)
    by_rank = dcg_weights(len(lists.depth))[lists.position]
    columns = {
        "group": [*groups.names, NO_GROUP],
        "items": sizes,
        "catalogue_share": sizes / lists.n_items,
        "exposure_share": groups.shares_of(lists.item),
        "dcg_share": groups.shares_of(lists.item, by_rank),
        "relevant_share": np.nan if relevant_items is None else groups.shares_of(relevant_items),
    }
    return pd.DataFrame(columns)[sizes > 0]
