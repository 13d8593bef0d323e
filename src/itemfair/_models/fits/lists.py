"""What every model is fitted on, and the lists that it is tested on."""

from typing import Any

import numpy as np

from itemfair._arrays import Ints
from itemfair._datasets.stored import Split
from itemfair._models.fits.fitted import TIE_SEEDS, Fitted
from itemfair._models.ranking.top_k import Scorer, rank
from itemfair._models.recipe import TrainingSet


def training_set(split: Split) -> TrainingSet:
    return TrainingSet(split.matrix("train"), *split.training_rows())


class Ranker:
    def __init__(self, split: Split) -> None:
        self._seen = split.matrix("train", "valid")

    def items(self, depth: int, scorer: Scorer) -> Ints:
        return rank(scorer, self._seen, depth)[0][0].astype(np.int32)

    def fitted(self, depth: int, scorer: Scorer, record: dict[str, Any]) -> Fitted:
        if not depth:
            return Fitted(record)
        items, scores = map(np.stack, zip(*rank(scorer, self._seen, depth, TIE_SEEDS), strict=True))
        return Fitted(record, items, scores, depth=depth)
