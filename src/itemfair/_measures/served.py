"""Whether runs serve the same users. Fairness depends on how many lists there are."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from itemfair._arrays import Ints
from itemfair._errors import counted, option
from itemfair._measures.lists import Lists

if TYPE_CHECKING:  # it loads SciPy, which the jobs that only show results do without
    from itemfair._measures.relevance import Relevant

# The warning's first words, by which the report finds it among the notes.
DIFFERENT_USERS = "The runs cover different users"


def _lists_each(lists: Lists, n_users: int) -> Ints:
    return np.pad(lists.rounds, (0, max(0, n_users - len(lists.rounds))))


def serve_alike(a: Lists, b: Lists) -> bool:
    """Whether each user has as many lists in one run as in the other."""
    return np.array_equal(_lists_each(a, len(b.rounds)), _lists_each(b, len(a.rounds)))


def different_users(runs: Mapping[str, Lists], relevant: "Relevant | None") -> str | None:
    """A warning, unless all the runs serve alike."""
    alike: dict[str, list[str]] = {}  # by the first run of each kind
    for name, lists in runs.items():
        first = next((other for other in alike if serve_alike(runs[other], lists)), name)
        alike.setdefault(first, []).append(name)
    if len(alike) < 2:
        return None
    n_users = max(len(lists.rounds) for lists in runs.values())
    n_users = max(n_users, 0 if relevant is None else len(relevant.sizes))
    served = np.stack([_lists_each(runs[first], n_users) for first in alike])
    counts = "; ".join(
        f"{counted(int((each > 0).sum()), 'user')}"
        + (f" with {each.sum():,} lists" if served.max() > 1 else "")
        + f" in {', '.join(names)}"
        for each, names in zip(served, alike.values(), strict=True)
    )
    shared = served.all(axis=0)
    where = " in their rounds" if (shared == served.any(axis=0)).all() else ""
    return (
        f"{DIFFERENT_USERS}{where}: {counts}; {shared.sum():,} in common. Fairness depends on how "
        "many lists there are, so it cannot be compared between such runs, and significance is "
        f"not claimed. {_remedy(served, relevant)}"
    )


def _remedy(served: Ints, relevant: "Relevant | None") -> str:
    only = option("only_test_users")
    if relevant is None:
        return f"Give them lists for the same users, or give a test set and set {only}."
    is_tested = np.zeros(served.shape[1], dtype=bool)
    is_tested[relevant.users] = True
    differs = (served != served[0]).any(axis=0)
    if not (among_tested := int(differs[is_tested].sum())):
        return f"Set {only} to score every run on the {counted(len(relevant.users), 'test user')}."
    rest = f", and set {only}" if differs[~is_tested].any() else f": {only} adds none"
    return f"They differ in {counted(among_tested, 'test user')}. Add the missing lists{rest}."
