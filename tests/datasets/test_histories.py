"""A given split in RecBole's sequential layout."""

import pandas as pd
import pytest

from itemfair import InputError
from itemfair._datasets.prepare import prepare_split

HEADER = "user_id:token\titem_id:token\titem_id_list:token_seq"
TRAIN = ["ann\tq\tp", "ann\tr\tp q", "bo\tp\ts", "bo\tt\ts p"]
VALID = ["ann\ts\tp q r", "bo\tq\ts p t"]
TEST = ["ann\tt\tp q r s", "bo\tr\ts p t q"]
EXPECTED = [{"ann": "pqr", "bo": "spt"}, {"ann": "s", "bo": "q"}, {"ann": "t", "bo": "r"}]


def by_user(prepared):
    """Each part, with each user's items in their order."""
    split = prepared.split
    return [
        pd.Series(split.items.take(item).to_pylist(), dtype=str)
        .groupby(split.users.take(user).to_pylist())
        .sum()
        .to_dict()
        for user, item in split.parts.values()
    ]


@pytest.fixture
def given(write):
    def from_rows(keys=(), header=HEADER, **parts):
        texts = {part: "\n".join([header, *rows, ""]) for part, rows in parts.items()}
        paths = {part: str(write(f"d.{part}.inter", text)) for part, text in texts.items()}
        return prepare_split("d", paths | dict(keys), None)

    return from_rows


def test_the_histories_are_training_rows(given):
    prepared = given(train=TRAIN, valid=VALID, test=TEST)
    assert by_user(prepared) == EXPECTED and prepared.notes == []
    assert prepared.raw_counts == [2, 5, 10] and "took 2 interactions" in prepared.protocol


@pytest.mark.parametrize("suffix", ["parquet", "csv", "jsonl"])
def test_lists_in_other_formats(suffix, tmp_path):
    paths = {part: str(tmp_path / f"{part}.{suffix}") for part in ("train", "valid", "test")}
    for path, rows in zip(paths.values(), (TRAIN, VALID, TEST), strict=True):
        frame = pd.DataFrame(map(str.split, rows, "\t" * 4), columns=["user_id", "item_id", "x"])
        frame["item_id_list"] = frame.pop("x").str.split()
        if suffix == "jsonl":
            frame.to_json(path, orient="records", lines=True)
        else:
            getattr(frame, f"to_{suffix}")(path, index=False)
    assert by_user(prepare_split("d", paths, None)) == EXPECTED


def test_files_that_another_program_saved_again(given):
    def quoted(line):
        return "\t".join(f'"{cell}"' for cell in line.split("\t"))

    parts = {"train": TRAIN, "valid": VALID, "test": TEST}
    assert by_user(given(header=HEADER.replace("_", " ").title(), **parts)) == EXPECTED
    parts = {part: map(quoted, rows) for part, rows in parts.items()}
    assert by_user(given(header=quoted(HEADER), **parts)) == EXPECTED


def test_items_saved_as_floats_beside_their_histories_get_a_warning(given):
    prepared = given(
        train=["ann\t2.0\t1", "ann\t3.0\t1 2", "bo\t4.0\t1"],
        test=["bo\t2\t1 4"],
        keys={"valid": False},
    )
    assert "'2.0' and '2' count as two items" in " ".join(prepared.notes)


def test_a_held_out_row_stays_held_out_and_the_rest_of_its_history_is_known(given):
    sessions = ["cy\tt\tp q r", "cy\tr\tp q", "di\tp\t"]
    train, _, test = by_user(given(train=TRAIN, valid=VALID, test=TEST + sessions))
    assert (train["cy"], test["cy"], test["di"]) == ("pq", "tr", "p") and "di" not in train


def test_an_item_that_comes_again_is_seen_and_never_a_hit(given):
    prepared = given(train=TRAIN, valid=VALID, test=["ann\tp\tp q r s", TEST[1]])
    assert by_user(prepared)[0] == EXPECTED[0] and "never hits" in " ".join(prepared.notes)


def test_validation_is_cut_from_the_end_of_each_sequence(given):
    expected = [{"ann": "pq", "bo": "sp"}, {"ann": "r", "bo": "t"}]
    assert by_user(given({"order": "file"}, train=TRAIN, test=VALID))[:2] == expected
    timed = [f"{row}\t{time}" for time, row in enumerate(TRAIN)][::-1]
    late = [f"{row}\t9" for row in VALID]
    assert (
        by_user(given(header=f"{HEADER}\ttimestamp:float", train=timed, test=late))[1]
        == expected[1]
    )


def test_a_threshold_applies_to_histories_that_have_ratings(given):
    def trained(titles, *cells):
        rows = [f"{row}\t{cell}" for row, cell in zip(TRAIN + VALID + TEST, cells, strict=True)]
        parts = {"train": rows[:4], "valid": rows[4:6], "test": rows[6:]}
        return by_user(given({"threshold": 3}, f"{HEADER}\t{titles}", **parts))[0]

    assert trained("rating:float", *"15555555") == {"ann": "pr", "bo": "spt"}
    titles, later = "rating:float\trating_list:float_seq", ["5\t5 5 5"] * 2 + ["5\t5 5 5 5"] * 2
    assert trained(titles, "5\t2", "5\t2 5", "5\t4", "5\t4 5", *later) == {"ann": "qr", "bo": "spt"}
    with pytest.raises(InputError, match=r"line 3.*one rating for each item"):
        trained(titles, "5\t2", "5\t2", "5\t4", "5\t4 5", *later)


def test_padding_is_no_item(given):
    padded = [f"{row} [PAD] [PAD]" for row in TRAIN]
    assert by_user(given(train=padded, valid=VALID, test=TEST)) == EXPECTED
    with pytest.raises(InputError, match=r"line 2.*as padding would be"):
        given(train=[f"{row} 0 0" for row in TRAIN], valid=VALID, test=TEST)


def test_another_list_is_no_history(given):
    prepared = given(header="user\titem\titem_list", train=TRAIN, valid=VALID, test=TEST)
    assert by_user(prepared)[0] == {"ann": "qr", "bo": "pt"}


def test_a_whole_dataset_is_told_that_its_histories_are_unused(write):
    path = write("d.inter", "\n".join([HEADER, *TRAIN, *VALID, *TEST]))
    prepared = prepare_split("d", {"path": str(path), "min_interactions": 1, "order": "file"}, None)
    assert "'item_id_list:token_seq' went unused" in prepared.notes[0]
