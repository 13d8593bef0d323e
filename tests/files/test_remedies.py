"""Ordinary inputs are read, and following a message leads to the right scores."""

import re
import warnings

import pandas as pd
import pytest

import itemfair
from itemfair import InputError, InputWarning

RUN = {user: [20 + user, 60 + user] for user in range(24)}
TEST = {user: [60 + user] for user in RUN}


def mrr(run=RUN, test=TEST, **options):
    options = options if "items" in options else {"n_items": 200, **options}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        table = itemfair.score(run, test, k=2, **options)
    return table.set_index("measure").loc["MRR", "value"]


def written(path, rows, separator="\t"):
    path.write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))
    return path


@pytest.mark.parametrize("scale", [[100], [20, 40, 100], [11, 12, 13, 14, 15]])
@pytest.mark.parametrize("day", [(), (150,)])
def test_leave_one_out_ratings_on_any_scale_are_no_items(tmp_path, scale, day):
    rows = [(user, 60 + user, scale[user % len(scale)], *day) for user in RUN]
    assert mrr(test=written(tmp_path / "test.tsv", rows)) == 0.5


@pytest.mark.parametrize("padding", [-1, 0])
def test_padded_lines_of_two_items_are_not_taken_for_ratings(tmp_path, padding):
    rows = [(user, 60 + user, padding if user else 120) for user in RUN]
    with pytest.raises(InputError, match="several ways"):
        mrr(test=written(tmp_path / "test.tsv", rows))


@pytest.mark.parametrize(
    ("role", "rows", "separator"),
    [
        ("items", [(item, f"Film ({item})", "Drama|War") for item in range(200)], "::"),
        ("items", [(item, 1000 + item) for item in range(200)], "\t"),
        ("test", [(user, 60 + user, 4.5, 978300019, "web") for user in [*RUN, 0]], "\t"),
    ],
)
def test_the_suggested_header_works(tmp_path, role, rows, separator):
    given = {role: written(tmp_path / "file.dat", rows, separator)}
    with pytest.raises(InputError, match="such as") as refusal:
        mrr(**given)
    header = re.search(r"such as ([\w,]+)", str(refusal.value))[1]
    assert mrr(**given, **{f"{role}_header": header}) == 0.5


def test_a_distance_is_pointed_to_the_option_that_puts_the_lowest_first():
    rows = [(user, item, item / 100) for user, items in RUN.items() for item in items[::-1]]
    run = pd.DataFrame(rows, columns=["user", "item", "distance"])
    with pytest.warns(InputWarning, match="--rank-column if lower is"):
        itemfair.score(run, TEST, n_items=200, k=2)
    assert mrr(run, rank_column="distance") == 0.5


def test_a_size_given_as_the_catalogue_is_pointed_to_n_items():
    with pytest.raises(InputError, match="n_items"):
        mrr(items=200)


TRAIN = {user: [1, 2, 3] for user in RUN}
VALID = {user: [20 + user] for user in RUN}


@pytest.mark.parametrize("train", [TRAIN, pd.Series(TRAIN), list(TRAIN.values())])
@pytest.mark.parametrize(
    "valid",
    [
        VALID,
        list(VALID.values()),
        {user: 20 + user for user in RUN},
        pd.DataFrame({"user": list(RUN), "item": range(20, 44)}),
    ],
)
def test_seen_takes_a_training_and_a_validation_set_in_any_form(train, valid):
    run = {user: [1, *items] for user, items in RUN.items()}
    assert mrr(run, seen=[train, valid], drop_seen=True) == 1


def test_the_frontier_counts_the_relevant_pairs_that_seen_bars():
    test = {"ann": ["a"], "bob": ["b"]}
    barred = itemfair.frontier(test, n_items=4, k=1, seen={"ann": ["a"], "bob": ["a"]})
    assert barred["relevance"].max() == 0.5
    assert any("cannot hit 1 relevant pair" in note for note in barred.attrs["notes"])
    free = itemfair.frontier(test, n_items=4, k=1, seen={"bob": ["a"]})
    assert not any("cannot hit" in note for note in free.attrs["notes"])
