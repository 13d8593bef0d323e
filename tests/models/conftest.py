import pytest
from support import clustered_interactions

from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.preprocess import split_interactions


@pytest.fixture(scope="module")
def split(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "tiny.csv"
    clustered_interactions().to_csv(path)
    return split_interactions(read_interactions(path, {}), None, 5, "time")


@pytest.fixture(scope="module")
def train(split):
    return split.matrix("train")
