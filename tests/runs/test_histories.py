"""RecBole's sequential layout among the scorer's inputs."""

import pandas as pd
import pytest
from support import close, scores

import itemfair

HEADER = "user_id:token\titem_id_list:token_seq\titem_id:token\n"
TRAIN = HEADER + "ann\tp [PAD]\tq\nann\tp q\tr\nbo\ts\tp\ncy\t\tu\n"
SEEN = {"ann": ["p", "q", "r"], "bo": ["s", "p"], "cy": ["u"]}
RUN = {"ann": ["p", "s", "t"], "bo": ["s", "q", "t"]}


@pytest.mark.parametrize("catalogue", [{"n_items": 6}, {"items": list("pqrstu")}])
def test_the_histories_are_seen(catalogue, write):
    with pytest.warns(itemfair.InputWarning, match="removed 2 slots") as warnings:
        table = itemfair.per_item(RUN, k=1, seen=write("t", TRAIN), drop_seen=True, **catalogue)
    assert set(table["item"][table["count"] > 0]) == {"q", "s"} and len(warnings) == 1


def test_the_histories_count_towards_popularity(write):
    options = {"n_items": 6, "k": 2, "popularity": True}
    expected = scores(RUN, seen=SEEN, **options)
    assert scores(RUN, seen=write("t", TRAIN), **options) == close(expected)


def test_a_history_is_seen_in_its_own_round():
    folds = {"user_id": ["ann", "ann"], "round": [1, 2]}
    seen = pd.DataFrame(folds | {"item_id": ["x", "y"], "item_id_list": [["a"], ["b"]]})
    run = pd.DataFrame(folds | {"item_id": [["a", "b"], ["b", "a"]]})
    test = pd.DataFrame(folds | {"item_id": ["b", "a"]})
    assert scores(run, test, seen=seen, drop_seen=True, n_items=4, k=1)["HR"] == 1


@pytest.mark.parametrize("catalogue", [{"n_items": 6}, {"items": [1, 2, 3]}])
def test_items_saved_as_floats_beside_their_histories_get_a_warning(catalogue, write):
    seen = write("t", HEADER + "ann\t1\t2.0\nbo\t3\t1.0\n")
    with pytest.warns(itemfair.InputWarning, match="count as two items") as warnings:
        itemfair.per_item({"ann": [3], "bo": [2]}, seen=seen, k=1, **catalogue)
    assert len(warnings) == 1


def test_a_catalogue_is_told_what_only_its_histories_hold(write):
    with pytest.warns(itemfair.InputWarning, match="lacks 1 item that only .* such as 's'"):
        itemfair.per_item({"ann": ["p"]}, items=write("t", TRAIN), k=1)


@pytest.mark.filterwarnings("error")
def test_histories_that_change_nothing_get_no_warning(write):
    items, test = write("t", TRAIN + "cy\tu\ts\n"), write("test", HEADER + "ann\tp q r\ts\n")
    assert itemfair.per_user({"ann": ["p", "s"]}, test, items=items, k=2)["MRR"].tolist() == [0.5]
