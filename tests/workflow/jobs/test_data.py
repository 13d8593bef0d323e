"""Proving that a split is the paper's."""

import pandas as pd
import pytest
from support import ROOT, real_file, study

from itemfair._workflow.jobs import data


def preprocessed(dataset, mirror, folder, **changes):
    given = study(datasets=[dataset], mirror=str(mirror), offline=True, **changes)
    settings = given.settings(data.Preprocessing, dataset)
    return data.preprocess(settings, given.context, [folder / "train.parquet"])


@pytest.mark.parametrize("step", [1, -1])
def test_lastfm_in_reverse_has_the_papers_counts_but_not_its_split(step, write, tmp_path):
    header, *rows = real_file("lastfm/user_artists.dat").read_bytes().splitlines(keepends=True)
    write("lastfm/user_artists.dat", b"".join([header, *rows[::step]]))
    tables = preprocessed("lastfm", tmp_path, tmp_path / "split")
    histogram, notes = tables["test_histograms"], list(tables["notes"]["note"])
    assert (histogram["items"] == histogram["published"]).all() == (step == 1)
    assert ["likely cause is another order of rows" in x for x in notes] == [True] * (step == -1)


def test_every_dataset_has_a_histogram_of_all_its_items():
    histograms = pd.read_csv(ROOT / "data/published/test_histograms.csv", index_col="dataset")
    paper = study()
    for dataset in paper.datasets:
        histogram = paper.settings(data.Preprocessing, dataset).published_histogram
        assert histogram == list(histograms.loc[dataset])
        assert sum(histogram) == paper.published_counts[dataset]["preprocessed"][1]


def test_a_split_that_is_not_meant_to_be_the_papers_is_not_checked():
    for changes in ({"as_published": False}, {"dataset_catalogue": {"ml-1m": {"threshold": 4}}}):
        assert study(**changes).settings(data.Preprocessing, "ml-1m").published_histogram is None
