"""Generated lists may repeat and invent items. On request, those slots are empty."""

from itertools import permutations, product

import numpy as np
import pytest
from runs.tiny import LISTS, TRUTH, after_asking, run_rows
from support import close, quietly, scores

import itemfair
from itemfair import InputError, InputWarning
from itemfair._measures.ends import correction_ends
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.scores import all_scores

GENERATED = LISTS | {0: ["3", "a film that is not", "1"], 1: [3, 3, 6]}
MISSES = {"invalid_as_misses": True}
OPTIONS = {"items": range(10), "k": 3} | MISSES


def test_such_slots_keep_their_ranks_miss_and_expose_nothing():
    found = after_asking(GENERATED, TRUTH, remedy=MISSES, items=range(10), k=3)
    expected = {"NDCG": 0.431574, "QF_ori": 0.6, "Jain_ori": 0.416667}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-6)
    with pytest.warns(InputWarning, match=r"2 of 12 slots \(16.7%\).*1 repeated, 1 not in"):
        table = itemfair.per_item(GENERATED, gamma=0.5, **OPTIONS)
    assert list(table["count"]) == [0, 2, 1, 4, 0, 1, 1, 1, 0, 0]
    assert table["rbp"][1] == close((0.25 + 0.5) / 4)


def test_expected_exposure_by_its_definition():
    exposure = np.zeros((4, 10))
    for user, slots in enumerate(
        [{3: 0, 1: 2}, {3: 0, 6: 2}, {3: 0, 5: 1, 7: 2}, {3: 0, 1: 1, 2: 2}]
    ):
        exposure[user, list(slots)] = 0.8 ** np.array(list(slots.values()))
    found = scores(GENERATED, **OPTIONS)
    assert found["II-D_ori"] == close(exposure.var(axis=1).mean())
    assert found["AI-D_ori"] == close(exposure.mean(axis=0).var())


def test_a_size_alone_cannot_show_invented_items():
    assert after_asking({0: [1, 1, 2]}, {0: [2]}, remedy=MISSES)["MRR"] == close(1 / 3)
    with pytest.warns(InputWarning, match="only with a listed catalogue"):
        itemfair.score(GENERATED, n_items=10, **MISSES)
    with pytest.raises(InputError, match="list the catalogue with --items"):
        scores(GENERATED, n_items=6, **MISSES)


def test_the_option_changes_nothing_in_valid_lists():
    assert scores(LISTS, TRUTH, **OPTIONS) == close(scores(LISTS, TRUTH, items=range(10), k=3))


def test_an_invented_item_is_no_hit_even_if_the_test_set_has_it():
    assert scores({0: ["x", 1]}, {0: ["x"], 1: [1]}, **OPTIONS)["HR"] == 0


def test_dropping_seen_items_leaves_the_empty_slots():
    found = scores({0: [5, "x", 1]}, {0: [1]}, seen={0: [5]}, drop_seen=True, **OPTIONS)
    assert found["MRR"] == 0.5


def test_a_round_of_only_invented_items_is_a_miss():
    run = run_rows({0: [1, "x"]}).assign(round=[1, 2])
    assert scores(run, {0: [1]}, **OPTIONS)["HR"] == 0.5


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_command_takes_them(cli, write):
    rows = run_rows({u: ["x", *GENERATED[u]] for u in LISTS}).assign(score=1)
    run, other = write("run", rows.to_csv()), write("other", run_rows().to_csv())
    flags = ["--items", write("items", str(list(range(10)))), "--invalid-as-misses"]
    test = ["--test", write("test", run_rows(TRUTH).to_csv())]
    for k in (1, 3):
        for command in (["score", run, "--joint"], ["compare", run, other], ["frontier", run]):
            status, _, notes = cli(*command, *test, *flags, "-k", k)
            assert status == 0 and "6 of 16 slots" in notes, notes
    assert "\n0,1,2," in cli("rerank", run, *flags, "-k", 2, "--strength", 0)[1]
    assert "Leave out --scaled" in cli("score", run, *flags, "--scaled")[2]


def with_slots(filled, items, n):
    """`filled` has the positions that each list fills."""
    list_id = np.repeat(np.arange(len(filled)), [len(each) for each in filled])
    slots = np.concatenate(filled), np.concatenate(items)
    return Lists(list_id, *slots, np.arange(len(filled)), n)


@pytest.mark.parametrize(
    ("filled", "n"),
    [
        ([[0, 2], [1, 2]], 4),
        ([[1], [0, 2]], 4),
        ([[2], [1], [0, 2]], 4),
        ([[0, 2], [1, 2], [2]], 3),
        ([[0, 1, 3], [1], [0, 2]], 4),
    ],
)
def test_the_ends_by_enumeration(filled, n):
    # Renaming items changes no score, so the first list is fixed.
    choices = [[range(len(filled[0]))], *(permutations(range(n), len(x)) for x in filled[1:])]
    every = [with_slots(filled, items, n) for items in product(*choices)]
    found = [all_scores(lists, None, 4, Parameters()) for lists in every]
    for label in ("Jain", "QF", "Ent", "Gini", "Gini-w"):
        values = [each[f"{label}_our"] for each in found]
        assert max(values) == close(1)
        if label == "Gini-w" and sum(map(len, filled)) > n:
            assert min(values) >= 0  # the fairest end is taken as 0, as for full lists
        else:
            assert min(values) == close(0)
    assert max(each["FSat_our"] for each in found) == 1
    ends = correction_ends(every[0].closed_up().depth, n, every[0].shifts)
    assert ends["FSat"].lowest == max(map(len, filled)) / n


def test_the_randomisation_test_by_enumeration():
    runs = GENERATED, {0: ["x", 2, 4], 1: [1, 2, 3], 2: ["x", "y", 7], 3: [3, 3, 1]}

    def difference(swaps):
        a, b = ({u: runs[side ^ swaps[u]][u] for u in LISTS} for side in (0, 1))
        return np.abs(np.subtract(*([*scores(x, TRUTH, **OPTIONS).values()] for x in (a, b))))

    every = np.array([difference(swaps) for swaps in product((0, 1), repeat=4)])
    expected = np.where(np.isnan(every[0]), np.nan, (every >= every[0] - 1e-12).mean(axis=0))
    table = quietly(itemfair.compare, *runs, test=TRUTH, **OPTIONS)
    assert list(table["p"]) == close(list(expected))


@pytest.mark.parametrize("item", ["", None, "0.5", "...", "(x"])
def test_any_text_may_be_invented(item):
    lists = LISTS | {0: [3, item, 1]}
    expected = close(scores(LISTS | {0: [3, "x", 1]}, TRUTH, **OPTIONS))
    assert scores(lists, TRUTH, **OPTIONS) == expected
    assert scores(run_rows(lists, "rank"), TRUTH, **OPTIONS) == expected
