"""Random: each user's own random order of the items. RecBole gives a whole batch one order."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from itemfair._arrays import Floats
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recipe import Cost, Shape
from itemfair._models.training.network import Network


class Random(Network):
    def scorer(self) -> Scorer:
        n_items = self.train.shape[1]

        def scores(start: int, stop: int) -> Floats:
            # A score takes one step of the stream, so a user's are the same in any block.
            # The jump leaves the stream from which data may have been generated with this seed.
            stream = np.random.PCG64(self.recipe.seed).jumped().advance(start * n_items)
            return np.random.Generator(stream).random((stop - start, n_items))

        return scores


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    return Cost(2e-8 * shape.users * shape.items, 1000 * shape.items)
