"""Other people's protocols: given splits, leave-one-out, a cut in time, and other ratios."""

import numpy as np
import pandas as pd
import pytest
from support import catalogue, clustered_interactions, real_file

from itemfair import InputError
from itemfair._datasets import places
from itemfair._datasets.obtain import source_record
from itemfair._datasets.prepare import prepare_split
from itemfair._datasets.stored import read_split, write_split

DATA = clustered_interactions(users=30, items=40)


def pairs(split, part):
    user, item = split.parts[part]
    return set(
        zip(split.users.take(user).to_pylist(), split.items.take(item).to_pylist(), strict=True)
    )


def pairs_in(frame):
    return set(zip(frame["user"], frame["item"], strict=True))


@pytest.fixture
def prepare(write):
    def from_frame(frame=DATA, **keys):
        path = write("all.csv", frame if isinstance(frame, str) else frame.to_csv(index=False))
        return prepare_split("d", {"path": str(path), "min_interactions": 1, **keys}, None)

    return from_frame


@pytest.fixture
def given(write):
    def from_texts(keys=(), **parts):
        definition = {part: str(write(part, text)) for part, text in parts.items()}
        return prepare_split("d", definition | dict(keys), None)

    return from_texts


def test_the_papers_protocol_is_told_as_it_was_run():
    mirror = str(real_file("lastfm").parent)
    prepared = prepare_split("lastfm", catalogue("datasets")["lastfm"], mirror)
    assert (prepared.raw_counts, prepared.notes) == ([1_892, 17_632, 92_834], [])
    assert [len(user) for user, _ in prepared.split.parts.values()] == [58_817, 6_269, 6_269]
    assert "fewer than 5" in prepared.protocol and "ratings" not in prepared.protocol
    assert "80/10/10" in prepared.protocol and "random order" in prepared.protocol


@pytest.mark.parametrize("order", ["time", "file"])
def test_leave_one_out(order, prepare):
    prepared = prepare(split="leave_one_out", order=order)
    by_user = (DATA.sort_values("timestamp") if order == "time" else DATA).groupby("user")
    assert pairs(prepared.split, "test") == pairs_in(by_user.nth(-1))
    assert pairs(prepared.split, "valid") == pairs_in(by_user.nth(-2))
    assert ("timestamp" in prepared.protocol) == (order == "time")


@pytest.mark.parametrize("ratios", [[7, 1, 2], [0.7, 0.1, 0.2], [70, 10, 20]])
def test_ratios_are_exact(ratios, prepare):
    rows = pd.DataFrame({"user": "u", "item": range(30)})
    prepared = prepare(rows, ratios=ratios, order="file")
    assert [list(item) for _, item in prepared.split.parts.values()] == [
        list(range(*ends)) for ends in ((0, 21), (21, 24), (24, 30))
    ]
    assert "70/10/20" in prepared.protocol


def test_a_cut_in_time_lets_nothing_of_the_future_into_training(prepare):
    data = DATA.assign(timestamp=DATA["timestamp"] // 10**7)  # many ties
    split = prepare(data, split="global_time", ratios=[6, 2, 2]).split
    time = data.set_index(["user", "item"])["timestamp"]
    train, valid, test = (time[sorted(pairs(split, part))] for part in split.parts)
    assert train.max() < valid.min() and valid.max() < test.min()
    assert len(train) + len(valid) + len(test) == len(data)
    assert (test > test.min()).sum() < len(data) // 5 <= len(test)
    with pytest.raises(InputError, match=r"training set of d is empty.*one time"):
        prepare(DATA.assign(timestamp=5), split="global_time")
    with pytest.raises(InputError, match="no time column"):
        prepare(DATA[["user", "item"]], split="global_time")


def test_a_given_split_is_used_as_it_is(given, tmp_path):
    prepared = given(
        train="user,item\na,x\nb,y\na,y\na,x\n",
        valid="user,item\nb,x\nb,y\n",
        test="user,item\nc,x\na,z\na,y\n",
    )
    write_split(tmp_path / "split", prepared.split)
    split = read_split(tmp_path / "split")
    assert [sorted(map("".join, pairs(split, part))) for part in split.parts] == [
        ["ax", "ay", "by"],
        ["bx", "by"],
        ["ay", "az", "cx"],
    ]
    assert prepared.raw_counts == [3, 3, 9] and split.matrix("train", "valid").max() == 1
    notes = " ".join(prepared.notes)
    for words in ("1 repeated row", "1 test user of 2", "1 user without a test", "1 test pair"):
        assert words in notes


def test_validation_is_cut_from_a_given_training_set(given):
    test = DATA.groupby("user").nth(0)
    train = DATA.drop(test.index)
    prepared = given(train=train.to_csv(), test=test[["user", "item"]].to_csv())
    latest = [g.nlargest(max(len(g) // 10, 1), "timestamp") for _, g in train.groupby("user")]
    assert pairs(prepared.split, "valid") == pairs_in(pd.concat(latest))
    assert pairs(prepared.split, "train") == pairs_in(train) - pairs(prepared.split, "valid")
    assert pairs(prepared.split, "test") == pairs_in(test)
    assert "cut from the training set" in prepared.protocol
    assert all((np.diff(user) >= 0).all() for user, _ in prepared.split.parts.values())


@pytest.mark.parametrize(
    ("train", "test", "words"),
    [
        (
            "a,x\na,y\n",
            "7,x\n",
            "no user in common.*alike.*by design.*Mult-VAE.*`train`",
        ),
        ("a,x\na,y\n", "a,7\n", "no item in common"),
        ("a,x\nb,y\n", "a,y\n", "validation set of d is empty"),
    ],
)
def test_unusable_given_splits(train, test, words, given):
    with pytest.raises(InputError, match=words):
        given(train=f"user,item\n{train}", test=f"user,item\n{test}")


def test_a_user_with_every_item_leaves_no_negative_to_draw(given):
    with pytest.raises(InputError, match="'a' of d has every item"):
        given(train="user,item\na,x\na,y\nb,x", valid="user,item\nb,y", test="user,item\nb,x")


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        ({"train": "a"}, "no `test`"),
        ({"valid": "a", "test": "b"}, "no `train`"),
        ({"train": "a", "test": "./a"}, "one file for two parts"),
        ({"train": "a", "test": "b", "path": "c"}, "`path` cannot apply"),
        ({"train": "a", "test": "b", "min_interactions": 5}, "`min_interactions` cannot apply"),
        ({"path": "a", "split": "leave_one_out", "ratios": [8, 1, 1]}, "takes no `ratios`"),
        ({"path": "a", "split": "global_time", "order": "random"}, "cannot have"),
    ],
)
def test_keys_that_contradict_each_other(definition, words):
    with pytest.raises(InputError, match=words):
        places.check_definition("d", definition)


def test_every_part_counts_in_the_fingerprint(write, tmp_path):
    write("train/part-0.csv", "user,item\na,x\n")
    write("train/_SUCCESS", "ignored")
    definition = {"train": str(tmp_path / "train"), "test": str(write("test", "user,item\na,y\n"))}

    def fingerprint():
        return places.fingerprint("d", definition, None, tmp_path / "no record")

    first = fingerprint()
    assert source_record("d", definition, None, True) == {"file": "train, test", "sha256": first}
    assert places.local_bytes(definition) == 28
    write("train/part-1.csv", "user,item\nb,x\n")
    assert fingerprint() != first
    (tmp_path / "test").unlink()
    with pytest.raises(InputError, match="Correct its `test`"):
        source_record("d", definition, None, True)
    with pytest.raises(InputError, match="is gone"):
        prepare_split("d", definition, None)


SECONDS = DATA["timestamp"] + 2 * 10**8
DATES = pd.to_datetime(SECONDS, unit="s")
UNTIMED = DATA[["user", "item"]]
LATEST = pairs_in(DATA.sort_values("timestamp").groupby("user").nth(-1))


@pytest.mark.parametrize(
    "columns",
    [
        {"t_dat": DATES},
        {"last_watch_dt": DATES.dt.strftime("%d %b %Y %H:%M"), "watch_time": DATA["rating"]},
        {"createdAt": SECONDS * 1000, "order_id": SECONDS[::-1].to_numpy()},
        {"released": "19" + DATA["item"].str[1:] + "-01-01", "bought": DATES},
    ],
)
def test_times_under_an_unusual_name_are_used_with_a_note(columns, prepare):
    prepared = prepare(UNTIMED.assign(**columns), split="leave_one_out")
    assert pairs(prepared.split, "test") == LATEST
    assert "was taken as the time" in prepared.notes[0]
    assert "random order" in prepare(UNTIMED.assign(**columns), order="random").protocol


@pytest.mark.parametrize("times", [SECONDS, DATES])
def test_times_in_a_third_column_without_a_header(times, prepare):
    text = UNTIMED.assign(time=times).to_csv(header=False, index=False)
    prepared = prepare(text, split="leave_one_out")
    assert pairs(prepared.split, "test") == LATEST
    assert "taken as user, item, time" in prepared.notes[0]


@pytest.mark.parametrize(
    "columns", [{"day": SECONDS // 86_400}, {"x": SECONDS}, {"x": DATES, "shipped": DATES}]
)
def test_what_may_be_times_is_asked_about(columns, prepare):
    with pytest.raises(InputError, match=r"could hold times.*`time_column`"):
        prepare(UNTIMED.assign(**columns))
    chosen = prepare(
        UNTIMED.assign(**columns), time_column=next(iter(columns)), split="leave_one_out"
    )
    assert pairs(chosen.split, "test") == LATEST


def test_a_given_split_of_adjacency_lines_and_qrels(given):
    parts = {
        "train": "0 11 12 13 14\n1 12 15\n2 13 11 -1\n",
        "test": "0 0 15 1\n0 0 16 0\n1 0 11 2\n",
    }
    with pytest.raises(InputError, match="may mean not relevant"):
        given(**parts)
    prepared = given({"threshold": 1, "order": "file"}, **parts)
    assert pairs(prepared.split, "test") == {("0", "15"), ("1", "11")}
    assert pairs(prepared.split, "valid") == {("0", "14"), ("1", "15"), ("2", "11")}
    assert len(prepared.split.items) == 5 and "test ratings under 1" in prepared.protocol


def test_a_datasets_odd_ids_stay_with_a_note(prepare):
    prepared = prepare("user,item\nAnn,-1\nAnn,1\nAnn,2\nann,1\n")
    assert len(prepared.split.items) == 3
    assert "'-1' counts as an item" in prepared.notes[0] and "two users" in prepared.notes[1]
