"""Input that resembles something else gets its right value, a warning or a question."""

from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
import torch
from files.shapes import saved
from scipy import sparse
from support import close, need, quietly, scores

import itemfair
from itemfair import InputError, InputWarning

LISTS = [[7, 2, 9], [7, 2, 4], [7, 9, 11], [7, 5, 2]]
TEST = {0: [2], 1: [4, 8], 2: [6], 3: [1, 7]}
OPTIONS = {"n_items": 12, "k": 3}
FULL = scores(LISTS, TEST, **OPTIONS)
SHORT = scores([*LISTS[:2], [7, 9], LISTS[3]], TEST, **OPTIONS)
FRAME = pd.DataFrame(
    [(u, i, r, 1 / r) for u, items in enumerate(LISTS) for r, i in enumerate(items, 1)],
    columns=["user", "item", "rank", "score"],
)
ROWS = np.array([(user, item) for user, items in TEST.items() for item in items])
MATRIX = sparse.coo_array((np.full(6, 4), ROWS.T), shape=(4, 12)).toarray()


def warned(words, *arguments, **options):
    with pytest.warns(InputWarning) as caught:
        table = itemfair.score(*arguments, **options)
    assert any(words in str(warning.message) for warning in caught)
    return dict(zip(table["measure"], table["value"], strict=True))


def test_the_values_by_hand():
    ideal = 1 + 1 / np.log2(3)
    assert FULL["NDCG"] == close((1 / np.log2(3) + 0.5 / ideal + 0 + 1 / ideal) / 4)
    assert (FULL["R"], FULL["QF_ori"], SHORT["QF_ori"]) == (0.5, 6 / 12, 5 / 12)


@pytest.mark.parametrize(
    "test",
    [
        "0 2\n1 4 8\n2 6\n3 1 7\n",
        "# by round\n0 1 2 1\n1 1 4 2\n1 2.5 8 1\n# later\n"
        "2 1 6 1\n2 2.5 7 0\n3 1 1 1\n3 2.5 7 1\n",
        "0\t2\n1\t4 8\n2\t6\n3\t1 7\n",
        saved(np.savetxt, MATRIX, fmt="%d"),
        pd.DataFrame(MATRIX).to_csv(index=False),
        saved(
            pd.DataFrame([[u, *items, None][:3] for u, items in TEST.items()]).to_excel,
            header=False,
            index=False,
        ),
    ],
    ids=["adjacency", "qrels", "cells", "matrix", "matrix under numbers", "workbook"],
)
def test_test_files_that_need_no_option(test, write):
    assert scores(LISTS, write("test", test), items=range(12), k=3) == close(FULL)


@pytest.mark.parametrize("form", ["{} {} {}", '"{},{},{}"', "{}|{}|{}", '"[{}, {}, {}]"'])
def test_a_submission_needs_no_option(form, write):
    text = "user_id,guess\n" + "".join(f"{u},{form.format(*x)}\n" for u, x in enumerate(LISTS))
    assert scores(write("run", text), TEST, item_column="guess", **OPTIONS) == close(FULL)


def test_the_catalogue_tells_words_from_titles():
    run = pd.DataFrame({"user": [1, 2], "items": ["red hat", "red cap"]})
    with pytest.raises(InputError, match="run_layout"):
        scores(run, n_items=4)
    assert scores(run, items=["red", "hat", "cap", "x"])["QF_ori"] == 0.75
    assert scores(run, items=["red hat", "red cap", "red", "hat"])["QF_ori"] == 0.5
    assert scores(run, n_items=4, run_layout="rows")["QF_ori"] == 0.5
    warned("could be a whole list", run.rename(columns={"items": "item"}), n_items=4)


def test_scores_packed_like_their_items_order_them():
    run = pd.DataFrame({"user": [1], "items": ["[4, 2]"], "scores": ["[0.1, 0.7]"]})
    assert scores(run, {1: [2]}, n_items=5)["MRR"] == 1


@pytest.mark.parametrize(
    ("test", "layout"),
    [
        (ROWS, "rows"),
        (ROWS.tolist(), "rows"),
        (np.c_[ROWS, [5] * 6], "rows"),
        (MATRIX[:, :9], "matrix"),
        (pd.DataFrame(MATRIX).rename_axis("user"), "matrix"),
    ],
)
def test_what_fits_two_layouts_is_asked_about(test, layout):
    with pytest.raises(InputError, match=f"--test-layout.*{layout} for"):
        scores(LISTS, test, **OPTIONS)
    assert scores(LISTS, test, test_layout=layout, **OPTIONS) == close(FULL)


def test_leave_one_out_in_each_form(write):
    targets = [2, 8, 6, 7]
    expected = scores(LISTS, [[item] for item in targets], **OPTIONS)
    assert expected["MRR"] == 1.5 / 4
    for test in (targets, dict(enumerate(targets)), torch.tensor(targets), pd.Series(targets)):
        assert scores(LISTS, test, **OPTIONS) == close(expected)
    with pytest.raises(InputError, match="rows or lists"):
        scores(LISTS, np.c_[range(4), targets], **OPTIONS)
    for values in (["31", "9", "120", "57"], [f"{n} 97830076{n}" for n in (3, 5, 4, 1)]):
        rows = "".join(f"{u} {targets[u]} {value}\n" for u, value in enumerate(values))
        assert scores(LISTS, write("test", rows), **OPTIONS) == close(expected)
    # Two items for each user, or an item and its rating.
    with pytest.raises(InputError, match=r"test_header.*test_layout"):
        scores(LISTS, write("test", "0 2 3\n1 8 9\n2 6 1\n3 7 5\n"), **OPTIONS)


@pytest.mark.parametrize(
    ("column", "filler"),
    [("item", -1), ("item", "<PAD>"), ("score", -np.inf), ("score", np.finfo("f4").min)],
)
def test_padding_in_a_table(column, filler, write):
    run = FRAME.assign(**{column: [filler if at == 8 else x for at, x in FRAME[column].items()]})
    for source in (
        run,
        write("run", run.to_csv()),
        write("semi", run.to_csv(sep=";", decimal=",")),
    ):
        assert warned("1 slot of padding", source, TEST, **OPTIONS) == close(SHORT)


def test_what_the_catalogue_holds_is_an_item_but_for_the_word_pad():
    run = FRAME.replace({"item": {11: -1}})
    assert warned("counts as an item", run, TEST, items=range(-1, 11), k=3) == close(FULL)
    assert warned("[PAD]", LISTS, TEST, items=["[PAD]", *range(12)], k=3) == close(FULL)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"run": FRAME.replace({"item": {2: -1}})}, "at their end only"),
        ({"run": FRAME[["user", "item"]].replace({"item": {2: -1}})}, "at their end only"),
        ({"run": [[3, 1, 0], [3, 0, 0]]}, "Write padding as -1"),
        ({"run": [[-5, -1], [-7, 3]]}, "padding or an id"),
        ({"run": [[-1, -1]]}, "only empty lists or padding"),
        ({"run": pd.DataFrame({"user": [0], "items": ["[1 2 ... 8 9]"]})}, "cut short"),
        ({"run": pd.DataFrame({"user": [0], "items": ["[(1, 0.5), (2, 0.4)]"]})}, "more than ids"),
        ({"run": pd.DataFrame({"user": [0, 1], "items": [[7, 2, 9], "7 2 4"]})}, "whole list"),
        ({"run": (np.array(LISTS), np.tile([30, 20, 10], (4, 1)))}, "two runs, or ids"),
        ({"run": LISTS, "test": sparse.csr_array(MATRIX.T)}, "Transpose"),
        ({"run": LISTS, "test": torch.tensor(ROWS.T)}, "Transpose"),
        ({"run": LISTS, "test": tuple(pd.Series(column) for column in ROWS.T)}, "Transpose"),
        ({"run": LISTS, "run_layout": "row"}, "Did you mean 'rows'"),
        ({"run": LISTS, "users": [1, 2]}, "4 rows, but --users"),
        ({"run": LISTS, "users": [1, 2, 3, 1]}, "named twice"),
        ({"run": LISTS, "users": {0, 1, 2, 3}}, "in the rows' order"),
        ({"run": FRAME, "users": [0, 1, 2, 3]}, "Leave it out"),
        ({"run": LISTS, "test": MATRIX, "users": [3, 2, 1, 0]}, "or be numbered by id"),
        ({"run": LISTS, "drop_seen": True}, "needs the training"),
        ({"run": LISTS, "seen": {"ann": [7]}}, "no user of the other"),
        ({"run": LISTS, "seen": FRAME, "drop_seen": True}, "only items that were seen"),
    ],
)
def test_refusals(inputs, words):
    with pytest.raises(InputError, match=words):
        scores(**inputs, **OPTIONS)


def test_a_matrix_cannot_stand_for_items_with_other_ids():
    with pytest.raises(InputError, match="the catalogue has other ids"):
        scores(LISTS, MATRIX, items=range(1, 13))


@pytest.mark.parametrize(
    ("run", "words", "decision"),
    [
        (FRAME.assign(score=FRAME["rank"]), "puts a lower 'score'", {"rank_column": "rank"}),
        (
            FRAME.rename(columns={"item": "asin"}).assign(parent_asin=FRAME["item"] // 2),
            "not from 'parent_asin'",
            {"item_column": "asin"},
        ),
        (FRAME.assign(orig_user_id=-FRAME["user"]), "'orig_user_id'", {"user_column": "user"}),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_choice_between_columns_is_told_until_it_is_made(run, words, decision):
    assert warned(words, run, TEST, **OPTIONS) == close(FULL)
    assert list(itemfair.score(run, TEST, **OPTIONS, **decision)["value"]) == close(
        [*FULL.values()]
    )


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (FRAME.drop(columns="score").rename(columns={"rank": "score"}), "each list was reversed"),
        (FRAME.assign(score=FRAME["score"].where(FRAME["item"] != 11, -1e9)), "masks an item"),
        (FRAME.assign(user=[*FRAME["user"][:-1], "Total"]), "sums up the others"),
    ],
)
def test_other_warnings(run, words):
    warned(words, run, **OPTIONS)


def test_rows_for_some_of_the_users(cli, write):
    some, expected = np.array(LISTS)[[3, 1]], scores({1: LISTS[1], 3: LISTS[3]}, TEST, **OPTIONS)
    for test in (TEST, MATRIX):
        found = warned("2 test users without a list", some, test, users=[3, 1], **OPTIONS)
        assert found == close(expected)
    warned("2 rows for 4 test users", some, TEST, **OPTIONS)
    assert scores(some, [7, 4], users=torch.tensor([3, 1]), **OPTIONS)["MRR"] == close(2 / 3)
    files = ["--users", write("users", "3\n1\n"), "--test", write("test", saved(np.save, MATRIX))]
    run = write("run", saved(np.save, some))
    output = cli("score", run, *files, "--n-items", 12, "-k", 3, "--format", "csv")[1]
    assert f"NDCG,{expected['NDCG']}" in output


def test_seen_items_are_counted_and_dropped_before_the_cutoff(cli, write):
    seen, options = {0: [7, 3], 2: [9], "other": [2]}, {"n_items": 12, "k": 2}
    kept = warned("fills 2 slots of 12", LISTS, TEST, seen=seen, **options)
    assert kept == close(scores(LISTS, TEST, **options))
    expected = scores([[2, 9], [7, 2], [7, 11], [7, 5]], TEST, **options)
    assert warned("removed 2", LISTS, TEST, seen=seen, drop_seen=True, **options) == close(expected)
    warned("1 relevant pair of 6", LISTS, TEST, seen={0: [2]}, drop_seen=True, **options)
    warned("1 test user without a list", LISTS, TEST, seen={2: LISTS[2]}, drop_seen=True, **options)
    files = ["--seen", write("train", "0,7\n0,3\n"), "--seen", write("valid", "user,item\n2,9\n")]
    run = write("run", FRAME.to_csv())
    output = cli("score", run, *files, "--drop-seen", "--n-items", 12, "-k", 2, "--format", "csv")[
        1
    ]
    assert f"Gini_ori,{expected['Gini_ori']}" in output


@pytest.mark.filterwarnings("error")
def test_each_input_gets_a_line_on_how_it_was_read(cli, write):
    run = write("run.csv", FRAME[:-1].rename(columns={"item": "movieId"}).to_csv())
    test, items = write("test.csv", "0,2\n1,4\n1,8\n2,6\n3,1\n"), write("items", f"{[*range(12)]}")
    lines = [
        f"{items}: 12 items in all; a list of ids",
        f"{run}: 4 users, 6 items, lists of 2 to 3; user = 'user', item = 'movieId', "
        "rank = 'rank', score = 'score'; ordered by rank",
        f"{test}: 4 users, 5 items, 1 to 2 relevant for each user; no header, taken as user, item",
    ]
    assert itemfair.score(run, test, items=items).attrs["read"] == lines
    _, output, notes = cli("score", run, "--test", test, "--items", items)
    assert notes.splitlines()[:3] == [f"read: {line}" for line in lines] and "read:" not in output


def test_several_runs_of_tensors():
    pair = torch.tensor(LISTS), torch.tensor([[0.9, 0.5, 0.1]] * 4, requires_grad=True)
    for runs in ({"a": torch.tensor(LISTS), "b": pair}, [torch.tensor(LISTS), LISTS]):
        table = quietly(itemfair.score, runs, TEST, **OPTIONS)
        assert list(table["value"]) == close([*FULL.values()] * 2)


def test_polars():
    need(find_spec("polars"), "polars is not installed")
    polars = import_module("polars")
    frame = polars.from_pandas(FRAME)
    runs = {"a": frame, "b": frame.cast({"item": polars.String}).cast({"item": polars.Categorical})}
    table = quietly(itemfair.score, runs, TEST, items=polars.Series(range(12)), k=3)
    assert list(table["value"]) == close([*FULL.values()] * 2)


def test_word2vecs_count_line(write):
    options = {"embeddings": write("vectors", "3 2\na 1 0 \nb 2 0 \nc 0 1 \n"), "alpha": 0}
    assert scores({1: ["a", "b"], 2: ["a", "c"]}, n_items=3, **options)["VoCD_ori"] == 0.5


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a": "user,item\n1,2\n", "b": "user,item,rank\n1,3,1\n"}, "no one table"),
        ({"train.csv": "user,item\n1,2\n", "test.csv": "user,item\n1,3\n"}, "sets of a split"),
        ({"a": "[[1, 2]]", "b": "[[2, 3]]"}, "without users' ids"),
        ({"user=1/a": "item\n1\n"}, "names of its folders"),
        ({"a": "user,item\n1,2\n", "b": "user,item\n2,2\n1,2\n"}, "b, line 3.*also at a, line 2"),
        ({"_SUCCESS": ""}, "without files"),
    ],
)
def test_folders_that_are_no_run(files, words, write, tmp_path):
    for name, text in files.items():
        write(f"run/{name}", text)
    with pytest.raises(InputError, match=words):
        scores(tmp_path / "run", **OPTIONS)
