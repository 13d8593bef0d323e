"""Exposure by group of items: the shares, the files that give the groups, and the flags."""

import math

import numpy as np
import pandas as pd
import pytest
from support import close, compile_latex, quietly

import itemfair
from itemfair import InputError
from itemfair._files.writing.results import read_csv

RUN = {"ann": ["a", "b"], "bob": ["a", "d"]}
# b is in two groups, and d in none.
SHARES = {"007": 0.25, "rock": 0.75, "(no group)": 0.25}


def exposure(groups, **options):
    table = quietly(itemfair.per_group, RUN, groups=groups, items=list("abcd"), **options)
    return dict(zip(table["group"], table["exposure_share"], strict=True))


@pytest.mark.parametrize("seed", range(6))
def test_a_direct_implementation_agrees(seed):
    random, n, k = np.random.default_rng(seed), 40, 3
    run, test = (
        {f"u{u}": random.permutation(30)[: random.integers(1, 6)].tolist() for u in range(9)}
        for _ in range(2)
    )
    pairs = [(int(random.integers(n)), f"g{random.integers(4)}") for _ in range(35)]
    catalogue = {"items": range(n)} if seed % 2 else {"n_items": n}
    groups = pd.DataFrame(pairs, columns=["item", "group"])
    table = quietly(itemfair.per_group, run, test, groups=groups, k=k, **catalogue)
    members = {name: {item for item, x in pairs if x == name} for _, name in pairs}
    members["(no group)"] = set(range(n)) - {item for item, _ in pairs}
    slots = [(x, 1 / math.log2(at + 2)) for row in run.values() for at, x in enumerate(row[:k])]
    relevant = [item for row in test.values() for item in row]
    assert sorted(table["group"]) == sorted(members)
    for row in table.itertuples(index=False):
        items = members[row.group]
        expected = [
            len(items),
            len(items) / n,
            np.mean([item in items for item, _ in slots]),
            sum(weight for item, weight in slots if item in items) / sum(x for _, x in slots),
            np.mean([item in items for item in relevant]),
        ]
        assert list(row[3:]) == close(expected)


@pytest.mark.parametrize(
    "groups",
    [
        {"a": "rock", "b": ["rock", "007"]},
        {"a": ["rock"], "b": ["rock", "007"], "d": []},
        pd.DataFrame({"item": list("abbd"), "genre": ["rock", "rock", "007", None]}),
        pd.DataFrame({"id": list("abd"), "genres": [["rock"], ["007", "rock"], []]}),
        pd.Series(["rock", "rock", "007"], index=list("abb")),
        [("a", "rock"), ("b", "rock"), ("b", "007"), ("b", "007"), ("elsewhere", "jazz")],
    ],
)
def test_groups_as_objects(groups):
    assert exposure(groups) == SHARES


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("g.csv", "item,group\na,rock\nb,rock\nb,007\nd,\n", {}),
        ("g.tsv", "a\trock\nb\trock\nb\t007\n", {}),
        ("g.json", '{"a": ["rock"], "b": ["rock", "007"]}', {}),
        ("g.csv", "movieId,title,genres\na,A,rock\nb,B,007| rock\n", {"group_separator": "|"}),
        (
            "g.item",
            "item_id:token\tclass:token_seq\na\trock\nb\trock 007\n",
            {"group_separator": "space"},
        ),
        (
            "g.csv",
            "sku,studio\na,rock\nb,rock\nb,007\n",
            {"group_column": "studio", "groups_item_column": "sku"},
        ),
        ("g.csv", "rock,a\nrock,b\n007,b\n", {"groups_header": "group,item"}),
    ],
)
def test_groups_as_files(name, text, options, write):
    assert exposure(write(name, text), **options) == SHARES


def test_a_cell_can_be_kept_whole():
    assert exposure({"a": "x|y"}, group_separator="none")["x|y"] == 0.5
    assert exposure({"a": "Earth, Wind & Fire"})["Earth, Wind & Fire"] == 0.5


def test_a_kind_of_space_makes_no_group_of_its_own():
    assert exposure({"a": "Big House", "b": "Big\u00a0 House"})["Big House"] == 0.75


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("item,studio\na,x\n", {}, "--group-column"),
        ("item,genre,brand\na,x,y\n", {}, "both 'genre' and 'brand'"),
        ("item,group\na,x\n", {"group_column": "grop"}, "no group column 'grop'"),
        ("item,group\n", {}, "is empty"),
        ("item,group\na,\n", {}, "no item in a group"),
        ("item,group\na,x\n,y\n", {}, "line 3.*item id is missing"),
        ("item,group\nA1,x\n", {}, "no item of the other inputs"),
        ("item,group\na,x\nb,x|y\n", {}, "line 3.*--group-separator"),
        ("item,group\na,x\nc,y\nb,x;y\n", {}, "line 4.*--group-separator"),
        ("item,group\na,\"['x', 'y']\"\n", {}, "looks like a list"),
        ("item,group\na,(no group)\n", {}, "Leave the cell empty"),
        ("item,group\na,x\n", {"group_separator": ""}, "mark between groups"),
    ],
)
def test_bad_files(text, options, message, write):
    with pytest.raises(InputError, match=message):
        exposure(write("g.csv", text), **options)


def test_more_items_than_the_catalogues_size():
    with pytest.raises(InputError, match="5 distinct items"):
        itemfair.per_group(RUN, groups=dict.fromkeys("axy", "rock"), n_items=4)


def test_names_stay_text_in_csv_latex_and_the_figure(cli, write, tmp_path):
    names = ["007", "=1+1", r"R&B_50% \x $^$", "NA"]
    groups = pd.DataFrame({"item": list("abcd"), "group": names}).to_csv(index=False)
    command = ["score", write("r.csv", "user,item\nu,a\nu,b\nv,c\n"), "--n-items", 4]
    command += ["--groups", write("g.csv", groups)]
    files = ["--per-group", tmp_path / "out.csv", "--plot-groups", tmp_path / "out.png"]
    status, output, _ = cli(*command, "--format", "latex", *files)
    assert status == 0 and (tmp_path / "out.png").exists()
    assert "'=1+1" in (tmp_path / "out.csv").read_text()
    assert list(read_csv(tmp_path / "out.csv")["group"]) == sorted(names)
    assert r"R\&B\_50\% \textbackslash{}x" in output
    assert cli(*command, "--format", "csv")[0] == cli(*command[:4], *files)[0] == 2
    assert "is also an input" in cli(*command, "--per-group", command[-1])[2]
    compile_latex(tmp_path, output)
