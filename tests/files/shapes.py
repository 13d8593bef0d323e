"""One run and one test set, written in every accepted shape.

A writer takes each user's items, in order, and gives the source with the options that it needs.
Bytes stand for a file, and a `Folder` for a folder of files.
"""

import bz2
import collections
import io
import json
import lzma
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pyarrow as pa
import torch
from scipy import sparse

N_ITEMS = 40
Prediction = collections.namedtuple("Prediction", "uid iid r_ui est details")
ScoredDoc = collections.namedtuple("ScoredDoc", "query_id doc_id score")
Qrel = collections.namedtuple("Qrel", "query_id doc_id relevance iteration")


class Folder(dict):
    pass


def saved(write, *arguments, **options):
    buffer = io.BytesIO()
    write(buffer, *arguments, **options)
    return buffer.getvalue()


def slots(lists):
    return [(u, i, r, 0.9 / r) for u, items in enumerate(lists) for r, i in enumerate(items, 1)]


def frame(lists, *columns):
    rows, names = slots(lists), ["user", "item", "rank", "score"]
    wanted = {name: names.index(name) for name in ("user", "item", *columns)}
    return pd.DataFrame({name: np.array([row[at] for row in rows]) for name, at in wanted.items()})


def padded(lists, filler=-1):
    width = max(map(len, lists))
    return [[*items, *[filler] * (width - len(items))] for items in lists]


def scores_of(lists):
    return np.array(padded([[0.9 / r for r in range(1, len(x) + 1)] for x in lists], -np.inf))


def matrix(lists, empty=0.0):
    values = np.full((len(lists), N_ITEMS), empty)
    for user, item, _, score in slots(lists):
        values[user, item] = score
    return values


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def csv(table, **options):
    return table.to_csv(**({"index": False} | options)).encode()


def cells(write):
    return lambda x: csv(pd.DataFrame({"user": range(len(x)), "items": [write(i) for i in x]}))


def joined(mark):
    return cells(lambda items: mark.join(map(str, items)))


def wide(lists):
    return pd.DataFrame(padded(lists, None)).add_prefix("item_").rename_axis("user")


def parts(write):
    def in_folder(lists):
        table = frame(lists)
        cuts = [table[:1], table[1:1], table[1:]]
        return Folder({f"part-{9 + n}": write(cut) for n, cut in enumerate(cuts)}, _SUCCESS=b"")

    return in_folder


EITHER = {
    "dict": lambda x: dict(enumerate(x)),
    "dict of tensors": lambda x: {u: torch.tensor(items) for u, items in enumerate(x)},
    "dict of records": lambda x: {u: {"items": items} for u, items in enumerate(x)},
    "list of lists": lambda x: x,
    "list of tensors": lambda x: [torch.tensor(items) for items in x],
    "series": pd.Series,
    "array": lambda x: np.array(padded(x)),
    "array with NaN": lambda x: np.array(padded(x, np.nan), dtype=float),
    "masked array": lambda x: np.ma.masked_equal(padded(x, 99), 99),
    "tensor": lambda x: torch.tensor(padded(x, -100)),
    "frame": frame,
    "frame with -1": lambda x: frame(padded(x)),
    "frame of lists": lambda x: pd.DataFrame({"user": range(len(x)), "items": x}),
    "structured array": lambda x: frame(x).to_records(),
    "named tuples": lambda x: frame(x).itertuples(),
    "arrow": lambda x: pa.table(frame(x)),
    "csv": lambda x: csv(frame(x)),
    "csv with [PAD]": lambda x: csv(frame(padded(x, "[PAD]"))),
    "csv with comments": lambda x: b"# by me\n" + csv(frame(x)) + b"# the end\n",
    "bzip2": lambda x: bz2.compress(csv(frame(x))),
    "xz": lambda x: lzma.compress(csv(frame(x))),
    "zstd": lambda x: pa.compress(csv(frame(x)), "zstd", asbytes=True),
    "feather": lambda x: saved(frame(x).to_feather),
    "parquet": lambda x: saved(frame(x).to_parquet),
    "npy": lambda x: saved(np.save, padded(x)),
    "savetxt": lambda x: saved(np.savetxt, frame(x), header="user item"),
    **{
        f"json {orient}": lambda x, orient=orient: frame(x).to_json(orient=orient).encode()
        for orient in ("split", "records", "index", "columns", "table")
    },
    "json with lone items": lambda x: lines(
        [json.dumps({"user": u, "items": i if i[1:] else str(i[0]), "tags": ["a", ["b"]][u % 2]})]
        for u, i in enumerate(x)
    ),
    "folder of csv": parts(csv),
    "folder of json": parts(lambda part: part.to_json(orient="records", lines=True).encode()),
    "folder of parquet": parts(lambda part: saved(part.to_parquet, index=False)),
    "cells in brackets": cells(str),
    "cells of quoted ids": cells(lambda items: str(list(map(str, items)))),
    "cells from numpy": cells(lambda items: str(np.array(items))),
    "cells with spaces": joined(" "),
    "cells with commas": joined(","),
    "cells with bars": joined("|"),
    "adjacency": lambda x: lines([u, *items] for u, items in enumerate(x)),
    "adjacency with tabs": lambda x: lines(([u, *items] for u, items in enumerate(x)), "\t"),
    "lines of lists": lines,
    "wide frame": wide,
    "wide csv": lambda x: csv(wide(x), index=True),
}
RUNS = EITHER | {
    "ids and scores": lambda x: (np.array(padded(x)), scores_of(x)),
    "topk": lambda x: torch.tensor(matrix(x, -np.inf)).topk(max(map(len, x))),
    "topk for each user": lambda x: {
        u: torch.tensor(row).topk(len(x[u])) for u, row in enumerate(matrix(x))
    },
    "score matrix": lambda x: matrix(x, -np.inf),
    "sparse scores": lambda x: sparse.csr_array(matrix(x)),
    "series of scores": lambda x: {
        u: pd.Series(row).nlargest(len(x[u])) for u, row in enumerate(matrix(x))
    },
    "array of rows": lambda x: frame(x, "score").to_numpy(),
    "surprise": lambda x: [Prediction(u, i, 3.0, s, {}) for u, i, _, s in slots(x)[::-1]],
    "ir_measures": lambda x: (ScoredDoc(str(u), str(i), s) for u, i, _, s in slots(x)),
    "trec": lambda x: lines((u, 1, i, r, s, "tag") for u, i, r, s in slots(x)[::-1]),
}
TESTS = EITHER | {
    "sets": lambda x: {u: set(items) for u, items in enumerate(x)},
    "array of rows": lambda x: frame(x).to_numpy(),
    "tuples": lambda x: [(u, i) for u, i, _, _ in slots(x)],
    "surprise": lambda x: [(u, i, 4.0) for u, i, _, _ in slots(x)],
    "ir_measures": lambda x: [Qrel(u, i, 1, "0") for u, i, _, _ in slots(x)],
    "qrels": lambda x: b"# round 2\n" + lines((u, 2, i, 1) for u, i, _, _ in slots(x)),
    "series of items": lambda x: frame(x).set_index("user")["item"].rename(None),
    "matrix": matrix,
    "matrix of booleans": lambda x: matrix(x) > 0,
    "matrix with NaN": lambda x: matrix(x, np.nan),
    "matrix as text": lambda x: saved(np.savetxt, matrix(x)),
    "pivot table": lambda x: frame(x, "rank").pivot(index="user", columns="item", values="rank"),
    "sparse": lambda x: sparse.csc_matrix(matrix(x)),
    "sparse tensor": lambda x: torch.tensor(matrix(x)).to_sparse(),
    "npz": lambda x: saved(sparse.save_npz, sparse.csr_array(matrix(x))),
}
if find_spec("polars"):
    import polars

    for writers in (RUNS, TESTS):
        writers["polars"] = lambda x: polars.from_pandas(frame(x))
        writers["lazy polars"] = lambda x: polars.LazyFrame({"user": range(len(x)), "items": x})


def answer(shape, kind):
    """The option that decides a shape, for when the reader asks."""
    if shape == "qrels":
        return {f"{kind}_header": "user,round,item,relevance"}
    words = {
        "matrix": ("matrix", "sparse", "pivot"),
        "cells": ("cells",),
        "adjacency": ("adjacency", "wide"),
        "rows": ("rows", "tuples"),
    }
    layout = next((key for key in words if any(w in shape for w in words[key])), "lists")
    return {f"{kind}_layout": layout}
