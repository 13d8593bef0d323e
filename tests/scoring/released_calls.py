"""Calls and commands written for each release.

released/COMMIT.json holds that release's interface, and what it gives for them. To record it after
adding a call, put that release's `src` on PYTHONPATH and run `python released_calls.py COMMIT`.
"""

import contextlib
import gzip
import inspect
import io
import json
import os
import shlex
import shutil
import sys
import tempfile
import typing
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

import itemfair
from itemfair._scoring.cli import build_parser, main

HERE = Path(__file__).resolve().parent
LISTS = [[12, 40, 7], [12, 7, 33], [40, 21, 12], [5, 12, 60], [33, 12, 7]]
TEST = {0: [40], 1: [33, 9], 2: [5], 3: [12, 60], 4: [7]}
FRAME = pd.DataFrame(
    [(u, i, r, 1 / r) for u, items in enumerate(LISTS) for r, i in enumerate(items, 1)],
    columns=["user", "item", "rank", "score"],
)
FILMS = {"a": ["Star Wars", "Matrix, The"], "b": ["(500) Days of Summer", "Star Wars"]}
FILES = {
    "elliot.tsv": FRAME[["user", "item", "score"]].to_csv(sep="\t", header=False, index=False),
    "trec.txt": "".join(f"{u} Q0 {i} {r} {s} tag\n" for u, i, r, s in FRAME.itertuples(False)),
    "qrels.txt": "0 0 40 1\n1 0 33 2\n1 0 9 0\n2 0 5 1\n3 0 60 1\n4 0 7 1\n",
    "held-out.tsv": "0\t40\t4\n1\t33\t5\n2\t5\t2\n3\t60\t4\n4\t7\t3\n",
    "held-out.dat": "".join(f"{u}::{i[0]}::{u + 1}::97830076{u}\n" for u, i in TEST.items()),
    "top-one.txt": "0 12 0.9\n1 12 0.8\n2 40 0.9\n",
    "ranked.csv": FRAME[["user", "item", "rank"]].to_csv(header=False, index=False),
    "semicolons.csv": FRAME.drop(columns="rank").to_csv(sep=";", decimal=",", index=False),
    "hashtags.txt": "#a\n#b\n#c\n#d\n",
    "tags.csv": "user,item\n#1,#a\n#1,#b\n#2,#a\n",
    "films.csv": 'user,item\na,"Matrix, The"\nb,Toy Story\n',
    "titles.csv": "id,title\n" + "".join(f"{i},A b\n" for i in range(70)),
    "vectors.txt": "".join(f"{i} {i % 3} 1\n" for i in range(70)),
    "lists.json": json.dumps(dict(enumerate(LISTS))),
    "lists.json.gz": gzip.compress(json.dumps([[*items, -1] for items in LISTS]).encode()),
    "odd.csv": FRAME.set_axis(["who", "what", "place", "fold"], axis=1).to_csv(index=False),
    "generated.jsonl": "".join(
        json.dumps({"user": u, "items": [x[0], 99, *x], "model": model}) + "\n"
        for model, lists in (("x", LISTS), ("y", LISTS[::-1]))
        for u, x in enumerate(lists)
    ),
}


def score(run=LISTS, test=TEST, **options):
    catalogue = {} if "items" in options else {"n_items": 70}
    return itemfair.score(run, test, **({"k": 2} | catalogue | options))


PADDED = np.array([[*items[: 3 - u % 3], *[-1] * (u % 3)] for u, items in enumerate(LISTS)])
FIRST_CALLS = {
    "list of lists": score,
    "array": lambda: score(np.array(LISTS), k=[1, 3], scaled=True),
    "array of two columns": lambda: score(np.array(LISTS)[:, :2]),
    "array padded with -1": lambda: score(PADDED, items=range(70)),
    "array padded with NaN": lambda: score(np.where(PADDED < 0, np.nan, PADDED)),
    "array as the test set": lambda: score(
        test=np.array([[40, 8], [33, 9], [5, 6], [12, 60], [7, 8]])
    ),
    "padded test set": lambda: score(
        test=np.array([[40, -1], [33, 9], [5, -1], [12, 60], [7, -1]])
    ),
    "ragged test set": lambda: score(test=list(TEST.values())),
    "sets as the test set": lambda: score(test={u: set(items) for u, items in TEST.items()}),
    "tuple of arrays": lambda: score((np.array(LISTS), np.where(PADDED < 0, np.nan, PADDED))),
    "runs by name": lambda: score({"x": FRAME, "y": dict(enumerate(LISTS[::-1])), "z": PADDED}),
    "frame": lambda: score(FRAME.sample(frac=1, random_state=0), gamma=0.5, log_base=2),
    "arrow": lambda: score(pa.table(FRAME)),
    "series": lambda: score(pd.Series(LISTS)),
    "columns": lambda: score(FRAME.to_dict("list")),
    "records": lambda: score(FRAME.to_dict("records")),
    "item scores": lambda: score({u: {i: i / 100 for i in x} for u, x in enumerate(LISTS)}),
    "scored pairs": lambda: score({u: [(x[0], 0.9), (x[1], 0.5)] for u, x in enumerate(LISTS)}),
    "rounds": lambda: score(pd.concat([FRAME.assign(round=1), FRAME[:6].assign(round=2)])),
    "titles as ids": lambda: score(FILMS, "films.csv"),
    "negative ids": lambda: score({1: [-5, -7], 2: [-7, 3]}, {1: [-7], 2: [3]}),
    "hashtags as ids": lambda: score("tags.csv", None, items="hashtags.txt"),
    "users without a list": lambda: score(FRAME[:9]),
    "embeddings": lambda: score(embeddings="vectors.txt", alpha=0.1, beta=0.1),
    "compare": lambda: itemfair.compare(
        FRAME, PADDED, test=TEST, n_items=70, k=3, permutations=50, seed=1
    ),
    "per_user": lambda: itemfair.per_user(FRAME, TEST, n_items=70, k=2),
    "per_item": lambda: itemfair.per_item(PADDED, n_items=70, k=2),
    "per_item in a catalogue": lambda: itemfair.per_item(
        FILMS, items=["x", *FILMS["a"], FILMS["b"][0]]
    ),
    "lorenz": lambda: itemfair.lorenz(FRAME, n_items=70),
    "ties": lambda: itemfair.ties(FRAME.assign(score=1), TEST, n_items=70, k=1),
    "bounds": lambda: itemfair.bounds(k=2, n_users=5, n_items=7),
    "ranges": lambda: itemfair.ranges(k=3, n_users=2, n_items=3),
    "tradeoff": lambda: itemfair.tradeoff(score([FRAME, PADDED])),
}
EXAMPLES = "examples/popular.csv examples/personal.csv --test examples/test.csv -k 5"
FIRST_COMMANDS = [
    f"score {EXAMPLES} --items examples/items.csv",
    f"score {EXAMPLES} --n-items 30 --format latex",
    f"compare {EXAMPLES} --n-items 30 --permutations 50",
    "score elliot.tsv --test held-out.tsv --n-items 70 -k 2 --threshold 4 --format csv",
    "score trec.txt --test qrels.txt --n-items 70 -k 2 --format json",
    "score semicolons.csv --test held-out.tsv --items titles.csv -k 2 --format csv",
    "score ranked.csv --run-header user,item,rank --test held-out.dat --n-items 70 --format csv",
    "score top-one.txt lists.json lists.json.gz --n-items 70 -k 1 --format csv",
]

RUNS, SEEN = ["examples/popular.csv", "examples/personal.csv"], "examples/train.csv"
GIVEN = {"test": "examples/test.csv", "items": "examples/items.csv", "k": 3}
SECOND_CALLS = {
    "frontier": lambda: itemfair.frontier(TEST, n_items=70, k=2),
    "frontier with seen items": lambda: itemfair.frontier(**GIVEN, seen=SEEN, points=5),
    "frontier of Gini": lambda: itemfair.frontier(
        **GIVEN, relevance="MAP", fairness="Gini_our", points=4
    ),
    "dpfr": lambda: itemfair.dpfr(RUNS, **GIVEN),
    "dpfr at a balance": lambda: itemfair.dpfr(
        RUNS[1], **GIVEN, relevance="R", fairness="Ent_our", balance=0.2, points=6
    ),
    "rerank": lambda: itemfair.rerank(RUNS[1], k=2, strength=0.5),
    "rerank by ranks": lambda: itemfair.rerank(LISTS, k=1, strength=1, n_items=70),
    "rerank without seen items": lambda: itemfair.rerank(
        FRAME, k=1, strength=0.3, seen={0: [12], 2: [40]}, drop_seen=True
    ),
    "joint": lambda: score(joint=True),
    "ids of rows": lambda: score(np.array(LISTS), [40, 33, 5, 12, 7], users=list("abcde")),
    "stated layout": lambda: score("ranked.csv", run_layout="rows", run_header="user,item,rank"),
}
FRONTIER = "--test examples/test.csv --items examples/items.csv -k 3 --points 4"
SECOND_COMMANDS = [
    f"frontier {' '.join(RUNS)} {FRONTIER} --seen {SEEN}",
    f"frontier {' '.join(RUNS)} {FRONTIER} --balance 0.8 -o written.csv --format csv",
    f"frontier {FRONTIER} --relevance P --fairness Jain_ori --format json",
    f"frontier {RUNS[1]} {FRONTIER} --format latex",
    "rerank elliot.tsv -k 2 --strength 0.7 --output written.csv",
    "rerank lists.json -k 1 --strength 1",
]

FOLDS = pd.concat([FRAME.assign(fold=1), FRAME.assign(fold=2, item=FRAME["item"] + 1)])
ODD = {"run_user_column": "who", "run_item_column": "what", "rank_column": "place"}
THIRD_CALLS = {
    "popularity": lambda: itemfair.score(RUNS, **GIVEN, seen=SEEN, popularity=True, tail=0.5),
    "compare popularity": lambda: itemfair.compare(
        *RUNS, **GIVEN, seen=SEEN, popularity=True, permutations=20
    ),
    "per_group": lambda: itemfair.per_group(RUNS, **GIVEN, groups="examples/publishers.csv"),
    "several groups in a cell": lambda: itemfair.per_group(
        FRAME,
        groups=pd.DataFrame({"id": [12, 7], "kind": ["a+b", "b"]}),
        items=range(70),
        k=2,
        groups_item_column="id",
        group_column="kind",
        group_separator="+",
    ),
    "one input's columns": lambda: score("odd.csv", **ODD, ignore_columns=["fold"]),
    "generated lists of two models": lambda: score(
        "generated.jsonl", items=range(70), k=4, model_column="model", invalid_as_misses=True
    ),
    "rounds in the test set": lambda: itemfair.per_user(
        FOLDS, FOLDS[::4][["user", "item", "fold"]], n_items=70, k=2, round_column="fold"
    ),
    "one table as run and test set": lambda: score(*[FRAME.assign(label=FRAME["item"] % 2)] * 2),
}
THIRD = f"{' '.join(RUNS)} --test examples/test.csv --items examples/items.csv -k 3"
THIRD_COMMANDS = [
    f"score {THIRD} --seen {SEEN} --popularity --tail 0.7 --format json",
    f"score {THIRD} --groups examples/publishers.csv",
    f"score {THIRD} --groups examples/publishers.csv --per-group written.csv --format csv",
    f"compare {THIRD} --seen {SEEN} --popularity --permutations 20 --seed 3 --format json",
    "score odd.csv --run-user-column who --run-item-column what --rank-column place "
    "--ignore-columns fold --n-items 70 -k 2 --per-item written.csv --format csv",
    "score generated.jsonl --model-column model --invalid-as-misses --items titles.csv -k 4 "
    "--format csv",
]

CALLS = FIRST_CALLS | SECOND_CALLS | THIRD_CALLS
WRITTEN_FOR = {
    "f83e59e": [*FIRST_CALLS, *FIRST_COMMANDS],
    "c910618": [*SECOND_CALLS, *SECOND_COMMANDS],
    "9aa9fa7": [*THIRD_CALLS, *THIRD_COMMANDS],
}


def write_files(folder):
    shutil.copytree(HERE.parents[1] / "examples", folder / "examples")
    for name, content in FILES.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def as_rows(table):
    return [
        list(table.columns),
        *table.astype(object).where(table.notna(), None).to_numpy().tolist(),
    ]


def outcome_of_call(name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = CALLS[name]()
    issued = [str(w.message) for w in caught if w.category is itemfair.InputWarning]
    return {"rows": as_rows(table), "warnings": issued}


def outcome_of_command(command):
    output, notes = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(notes):
        status = main(shlex.split(command))
    text = output.getvalue()
    # Full precision may differ in the last digit between machines, so those are kept as numbers.
    if command.endswith("--format csv"):
        rows = as_rows(pd.read_csv(io.StringIO(text)))
    elif command.endswith("--format json"):
        rows = as_rows(pd.DataFrame(json.loads(text)))
    else:
        rows = [[line] for line in text.split("\n")]
    if "written.csv" in command:
        rows += as_rows(pd.read_csv("written.csv"))
    noted = [line for line in notes.getvalue().splitlines() if not line.startswith("read: ")]
    return {"rows": rows, "status": status, "warnings": noted}


def outcome(name):
    return outcome_of_call(name) if name in CALLS else outcome_of_command(name)


def interface():
    """How each argument of a function, and each flag of a command, is given."""
    found = {}
    for name in itemfair.__all__:
        if inspect.isfunction(function := getattr(itemfair, name)):
            found[name] = {}
            for place, each in enumerate(inspect.signature(function).parameters.values()):
                if each.kind is each.VAR_KEYWORD:
                    options = typing.get_args(each.annotation)[0].__annotations__
                    found[name] |= dict.fromkeys(options, "by name")
                else:
                    way = "by name" if each.kind is each.KEYWORD_ONLY else f"at {place}"
                    default = "" if each.default is each.empty else f", or {each.default}"
                    found[name][each.name] = way + default
    (commands,) = build_parser()._subparsers._group_actions
    for name, parser in commands.choices.items():
        found[f"itemfair {name}"] = {
            flag: "a switch" if each.nargs == 0 else getattr(each.type, "__name__", "str")
            for each in parser._actions
            for flag in each.option_strings
        }
    return found


if __name__ == "__main__":
    commit = sys.argv[1]
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch))
        os.chdir(scratch)
        outcomes = {name: outcome(name) for name in WRITTEN_FOR[commit]}
    outcomes["interface"] = interface()
    lines = [f"{json.dumps(name)}: {json.dumps(found)}" for name, found in outcomes.items()]
    (HERE / f"released/{commit}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
