"""Every form of the same run gives the same scores."""

import gzip
import io
import json
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import ROOT, close, quietly, scores

import itemfair

LISTS = {"1": ["30", "10", "20"], "2": ["10", "40", "50"], "3": ["10", "20", "60"]}
TEST = {"1": ["10"], "2": ["10", "60"], "3": ["40"]}
FRAME = pd.DataFrame(
    [(u, i, r, 1.25 - r / 4) for u in LISTS for r, i in enumerate(LISTS[u], 1)],
    columns=["user", "item", "rank", "score"],
)
SHUFFLED = FRAME.sample(frac=1, random_state=0)
BY_SCORE = SHUFFLED.drop(columns="rank")
CSV = SHUFFLED.to_csv(index=False)
OPTIONS = {"n_items": 8, "k": 2}
EXPECTED = scores(LISTS, TEST, **OPTIONS)


def saved(method, **options):
    buffer = io.BytesIO()
    method(buffer, **options)
    return buffer.getvalue()


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("run.csv", text)
    return buffer.getvalue()


FILES = {
    "csv": CSV,
    "gzip": gzip.compress(CSV.encode()),
    "zip": zipped(CSV),
    "tsv": CSV.replace(",", "\t"),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-be"),
    "cp1252": ("Résultats\n" + CSV).encode("cp1252"),
    "decimal commas": BY_SCORE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": BY_SCORE.to_csv(index=False, decimal=","),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "spaced headers": CSV.replace("user,item,rank", " User ID , ITEM_ID ,Rank"),
    "padded values": CSV.replace(",", " , "),
    "blank rows": "\n" + CSV.replace("\n", "\n\n,,,\n", 3),
    "title": "My user item lists, 2024\n\n" + CSV,
    "index column": SHUFFLED.to_csv(),
    "trailing separators": CSV.replace("\n", ",\n"),
    "ranks from 0": SHUFFLED.assign(rank=SHUFFLED["rank"] - 1, score=0).to_csv(index=False),
    "ranks that tell nothing": SHUFFLED.assign(rank=0).to_csv(index=False),
    "rank over score": SHUFFLED.assign(score=SHUFFLED["rank"]).to_csv(index=False),
    "file order": FRAME[["user", "item"]].to_csv(index=False),
    "tied scores": FRAME[["user", "item"]].assign(score=1).to_csv(index=False),
    "movielens names": BY_SCORE.to_csv(index=False, header=["userID", "movieId", "prediction"]),
    "search names": BY_SCORE.to_csv(index=False, header=["query_id", "doc_id", "rating"]),
    "elliot": BY_SCORE.to_csv(index=False, header=False, sep="\t"),
    "atomic": BY_SCORE.to_csv(
        index=False, sep="\t", header=["user_id:token", "item_id:token", "score:float"]
    ),
    "trec": "".join(f"{u}  Q0 {i}\t{r} {s} tag\n" for u, i, r, s in SHUFFLED.to_numpy()),
    "parquet": saved(SHUFFLED.astype({"user": int, "item": float}).to_parquet),
    "xlsx": saved(SHUFFLED.astype({"item": int}).to_excel, startrow=2),
    "json lists": json.dumps({u: list(map(int, items)) for u, items in LISTS.items()}),
    "json scores": json.dumps(
        {u: dict(g[["item", "score"]].to_numpy()) for u, g in SHUFFLED.groupby("user")}
    ),
    "json records": SHUFFLED.to_json(orient="records"),
    "json lines": SHUFFLED.to_json(orient="records", lines=True),
    "json columns": SHUFFLED.to_json(),
}
OBJECTS = {
    "frame": SHUFFLED,
    "categories": SHUFFLED.astype({"user": "category", "item": "category"}),
    "index": SHUFFLED.set_index(["user", "item"]),
    "mixed types": FRAME.assign(item=[30, "10", 20.0, *FRAME["item"][3:]]),
    "column of lists": pd.DataFrame({"user": list(LISTS), "items": list(LISTS.values())}),
    "series": pd.Series(LISTS),
    "pairs": {u: [(i, -r) for r, i in enumerate(items)][::-1] for u, items in LISTS.items()},
}


def test_the_clean_run_by_hand():
    assert [EXPECTED[name] for name in ("HR", "MRR", "P", "R", "QF_ori")] == close(
        [2 / 3, 0.5, 1 / 3, 0.5, 0.5]
    )


@pytest.mark.parametrize("form", FILES)
def test_files(form, write):
    assert scores(write("run", FILES[form]), TEST, **OPTIONS) == close(EXPECTED)


@pytest.mark.parametrize("form", OBJECTS)
def test_python_objects(form):
    assert scores(OBJECTS[form], TEST, **OPTIONS) == close(EXPECTED)


def test_an_array_numbers_its_users_from_zero():
    matrix = np.array([[-1, -1, -1], *LISTS.values()], dtype=int)
    assert scores(matrix, TEST, **OPTIONS) == close(EXPECTED)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FILES["gzip"])))
    assert scores("-", TEST, **OPTIONS) == close(EXPECTED)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/peer_files").iterdir()), ids=lambda p: p.name
)
def test_files_that_lenskit_and_ranx_wrote(path):
    is_test = "qrels" in path.name or "test" in path.name
    assert scores(*((LISTS, path) if is_test else (path, TEST)), **OPTIONS) == close(EXPECTED)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("user,item,relevance\n1,10,1\n1,30,0\n2,10,2\n2,60,1\n3,40,1\n4,10,0\n", {}),
        ("1 0 10 1\n1 0 30 0\n2 0 10 1\n2 0 60 1\n3 0 40 1\n", {}),
        ("1\t10\t4\n1\t30\t3.5\n2\t10\t5\n2\t60\t4\n3\t40\t4\n", {"threshold": 4}),
        (
            "user,item,clicked\n1,10,TRUE\n1,30,FALSE\n2,10,TRUE\n2,60,TRUE\n3,40,TRUE\n",
            {"relevance_column": "clicked"},
        ),
        ("user,item\n1,10\n1,10\n2,10\n2,60\n3,40\n", {}),
        ("10,1\n10,2\n60,2\n40,3\n", {"test_header": "item,user"}),
    ],
)
def test_test_files(content, options, write):
    assert scores(LISTS, write("test", content), **OPTIONS, **options) == close(EXPECTED)


@pytest.mark.parametrize(
    "content",
    [
        "10\n20\n30\n40\n50\n60\nNA\na b\n",
        "Item list\n\nitem\n10\n20\n30\n40\n50\n60\n70\n80",
        "movieId,title\n" + "".join(f'{i}0,"A, b"\n' for i in range(1, 9)),
        "user\titem\n" + "".join(f"{u}\t{i}0\n" for u in (1, 2) for i in range(1, 9)),
        "```csv\nitem\n10\n20\n30\n40\n50\n60\n70\n80\n```\n",
        "item,\n" + "".join(f"{i}0,\n" for i in range(1, 9)),
        "[10, 20, 30, 40, 50, 60, 70, 80]",
    ],
)
def test_catalogues(content, write):
    assert scores(LISTS, TEST, items=write("items", content), k=2) == close(EXPECTED)


def test_named_columns_and_a_named_sheet(write):
    names = {"user_column": "who", "item_column": "what", "score_column": "How good"}
    frame = BY_SCORE.set_axis(list(names.values()), axis=1)
    assert scores(write("run", frame.to_csv()), TEST, **OPTIONS, **names) == close(EXPECTED)
    path = write("run.xlsx", b"")
    with pd.ExcelWriter(path) as book:
        FRAME[:2].to_excel(book, sheet_name="old")
        FRAME.to_excel(book, sheet_name="new")
    assert scores(path, TEST, sheet="new", **OPTIONS) == close(EXPECTED)
    with pytest.raises(itemfair.InputError, match=r"'old', 'new'.*--sheet"):
        scores(path, TEST, **OPTIONS)


def test_an_option_for_one_file_leaves_the_others_alone(write):
    run = write("run", "user#item\n1#čaj\n".encode("cp1250"))
    test = write("test", "user,item\n1,čaj\n")
    assert scores(run, test, n_items=2, separator="#", encoding="cp1250")["HR"] == 1


def test_a_named_score_outranks_a_rank_column():
    stale = SHUFFLED.assign(rank=-SHUFFLED["rank"])
    assert scores(stale, TEST, score_column="score", **OPTIONS) == close(EXPECTED)


def test_padding_is_no_item_in_any_form(write):
    rows, expected = [[1, 2, -1], [3, -1, -1]], close(scores([[1, 2], [3]], n_items=4))
    for run in (rows, np.array(rows), list(np.array(rows)), write("run", json.dumps(rows))):
        assert scores(run, items=dict.fromkeys(range(4), 0)) == expected


@pytest.mark.parametrize(
    ("run", "test", "words"),
    [
        (np.array([[0.1, 0.9], [0.2, 0.8]]), None, "users x items"),
        ([[0, 1], [0, 1]], np.eye(2, 4, 2), "users x items"),
        ([("u", "a"), ("u", "b")], None, "rows or lists"),
        (pd.DataFrame({"user": [1, 2], "items": ["a b", "b a"]}), None, "whole list"),
    ],
)
def test_what_only_resembles_ids_is_refused(run, test, words):
    with pytest.raises(itemfair.InputError, match=words):
        scores(run, test, n_items=9)


def test_doubtful_orders_and_catalogue_sizes_get_a_warning():
    with pytest.warns(itemfair.InputWarning, match="follow the ratings, and 'guess'"):
        itemfair.score(BY_SCORE.rename(columns={"score": "rating"}).assign(guess=1), n_items=8)
    with pytest.warns(itemfair.InputWarning, match="3 distinct items"):
        itemfair.score({1: ["a"]}, {1: ["a", "b", "c"]}, n_items=2)


def test_several_runs_and_cutoffs(write):
    paths = [write(f"{folder}/run.csv.gz", FILES["gzip"]) for folder in "ab"] + [
        write("c.tsv", CSV)
    ]
    table = quietly(itemfair.score, paths, TEST, n_items=8, k=[2, 1])
    assert list(table["run"].unique()) == [str(paths[0]), str(paths[1]), "c"]
    assert list(table["value"][table["k"] == 2]) == close(list(EXPECTED.values()) * 3)


@pytest.mark.parametrize(
    "content",
    [
        ",item,x,y\n0,a,1,0\n1,b,2,0\n2,c,0,1\n",
        "item,title,x,y\na,One,1,0\nb,Two,2,0\nc,Three,0,1\n",
        "a 1 0\nb 2 0\nc 0 1\n",
        '{"c": [0, 1], "a": [1, 0], "b": [2.5, 0]}',
        saved(pd.DataFrame({"item": list("abc"), "vector": [[1, 0], [2, 0], [0, 1]]}).to_parquet),
    ],
)
def test_embedding_files(content, write):
    options = {"embeddings": write("vectors", content), "alpha": 0}
    assert scores({1: ["a", "b"], 2: ["a", "c"]}, n_items=3, **options)["VoCD_ori"] == 0.5
