"""A split with tied times, which `as_published` changes, under lists that were made elsewhere."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from projects import SCORES
from releases import RELEASES, checkout
from support import clustered_interactions, study

from itemfair import InputError
from itemfair._datasets.prepare import prepare_split
from itemfair._datasets.preprocess import published_time_order
from itemfair._datasets.stored import write_split
from itemfair._workflow.plan.stored_splits import check_stored_splits

EXTERNAL = {"mine": {"ml-1m": "mine.csv"}}


def write_ratings(folder, moments):
    """In MovieLens's layout, with some pairs rated twice."""
    rows = clustered_interactions()
    rows = pd.concat([rows, rows[::9].assign(rating=lambda x: 7 - x["rating"])], ignore_index=True)
    rows["timestamp"] = 10**9 + (rows["timestamp"] + rows.index) % moments
    path = folder / "data/raw/ml-1m/ratings.dat"
    path.parent.mkdir(parents=True)
    path.write_text("".join("{}::{}::{}::{}\n".format(*row) for row in rows.to_numpy()))
    return rows


def split_as(published_ties):
    return prepare_split("ml-1m", study().definition("ml-1m"), None, published_ties).split


def test_the_published_split_is_recboles_steps_in_their_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = write_ratings(tmp_path, moments=4)
    rows = rows.iloc[published_time_order(rows["timestamp"].to_numpy())]
    rows = rows.drop_duplicates(["user", "item"], keep="last").query("rating >= 3")
    while True:
        sizes = [rows.groupby(role)[role].transform("size") for role in ("user", "item")]
        if (is_frequent := (sizes[0] >= 5) & (sizes[1] >= 5)).all():
            break
        rows = rows[is_frequent]
    expected = {"train": [], "valid": [], "test": []}
    for _, own in rows.groupby("user", sort=False):
        pairs, held = list(zip(own["user"], own["item"], strict=True)), max(len(own) // 10, 1)
        expected["train"] += pairs[: -2 * held]
        expected["valid"] += pairs[-2 * held : -held]
        expected["test"] += pairs[-held:]

    split = split_as(True)
    users, items = split.users.to_pylist(), split.items.to_pylist()
    assert (users, items) == (list(rows["user"].unique()), list(rows["item"].unique()))
    for name, numbers in (split.parts | {"train": split.training_rows()}).items():
        assert [(users[u], items[i]) for u, i in zip(*numbers, strict=True)] == expected[name]


@pytest.mark.parametrize("has_ties", [True, False])
def test_only_a_split_that_would_change_under_external_runs_stops(has_ties, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_ratings(tmp_path, moments=4 if has_ties else 10**8)
    own = study(datasets=["ml-1m"], external_runs=EXTERNAL)
    assert check_stored_splits(own) == []
    write_split(Path("results/paper/ml-1m/split"), split_as(False))
    (warning,) = check_stored_splits(study())
    assert "set `as_published: false`" in warning
    assert check_stored_splits(study(as_published=False, external_runs=EXTERNAL)) == []
    if not has_ties:
        assert check_stored_splits(own) == []
        shutil.rmtree("data")
    with pytest.raises(InputError, match=r"set `as_published: false`.*\(mine\)"):
        check_stored_splits(own)


@pytest.mark.parametrize("release", [RELEASES["version 1"], RELEASES["version 2"]])
def test_an_upgrade_stops_and_both_remedies_work(release, project_at, tmp_path):
    project = project_at(tmp_path / "project").create(checkout(release, tmp_path / "code"))
    write_ratings(project.folder, moments=4)
    project.configure(datasets=["ml-1m"], models=["Pop"])
    project.run("results/t/ml-1m/runs/Pop.parquet")
    project.stored("runs/Pop", "ml-1m").to_csv(project.folder / "mine.csv", index=False)
    files = [*(project.folder / "results/t/ml-1m").glob("*/*.parquet")]
    contents, old_test = [x.read_bytes() for x in files], project.stored("split/test", "ml-1m")

    project.install()
    project.configure(external_runs=EXTERNAL)
    assert "set `as_published: false`" in project.run(SCORES, succeeds=False)
    assert [path.read_bytes() for path in files] == contents
    project.run(SCORES, "--config", "as_published=False")
    assert [path.read_bytes() for path in files] == contents
    assert set(project.table("scores")["model"]) == {"Pop", "mine"}

    shutil.rmtree(project.folder / "results/t/ml-1m/split")
    project.run("results/t/ml-1m/split/test.parquet")
    assert not project.stored("split/test", "ml-1m").equals(old_test)
    output = project.run(SCORES, "--config", "as_published=False", succeeds=False)
    assert "set `as_published: true`" in output
