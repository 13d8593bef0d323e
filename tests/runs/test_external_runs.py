"""The workflow reads a run made elsewhere as the command does."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest

from itemfair import InputError
from itemfair._analyses.inputs import Measures, Scoring
from itemfair._datasets.stored import Split, StoredRun, read_run, write_run, write_split
from itemfair._workflow.jobs.external import ExternalRun, store

SPLIT = Split(
    pa.array(["ann", "bob"]),
    pa.array(["1 2 3", "10", "20", "30"]),
    {
        "train": (np.array([0, 1]), np.array([1, 0])),
        "valid": (np.array([1]), np.array([3])),
        "test": (np.array([0, 1]), np.array([0, 2])),
    },
)


@pytest.mark.parametrize(
    ("drop", "items", "words"),
    [(False, [1, 2, 3, 2, 1], "fills 2 slots of 5"), (True, [2, 2, 1], "removed 2 slots of 5")],
)
def test_lists_without_ids_with_padding_and_seen_items(drop, items, words, write, tmp_path):
    write_split(tmp_path / "split", SPLIT)
    options = {"run_layout": "lists", "users": str(write("users", "bob\nann\n")), "drop_seen": drop}
    settings = ExternalRun(
        str(write("run", "30 20 10\n10 20 -1\n")), None, options, [1], Measures()
    )
    paths = [tmp_path / "run.parquet", tmp_path / "ties.parquet"]
    notes = store(settings, [tmp_path / "split/test.parquet"], *paths)["notes"]
    stored = read_run(paths[0], SPLIT)
    assert list(stored.item) == items and stored.rank[0] == 1
    assert [words in note for note in notes["note"]] == [True]


def test_one_model_of_a_table_with_generated_lists(write, tmp_path):
    write_split(tmp_path / "split", SPLIT)
    path = write("run", "by,who,what\nllm,ann,made up\nllm,ann,20\nknn,ann,30\n")
    options = {"user_column": "who", "run_item_column": "what", "model_column": "by"}
    paths = [tmp_path / "run.parquet", tmp_path / "ties.parquet"]

    def stored(**more):
        settings = ExternalRun(str(path), None, options | more, [1], Measures())
        store(settings, [tmp_path / "split/test.parquet"], *paths)
        run = read_run(paths[0], SPLIT)
        return list(zip(run.item, run.rank, strict=True))

    assert stored(model="knn") == [(3, 1)]
    with pytest.raises(InputError, match="`invalid_as_misses`"):
        stored(model="llm")
    assert stored(model="llm", invalid_as_misses=True) == [(2, 2)]
    with pytest.raises(InputError, match=r"'llm', 'knn'.*`model`"):
        stored(invalid_as_misses=True)


@pytest.mark.parametrize(("only", "users"), [(False, [0, 1]), (True, [1])])
def test_a_stored_run_is_scored_on_the_test_users_if_asked(only, users, tmp_path):
    split = replace(SPLIT, parts=SPLIT.parts | {"test": (np.array([1]), np.array([2]))})
    run = StoredRun(np.array([0, 1]), np.array([2, 3]), np.array([1, 1]), np.array([0.0, 1.0]))
    write_run(tmp_path / "run", run, split)
    scoring = Scoring(split, Measures(only_test_users=only))
    lists, score = scoring.scored_lists(tmp_path / "run")
    assert list(scoring.users) == list(lists.user) == list(score) == users
    assert list(scoring.of_matrix(np.array([[2], [3]])).item) == list(lists.item)
