"""DiffRec and LDiffRec, whose scores hold noise if `sampling_steps` or `sampling_noise` is set."""

import numpy as np
import torch

from itemfair._arrays import Floats
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.training.network import Network


class Diffusion(Network):
    def scorer(self) -> Scorer:
        """The noise follows from the seed and the users, and not from the epochs that have run."""
        noisy = super().scorer()

        def scores(start: int, stop: int) -> Floats:
            seeds = np.random.SeedSequence(self.recipe.seed, spawn_key=[start])
            with self.draws.undone():
                torch.manual_seed(int(seeds.generate_state(1)[0]))
                return noisy(start, stop)

        return scores
