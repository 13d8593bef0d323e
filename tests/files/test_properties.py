"""Any lists in any accepted shape give the same scores, and anything else an InputError."""

import tempfile
import warnings
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
import pytest
import torch
from files import shapes
from scipy import sparse
from support import close, scores

import itemfair
from itemfair._datasets.layouts import read_interactions
from itemfair._files.layouts.registry import LAYOUTS

# Sizes at which one shape resembles another: few users, and lists as long as a table's row.
SIZES = [(4, 2, 2), (5, 1, 3), (6, 3, 3), (9, 1, 4), (12, 4, 4), (30, 2, 9), (250, 6, 6)]


def random_lists(random, users, shortest, longest):
    lengths = [longest, *random.integers(shortest, longest + 1, users - 1)]
    return [random.permutation(shapes.N_ITEMS)[:length].tolist() for length in lengths]


def sizes_for(shape):
    """Two ids on a line are a user and an item, so lists of two need their option unasked."""
    return SIZES[1:] if shape == "lines of lists" else SIZES


def stored(source, folder):
    path = Path(tempfile.mkdtemp(dir=folder)) / "input"
    if isinstance(source, shapes.Folder):
        path.mkdir()
        for name, content in source.items():
            (path / name).write_bytes(content)
    elif isinstance(source, bytes):
        path.write_bytes(source)
    else:
        return source
    return path


@cache
def plain_case(seed, size):
    """Lists, the same as plain frames, and their scores."""
    random = np.random.default_rng([seed, *size])
    lists = {name: random_lists(random, *size) for name in ("run", "test", "seen")}
    inputs = {name: shapes.frame(each) for name, each in lists.items()}
    inputs |= {"items": range(shapes.N_ITEMS), "k": 3, "drop_seen": True}
    return lists, inputs, scores(**inputs)


@pytest.mark.parametrize(
    ("kind", "shape"),
    [("run", shape) for shape in shapes.RUNS]
    + [(kind, shape) for kind in ("test", "seen") for shape in shapes.TESTS],
)
def test_every_shape_gives_the_same_scores(kind, shape, tmp_path, seed=0):
    write = (shapes.RUNS if kind == "run" else shapes.TESTS)[shape]
    for size in sizes_for(shape)[:: 4 if kind == "seen" else 1]:
        lists, inputs, expected = plain_case(seed, size)
        try:
            found = scores(**inputs | {kind: stored(write(lists[kind]), tmp_path)})
        except itemfair.InputError as error:
            decision = shapes.answer(shape, kind)
            assert f"`{next(iter(decision))}`" in str(error), size
            found = scores(**inputs | {kind: stored(write(lists[kind]), tmp_path)}, **decision)
        assert found == close(expected), size


FILES = [name for name, write in shapes.TESTS.items() if isinstance(write([[1, 2], [3]]), bytes)]


@pytest.mark.parametrize("shape", [*FILES, "folder of csv", "folder of json", "folder of parquet"])
def test_every_file_is_the_same_dataset(shape, tmp_path, seed=0):
    for size in sizes_for(shape):
        lists = random_lists(np.random.default_rng([seed, *size]), *size)
        path = stored(shapes.TESTS[shape](lists), tmp_path)
        try:
            raw = read_interactions(path, {})
        except itemfair.InputError as error:
            ((key, value),) = shapes.answer(shape, "dataset").items()
            assert f"`{key}`" in str(error), size
            raw = read_interactions(path, {key: value.split(",") if "," in value else value})
        found = [(raw.user.label(row), raw.item.label(row)) for row in range(len(raw.user.codes))]
        assert sorted(found) == sorted((str(u), str(i)) for u, i, _, _ in shapes.slots(lists)), size


WORDS = ["user", "item", "items", "score", "rank", "data", "columns", "schema", "item_1", "item_2"]
TEXTS = [*WORDS, "", "a", "0", "1", "-1", "1 2", "[1, 2]", "[PAD]", "²"]
SINGLES = [*TEXTS, *[0, 1, 2, 3] * 5, -1, -2, 0.5, 2.0, np.nan, -np.inf, None, True]
ODD = [2**70, 1j, b"\xff", "\ud800", object(), len, pd.NA, pd.Timestamp(0), range(2), 1e300]
TYPES = [int, int, float, bool, "uint8", "float16", ">i4", "U2", "S2", "M8[s]", complex, object]
PIECES = [*WORDS[:5], *'001123   ,,\t;|\n\n\n\n#"[]{}:', "-1", "0.5", "Q0", "-inf", "a"]


def any_array(random):
    sides = random.choices(range(6), k=random.choice([0, 1, 1, 2, 2, 2, 2, 3]))
    values = np.reshape(random.choices(range(-1, 5), k=int(np.prod(sides))), sides)
    makers = [
        lambda: values.astype(random.choice(TYPES)),
        lambda: values.astype(random.choice(TYPES)),
        lambda: column_of(random.choices(SINGLES, k=values.size)).to_numpy().reshape(sides),
        lambda: torch.tensor(values / random.choice([1, 2])),
        lambda: torch.tensor(values).to_sparse(),
        lambda: sparse.coo_array(values.reshape(1, -1)),
    ]
    return random.choice(makers)()


def column_of(values):
    cells = np.empty(len(values), dtype=object)
    for place, value in enumerate(values):
        cells[place] = value
    return pd.Series(cells, dtype=object)


def any_object(random, depth):
    if random.random() > depth / 2:
        if random.random() < 0.2:
            return any_array(random)
        return random.choice(SINGLES if random.random() < 0.9 else ODD)
    size = random.randrange(4)

    def several():
        return [any_object(random, depth - 1) for _ in range(size)]

    names = random.choice([["user", "item"], ["user", "item", "score"], random.sample(WORDS, 2)])
    makers = [
        several,
        several,
        lambda: tuple(several()),
        lambda: any_array(random),
        lambda: set(random.choices(SINGLES, k=size)),
        lambda: dict(zip(random.choices(SINGLES + ODD, k=size), several(), strict=True)),
        lambda: dict(enumerate(several())),
        lambda: {name: any_object(random, depth - 1) for name in names},
        lambda: {name: several() for name in names},
        lambda: {"columns": names, "data": several()},
        lambda: pd.DataFrame({name: column_of(several()) for name in names}),
        lambda: column_of(several()),
    ]
    return random.choice(makers)()


def is_scored(random, source):
    """False if it is refused. Any other error, and any warning from a library, is raised."""
    role = random.choice(["run", "run", "test", "test", "items", "seen", "users", "embeddings"])
    inputs = {"run": [[0, 1], [1, 2]], role: source}
    inputs |= {} if role == "items" else {"n_items": 5}
    if role not in ("users", "embeddings") and random.random() < 0.4:
        inputs[f"{role}_layout"] = random.choice(list(LAYOUTS))
    with warnings.catch_warnings(action="error"):
        try:
            return scores(**inputs)["QF_ori"] > 0
        except itemfair.InputError:
            return False


@pytest.mark.long
def test_any_object_is_scored_or_refused():
    randoms = map(Random, range(1500))
    scored = sum(is_scored(random, any_object(random, random.randint(1, 3))) for random in randoms)
    assert 0 < scored < 750


@pytest.mark.long
def test_any_text_is_scored_or_refused(write):
    scored = 0
    for random in map(Random, range(1000)):
        text = "".join(random.choices(PIECES, k=random.randrange(25)))
        scored += is_scored(random, write("any text", text))
    assert 0 < scored < 500


def wrong_shapes(lists):
    ids, values = np.array(lists), shapes.scores_of(lists)
    yield from (ids[0], ids[None], torch.tensor(ids)[None], ids[:, :0], ids * 1j, 7, ids[0, 0])
    yield from (values, torch.tensor(values), values.tolist(), dict(enumerate(values)))
    yield from (shapes.matrix(lists), shapes.matrix(lists) > 0, sparse.csr_array(ids))
    yield from (
        (ids, values[:, 1:]),
        (ids, -values),
        [set(x) for x in lists],
        list(map(tuple, lists)),
    )
    yield from (dict(enumerate(ids[:, 0])), {(0, 1): [2]}, shapes.frame(lists)[["item"]])
    yield from (shapes.frame(lists).to_numpy(), shapes.frame(lists, "rank").to_numpy())
    yield shapes.frame(lists, "score").drop(columns="item").rename(columns={"score": "item"})
    yield {user: dict(enumerate(items)) for user, items in enumerate(lists)}
    yield {user: torch.tensor([items]) for user, items in enumerate(lists)}
    yield np.insert(ids, 1, -1, axis=1)


@pytest.mark.parametrize("seed", range(5))
def test_what_is_no_run_is_refused(seed):
    random = np.random.default_rng(seed)
    length = int(random.integers(2, 7))
    for wrong in wrong_shapes(random_lists(random, random.integers(4, 30), length, length)):
        with pytest.raises(itemfair.InputError):
            scores(wrong, n_items=shapes.N_ITEMS)
