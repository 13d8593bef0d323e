"""Popularity bias, against a direct implementation and RecBole's."""

import math
from collections import Counter
from itertools import product
from statistics import mean

import numpy as np
import pandas as pd
import pytest
from support import close, quietly, real_file, scores

import itemfair
from itemfair import InputError

NAMES = ["ARP", "APLT", "Novelty"]


def direct(run, seen, n, k, tail):
    users_of = Counter(item for items in seen.values() for item in set(items))
    ascending = sorted(users_of[item] for item in range(n))[: math.floor(tail * n + 1e-9)]
    values = {
        "ARP": lambda item: users_of[item],
        "APLT": lambda item: bool(ascending) and users_of[item] <= ascending[-1],
        "Novelty": lambda item: -math.log2(max(users_of[item], 1) / len(seen)),
    }
    return {
        name: mean(mean(float(value(item)) for item in items[:k]) for items in run.values())
        for name, value in values.items()
    }


def random_lists(random, users, n):
    return {f"u{u}": random.permutation(n)[: random.integers(1, 6)].tolist() for u in range(users)}


@pytest.mark.parametrize("tail", [0, 0.1, 0.29, 0.8, 1])
def test_a_direct_implementation_agrees(tail):
    for seed in range(6):
        random, n = np.random.default_rng(seed), [10, 100][seed % 2]
        # Some users are only among the seen, and one has seen an item twice.
        run, seen = random_lists(random, 12, n), random_lists(random, 20, n)
        seen["u0"] += [seen["u0"][0], run["u1"][0]]
        catalogue = {"items": range(n)} if seed < 3 else {"n_items": n}
        found = scores(run, k=3, seen=seen, popularity=True, tail=tail, **catalogue)
        assert {name: found[name] for name in NAMES} == close(direct(run, seen, n, 3, tail))


def test_it_is_off_by_default_and_changes_no_other_score():
    run, given = {"a": [0, 1], "b": [0, 2]}, {"n_items": 5, "seen": {"a": [2], "c": [2, 3]}}
    plain, more = scores(run, **given), scores(run, popularity=True, **given)
    assert list(more) == [*plain, *NAMES]
    np.testing.assert_equal({name: more[name] for name in plain}, plain)


def test_recbole_agrees_on_lastfm():
    from recbole.evaluator.metrics import AveragePopularity, TailPercentage

    plays = pd.read_csv(real_file("lastfm/user_artists.dat"), sep="\t")
    plays = plays[plays.groupby("userID")["weight"].transform("size") == 50]
    plays = plays.sort_values(["userID", "weight"], ascending=[True, False])
    lists = plays["artistID"].to_numpy().reshape(-1, 50)[:100, :10]  # each user's favourites
    counts = plays["artistID"].value_counts()
    seen = plays.rename(columns={"userID": "user", "artistID": "item"})
    users = plays["userID"].unique()[:100]
    ours = scores(lists, users=users, items=counts.index, seen=seen, popularity=True, tail=0.9)
    # Above 1, RecBole's tail_ratio is the highest count in the tail.
    limit = np.sort(counts)[int(0.9 * len(counts)) - 1]
    config = {"topk": [10], "metric_decimal_place": 12, "tail_ratio": limit}
    theirs = {
        "ARP": AveragePopularity(config).get_pop(lists, dict(counts)).mean(),
        "APLT": TailPercentage(config).get_tail(lists, dict(counts)).mean(),
    }
    assert limit > 1 and 0 < theirs["APLT"] < 1
    assert {name: ours[name] for name in theirs} == close(theirs)


def test_compare_gives_the_p_values_of_every_swap():
    random, n = np.random.default_rng(0), 8
    a, b, seen = random_lists(random, 6, n), random_lists(random, 5, n), random_lists(random, 9, n)
    found = quietly(itemfair.compare, a, b, n_items=n, k=3, seen=seen, popularity=True)
    differences = []
    for swapped in product([False, True], repeat=len(a)):
        sides = [
            {
                u: source[u]
                for u, flag in zip(a, swapped, strict=True)
                if u in (source := pair[flag])
            }
            for pair in ((a, b), (b, a))
        ]
        one, other = (pd.Series(direct(side, seen, n, 3, 0.8)) for side in sides)
        differences.append(one - other)
    apart, found = pd.DataFrame(differences).abs(), found.set_index("measure").loc[NAMES]
    assert list(found["difference"]) == close(list(differences[0]))
    assert list(found["p"]) == close(list((apart >= apart.iloc[0] - 1e-9).mean()))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"popularity": True}, "needs the training interactions"),
        ({"tail": 0.5}, "--popularity"),
        ({"popularity": True, "tail": 80, "seen": {"a": [1]}}, "from 0 to 1"),
        ({"popularity": True, "seen": {"a": [0, 1, 2, 3]}}, "4 distinct items"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        scores({"a": [0]}, n_items=3, **options)
