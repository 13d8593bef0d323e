"""A cut at given times, users without training rows, no validation set, and least counts."""

import json
import runpy

import numpy as np
import pandas as pd
import pytest
import yaml
from networks import training_set
from support import ROOT, catalogue, clustered_interactions, scores, study

from itemfair import InputError
from itemfair._datasets.obtain import source_record
from itemfair._datasets.prepare import prepare_split
from itemfair._datasets.protocol import Protocol
from itemfair._datasets.stored import read_split, write_split
from itemfair._models.ranking.top_k import rank
from itemfair._models.recipe import Recipe
from itemfair._models.recommenders import itemknn, pop
from itemfair._models.training.loop import train_network
from itemfair._workflow.plan.schema import read_schema

DATA = clustered_interactions(users=30, items=40)[["user", "item"]]
HOURS = pd.Series(np.random.default_rng(0).integers(0, 10 * 24, len(DATA)))
DATES = pd.Timestamp("2022-08-01") + pd.to_timedelta(HOURS, "h")
SECONDS = (DATES - pd.Timestamp(0)) // pd.Timedelta("1s")
IN_TIME = {"split": "global_time"}


def parts(split):
    return [
        set(
            zip(split.users.take(user).to_pylist(), split.items.take(item).to_pylist(), strict=True)
        )
        for user, item in split.parts.values()
    ]


def pairs_in(frame):
    return set(zip(frame["user"], frame["item"], strict=True))


def between(first, second):
    periods = first > HOURS, (first <= HOURS) & (second > HOURS), second <= HOURS
    return [pairs_in(DATA[rows]) for rows in periods]


def checked(**keys):
    return study(datasets=["d"], dataset_catalogue={"d": keys}).definition("d")


@pytest.fixture
def prepare(write):
    def from_frame(frame=None, time=SECONDS, **keys):
        frame = DATA.assign(time=time) if frame is None else frame
        path = write("all.csv", frame.to_csv(index=False))
        return prepare_split("d", {"path": str(path), "min_interactions": 1, **keys}, None)

    return from_frame


@pytest.mark.parametrize(
    "time",
    [
        DATES,
        DATES.dt.strftime("%d.%m.%Y %H:%M"),
        DATES.dt.tz_localize("UTC").dt.tz_convert("Etc/GMT-9"),
        *(SECONDS * 10**digits for digits in (0, 3, 6, 9)),
        SECONDS + 0.5,
        *(DATES.dt.strftime("%Y%m%d%H%M%S"[:end]) for end in (6, 8, 10, 12)),
    ],
)
def test_dates_cut_any_column_of_times(time, prepare):
    prepared = prepare(time=time, cut_at=["2022-08-07", "2022-08-09"], **IN_TIME)
    assert parts(prepared.split) == between(6 * 24, 8 * 24)
    assert "before 2022-08-07, the validation set from then until before 2022-08-09" in (
        prepared.protocol
    )


@pytest.mark.parametrize(
    ("time", "written"),
    [
        (DATES, "[2022-08-05 04:00:00, 2022-08-09T10:00:00+02:00]"),
        (SECONDS, "['2022-08-05 04:00', 2022-08-09T07:30Z]"),
        (SECONDS, "[1659672000, '1660032000']"),
        (HOURS, "[99.5, 200]"),
        (HOURS + 2**60, f"[{2**60 + 100}, {2**60 + 200}]"),
    ],
)
def test_times_and_numbers_from_a_config_file(time, written, prepare):
    definition = checked(path="all.csv", cut_at=yaml.safe_load(written), **IN_TIME)
    cuts = json.loads(json.dumps(definition))["cut_at"]  # as it reaches the job
    assert parts(prepare(time=time, cut_at=cuts, **IN_TIME).split) == between(100, 200)


@pytest.mark.parametrize("mark", [",", ".", " ", "\u00a0", "\u202f"])
@pytest.mark.parametrize("numbers", [SECONDS, DATES.dt.strftime("%Y%m%d").astype(int)])
def test_times_with_marks_between_their_thousands(numbers, mark, prepare):
    time = numbers.map(lambda number: f"{number:,}".replace(",", mark))
    prepared = prepare(time=time, cut_at=["2022-08-07", "2022-08-09"], **IN_TIME)
    assert parts(prepared.split) == between(6 * 24, 8 * 24)


def test_dates_before_1973_are_not_taken_for_other_units(prepare):
    early = DATES - (pd.Timestamp("2022-08-01") - pd.Timestamp("1970-01-02"))
    prepared = prepare(time=early, cut_at=["1970-01-08", "1970-01-10"], **IN_TIME)
    assert parts(prepared.split) == between(6 * 24, 8 * 24)


@pytest.mark.parametrize(
    ("time", "cuts", "words"),
    [
        (DATES, ["2021-01-01", "2022-08-09"], "training set of d is empty.*2021-01-01"),
        (SECONDS, ["2022-08-07", "2023-01-01"], "test set of d.*from 2022-08-01 to 2022-08-10 23"),
        (DATES, ["2022-08-07 00:10", "2022-08-07 00:20"], "validation set of d is empty"),
        (HOURS, [100, 300], "test set of d is empty.*from 0 to 239"),
        (HOURS, ["2022-08-07", "2022-08-09"], "numbers from 0 to 239.*in those numbers"),
        (DATES, [20220807, 20220809], "holds dates"),
    ],
)
def test_a_cut_that_misses_the_data_is_refused(time, cuts, words, prepare):
    with pytest.raises(InputError, match=words):
        prepare(time=time, cut_at=cuts, **IN_TIME)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"cut_at": [1, 2]}, "Set `split: global_time`"),
        ({"cut_at": [1, 2], "ratios": [8, 1, 1], **IN_TIME}, "both say where"),
        ({"cut_at": [1, 2], "order": "file", **IN_TIME}, "needs the rows' times"),
        ({"cut_at": [2, 1], **IN_TIME}, "validation set empty, because 2 is not before 1"),
        ({"cut_at": ["2022-08-01"] * 2, **IN_TIME}, "validation set empty"),
        ({"cut_at": "2022-08-01", **IN_TIME}, "takes two times"),
        ({"cut_at": [1, 2], "valid": False, **IN_TIME}, "it takes one"),
        ({"cut_at": [1, 2, 3], **IN_TIME}, r"cut_at cannot be .*such as \[2022"),
        ({"cut_at": [], **IN_TIME}, "cut_at cannot be"),
        ({"cut_at": [1, None], **IN_TIME}, "a date, a time or a number"),
        ({"cut_at": [1, float("inf")], **IN_TIME}, "cannot hold 'inf'"),
        ({"cut_at": [1, "2022-08-01"], **IN_TIME}, "a date and a number"),
        ({"cut_at": ["01/08/2022", "2022-09-01"], **IN_TIME}, "cannot hold '01/08/2022'"),
        ({"cut_at": ["2022-02-30", "2022-09-01"], **IN_TIME}, "cannot hold '2022-02-30'"),
        ({"ratios": [0, 1, 1]}, "training set empty"),
        ({"ratios": [8, 2, 0]}, "test set empty"),
        ({"ratios": [8, -1, 1]}, "from 0 up"),
        ({"ratios": [7, 1, 2], "valid": False}, r"`ratios: \[8, 0, 2\]`"),
        ({"valid": True}, "`valid` cannot be true"),
        ({"drop_cold_users": "yes"}, "true or false"),
        ({"min_user_interactions": 0}, "from 1 up"),
        ({"min_item_interactions": 2.5}, "whole number"),
    ],
)
def test_a_bad_value_is_refused_with_the_config(keys, words):
    with pytest.raises(InputError, match=rf"dataset_catalogue\.d.*{words}"):
        checked(path="all.csv", **keys)


@pytest.mark.parametrize("key", ["cut_at", "min_user_interactions", "min_item_interactions"])
def test_a_given_split_takes_no_cut_and_no_least_count(key):
    with pytest.raises(InputError, match=f"`{key}` cannot apply"):
        checked(train="a", test="b", **{key: 1})


@pytest.mark.parametrize(
    ("keys", "without", "words"),
    [
        ({}, {"valid": False}, "90/10 into training and test sets"),
        ({"ratios": [7, 1, 2]}, {"ratios": [8, 0, 2]}, "80/20 into training and test sets"),
        ({"split": "leave_one_out"}, {"valid": False}, "held out for testing. There"),
        (IN_TIME, {"ratios": [9, 0, 1]}, "at one point"),
        (
            {"cut_at": ["2022-08-07", "2022-08-09"], **IN_TIME},
            {"cut_at": ["2022-08-09"], "valid": False},
            "before 2022-08-09 and the test set from then on",
        ),
    ],
)
def test_without_validation_its_rows_are_trained_on(keys, without, words, prepare, tmp_path):
    train, valid, test = parts(prepare(**keys).split)
    prepared = prepare(**keys | without)
    write_split(tmp_path / "split", prepared.split)
    split = read_split(tmp_path / "split")
    assert valid and parts(split) == [train | valid, set(), test]
    assert split.matrix("valid").nnz == 0
    assert words in prepared.protocol and "no validation set" in prepared.protocol


def test_ease_is_trained_on_all_of_a_given_training_set(write):
    test = DATA.groupby("user").tail(3)
    files = {"train": DATA.drop(test.index), "test": test}
    paths = {part: str(write(part, rows.to_csv(index=False))) for part, rows in files.items()}
    definition = checked(valid="false", **paths)
    assert source_record("d", definition, None, True)["file"] == "train, test"
    split = prepare_split("d", definition, None).split
    assert parts(split) == [pairs_in(files["train"]), set(), pairs_in(test)]

    train, recipe = split.matrix("train"), Recipe("EASE", {"reg_weight": 20.0})
    trained = train_network(recipe, training_set(train), split.matrix("valid"), "cpu")
    known = train.toarray().astype(float)
    inverse = np.linalg.inv(known.T @ known + 20 * np.eye(known.shape[1]))
    expected = known @ (np.eye(len(inverse)) - inverse / np.diag(inverse))
    np.testing.assert_allclose(trained.scorer(0, len(known)), expected, atol=1e-6)


@pytest.mark.parametrize(("users", "items"), [(16, 1), (1, 12), (10, 7)])
def test_users_and_items_have_least_counts_of_their_own(users, items, prepare):
    left, before = DATA, None
    while len(left) != before:
        sizes = [left.groupby(role)[role].transform("size") for role in ("user", "item")]
        left, before = left[(sizes[0] >= users) & (sizes[1] >= items)], len(left)
    prepared = prepare(min_user_interactions=users, min_item_interactions=items)
    assert set().union(*parts(prepared.split)) == pairs_in(left) != pairs_in(DATA)
    for who, least in {"users": users, "items": items}.items():
        assert (f"{who} with fewer than {least} " in prepared.protocol) == (least > 1)
    shared = prepare(min_interactions=users, min_item_interactions=items)
    assert parts(shared.split) == parts(prepared.split)


def test_cold_users_leave_every_set_and_their_items_stay(prepare):
    rows = "c z 9; a x 1; b y 1; d x 5; a y 5; b w 9; d y 9; a w 9; b v 1"
    frame = pd.DataFrame(map(str.split, rows.split(";")), columns=["user", "item", "time"])
    kept = prepare(frame, cut_at=[5, 9], **IN_TIME)
    assert "2 test users of 4 (50%)" in kept.notes[0] and "`drop_cold_users: true`" in kept.notes[0]
    assert "1 validation user of 2 (50%)" in kept.notes[1]
    dropped = prepare(frame, cut_at=[5, 9], drop_cold_users=True, **IN_TIME)
    split = dropped.split
    assert parts(split) == [{x for x in part if x[0] in "ab"} for part in parts(kept.split)]
    assert split.users.to_pylist() == ["a", "b"] and split.items == kept.split.items
    np.testing.assert_array_equal(split.training_rows()[1], kept.split.training_rows()[1])
    assert "2 of 4" in dropped.protocol and "drop_cold_users" not in " ".join(dropped.notes)
    with pytest.raises(InputError, match=r"validation set of d is empty.*`drop_cold_users`"):
        prepare(frame.drop(4), cut_at=[5, 9], drop_cold_users=True, **IN_TIME)


def test_cold_users_flip_pop_and_itemknn_on_ml_100k():
    def ndcgs(**keys):
        prepared = prepare_split("ml-100k", catalogue("datasets")["ml-100k"] | IN_TIME | keys, None)
        split, found = prepared.split, []
        test = pd.DataFrame(dict(zip(("user", "item"), split.parts["test"], strict=True)))
        for solver, values in ((pop, {}), (itemknn, {"k": 100, "shrink": 0.0})):
            (scorer,) = solver.fit_all(split.matrix("train"), [values])
            ((lists, _),) = rank(scorer, split.matrix("train", "valid"), 10)
            run = dict(enumerate(lists.tolist()))
            found.append(scores(run, test, n_items=len(split.items))["NDCG"])
        return found, " ".join(prepared.notes)

    everyone, notes = ndcgs()
    assert everyone == pytest.approx([0.258, 0.1356], abs=5e-4)
    assert "96 test users of 162 (59%)" in notes
    assert ndcgs(drop_cold_users=True)[0] == pytest.approx([0.098408, 0.132487], abs=5e-7)


def test_the_schema_the_code_and_the_docs_have_the_same_keys():
    keys = read_schema(ROOT)["$defs"]["dataset"]["properties"]
    declared = {key: rules["default"] for key, rules in keys.items() if "default" in rules}
    assert Protocol.of(declared) == Protocol.of({})
    listing = runpy.run_path(ROOT / "docs/config_keys.py")
    written = listing["DATASETS"].read_text()
    assert listing["datasets_page"]() == written, "run python docs/config_keys.py"
