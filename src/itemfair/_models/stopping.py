"""Early stopping, from the validation NDCG@10 of each epoch so far. Epochs count from 1."""

from collections.abc import Sequence
from typing import NamedTuple

from itemfair._models.recipe import Schedule


def best_epoch(curve: Sequence[float]) -> int:
    """Of equal scores the later wins, as in RecBole.

    >>> best_epoch([0.1, 0.3, 0.2, 0.3, 0.1])
    4
    """
    return max(range(1, len(curve) + 1), key=lambda epoch: (curve[epoch - 1], epoch), default=0)


def should_stop(curve: Sequence[float], schedule: Schedule) -> bool:
    epochs = len(curve)
    has_stalled = epochs - best_epoch(curve) > schedule.patience
    return epochs >= schedule.max_epochs or (has_stalled and epochs >= schedule.min_epochs)


class Decision(NamedTuple):
    """Training went on if a recent epoch was at least as good as the best earlier one."""

    earlier: int
    recent: int
    margin: float  # the recent epoch's score less the earlier one's


def closest_decision(curve: Sequence[float], schedule: Schedule) -> Decision | None:
    """Of all the times that training could have stopped, the one with the smallest margin.

    >>> closest_decision([0.25, 0.5, 0.25, 0.375], Schedule(4096, max_epochs=9, patience=1))
    Decision(earlier=2, recent=4, margin=-0.125)
    """
    window, decisions = schedule.patience + 1, []
    first, last = max(window + 1, schedule.min_epochs), min(len(curve), schedule.max_epochs - 1)
    for epochs in range(first, last + 1):
        start = epochs - window
        earlier, recent = best_epoch(curve[:start]), start + best_epoch(curve[start:epochs])
        decisions.append(Decision(earlier, recent, curve[recent - 1] - curve[earlier - 1]))
    return min(decisions, key=lambda decision: abs(decision.margin), default=None)
