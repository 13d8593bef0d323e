"""Early stopping, from the validation NDCG@10 of each epoch so far. Epochs count from 1.

Without a validation set every score is NaN. Then training runs all its epochs, and keeps the last.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from itemfair._models.recipe import Rivalry, Schedule

_SLACK = 1e-12  # or rounded scores that are exactly a margin apart would fall either way


def _keeps_up(score: float, best: float, margin: float = 0) -> bool:
    return not score < best - (margin + _SLACK if margin else 0)


def best_epoch(curve: Sequence[float]) -> int:
    """Of equal scores the later wins, as in RecBole.

    >>> best_epoch([0.1, 0.3, 0.2, 0.3, 0.1])
    4
    """
    best = max(curve, default=0)
    return max((at for at, score in enumerate(curve, 1) if _keeps_up(score, best)), default=0)


def last_epoch(curve: Sequence[float], schedule: Schedule, margin: float = 0) -> int | None:
    """Where training ends, if it has. A score within `margin` of the best counts as progress.

    >>> curve, schedule = [0.5, 0.4, 0.1, 0.1, 0.1], Schedule(patience=1)
    >>> last_epoch(curve, schedule), last_epoch(curve, schedule, margin=0.1)
    (3, 4)
    """
    best, progressed = -math.inf, 0
    for epoch, score in enumerate(curve, 1):
        if _keeps_up(score, best, margin):
            best, progressed = max(best, score), epoch
        has_stalled = epoch - progressed > schedule.patience and epoch >= schedule.min_epochs
        if has_stalled or epoch >= schedule.max_epochs:
            return epoch
    return None


class Course:
    """What early stopping makes of these validation scores. Those after its end are dropped."""

    def __init__(self, validated: Sequence[float], schedule: Schedule, rivalry: Rivalry) -> None:
        decimals, self.margin = schedule.validation_decimals, rivalry.rival_margin
        scores = [x if decimals is None else round(x, decimals) for x in validated]
        stop, later_stop = (last_epoch(scores, schedule, x) for x in (0, self.margin))
        end = later_stop if rivalry.past_near_ties else stop
        self.scores = scores[:end]  # as they are compared
        self.curve = scores[:stop]  # those of the ordinary training
        self.kept = best_epoch(self.curve)
        self.has_ended = end is not None
        self.stop_was_close = stop != later_stop

    @property
    def rivals(self) -> list[int]:
        """The other epochs that are at most the margin below the kept one."""
        best = self.scores[self.kept - 1] if self.scores else math.nan
        near = (at for at, x in enumerate(self.scores, 1) if _keeps_up(x, best, self.margin))
        return [] if math.isnan(best) else [epoch for epoch in near if epoch != self.kept]

    def shortlist(self, cap: int) -> list[int]:
        """At most `cap` rivals of the ordinary training, and as many later ones."""
        earlier: list[int] = []
        later: list[int] = []
        best = 1
        for epoch in range(2, len(self.scores) + 1) if self.rivals else ():
            group = earlier if epoch <= len(self.curve) else later
            is_best = group is earlier and self.scores[epoch - 1] >= self.scores[best - 1]
            group.append(best if is_best else epoch)
            best = epoch if is_best else best
            top = self.scores[best - 1]
            group[:] = sorted(x for x in group if _keeps_up(self.scores[x - 1], top, self.margin))
            if len(group) > cap:
                group.remove(self._least_telling(group))
        return earlier + later

    def _least_telling(self, epochs: list[int]) -> int:
        """Fairness drifts with the epochs, so those that stay should be spread over them."""
        strongest = max(epochs, key=lambda epoch: (self.scores[epoch - 1], epoch))
        inner = zip(epochs, epochs[1:], epochs[2:], strict=False)
        gaps = [(after - before, epoch) for before, epoch, after in inner if epoch != strongest]
        return min(gaps)[1]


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
    for epochs in () if math.isnan(curve[0]) else range(first, last + 1):
        start = epochs - window
        earlier, recent = best_epoch(curve[:start]), start + best_epoch(curve[start:epochs])
        decisions.append(Decision(earlier, recent, curve[recent - 1] - curve[earlier - 1]))
    return min(decisions, key=lambda decision: abs(decision.margin), default=None)
