import sys
from importlib.util import find_spec
from types import SimpleNamespace

import numpy as np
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


class NearestOfTheFirst:
    """In place of faiss's k-means: the first k points are the centroids."""

    def __init__(self, d, k, gpu):
        self.k, self.index = k, self

    def train(self, points):
        self.centroids = points[: self.k].copy()

    def search(self, points, depth):
        distances = np.linalg.norm(points[:, None] - self.centroids, axis=2)
        return None, distances.argmin(axis=1)[:, None]


@pytest.fixture
def faiss(monkeypatch):
    if not find_spec("faiss"):
        monkeypatch.setitem(sys.modules, "faiss", SimpleNamespace(Kmeans=NearestOfTheFirst))
