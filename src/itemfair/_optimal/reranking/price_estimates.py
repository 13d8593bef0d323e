"""Nearly right prices for the items.

The method is Chambolle and Pock's preconditioned primal-dual iteration (2011), on shares of offers.
Users have prices too, and an offer is taken if it gains more than both of its prices. The work goes
in stages of ever finer scale, each on the offers that are still in doubt.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import sparse

from itemfair import _progress as progress
from itemfair._arrays import Floats, Ints
from itemfair._optimal.reranking.offers import Offers

# The first stage's scale, in spreads of the gains. Exact targets move prices further than steps do.
_COARSEST_FOR_TARGETS, _COARSEST_FOR_STEPS = 0.33, 0.08
_FINEST = 0.1  # the last stage's scale, in spacings of the gains
_MARGIN = 0.2  # of a price that has settled, in spacings
_STAGES_TO_GO = 5  # for a price that still moves
_DOUBT = 3  # an offer is in doubt within this many times the scale
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 12, 80  # in a stage: more, the fewer offers are in doubt
_MOST_SLOW_STAGES = 3  # in which the prices still move too far for the scale to fall much


@dataclass(frozen=True)
class Estimate:
    price: Ints  # for each item
    margin: Ints  # within which its right price probably lies


def estimate_prices(offers: Offers, label: str) -> Estimate | None:
    """None if the prices do not settle. `label` names the work in the line of progress."""
    user, m = offers.user, len(offers.takes)
    threshold = offers.nth_best(offers.gain, offers.takes - 1)[1]
    gain = (offers.gain - threshold[user]).astype(np.float32)
    price = np.zeros(m + len(offers.target), np.float32)
    share = (gain >= 0).astype(np.float32)
    nodes = np.empty((len(user), 2), np.int32)
    nodes[:, 0], nodes[:, 1] = user, m + offers.item
    incidence = _incidence(nodes, len(price))
    wanted = np.concatenate([offers.takes, offers.target]).astype(np.float32)
    offered = m + np.flatnonzero(np.bincount(offers.item))
    coarsest = _COARSEST_FOR_TARGETS if offers.step is None else _COARSEST_FOR_STEPS
    scale, slow_stages = coarsest * offers.spread, 0
    for stage in count(1):
        progress.report(f"{label}, round {stage}")
        surplus = (gain - incidence @ price) / scale
        is_taken = (share == 1) & (surplus > _DOUBT)
        is_refused = (share == 0) & (surplus < -_DOUBT)
        doubtful = np.flatnonzero(~(is_taken | is_refused))
        iterations = round(_FEWEST_ITERATIONS * math.sqrt(len(user) / max(len(doubtful), 1)))
        change, share[doubtful] = _iterate(
            _incidence(nodes.take(doubtful, axis=0), len(price)),
            surplus[doubtful],
            share[doubtful],
            wanted - incidence.T @ is_taken.astype(np.float32),
            price[m:] / scale,
            None if offers.step is None else offers.step / scale,
            min(iterations, _MOST_ITERATIONS),
        )
        price += scale * change
        moved = float(np.quantile(np.abs(change[offered]), 0.9))
        slow_stages += moved > 0.5
        if slow_stages > _MOST_SLOW_STAGES:
            return None
        if scale <= _FINEST * offers.spacing:
            break
        scale *= min(max(1.5 * moved, 0.35), 1)
    # A price that was still moving may have a long way to go.
    margin = _MARGIN * offers.spacing + _STAGES_TO_GO * scale * np.minimum(change[m:] ** 2, _DOUBT)
    return Estimate(np.rint(price[m:]).astype(np.int64), margin.astype(np.int64) + 1)


def _incidence(nodes: Ints, n_nodes: int) -> sparse.csr_array:
    """A row for each offer, with 1 at its user and at its item."""
    starts = np.arange(0, nodes.size + 1, 2, dtype=np.int32)
    ones = np.ones(nodes.size, np.float32)
    return sparse.csr_array((ones, nodes.ravel(), starts), shape=(len(nodes), n_nodes))


def _iterate(
    incidence: sparse.csr_array,
    surplus: Floats,
    share: Floats,
    wanted: Floats,
    item_price: Floats,
    step: float | None,
    iterations: int,
) -> tuple[Floats, Floats]:
    """Raise the prices where too much is taken, and the shares that gain more than their prices.

    Returns the change in each node's price, and the new shares.
    """
    by_node, items = incidence.T, slice(len(wanted) - len(item_price), None)
    # It converges if this numerator, times the shares' rate of 1/4, is under 1/2.
    rate = 1.96 / np.maximum(by_node @ np.ones_like(share), 1)
    change, total, averaged = np.zeros_like(wanted), np.zeros_like(wanted), iterations // 2
    pull = surplus / 4
    for remaining in range(iterations, 0, -1):
        new = change + rate * (by_node @ share - wanted)
        if step is not None:
            new[items] -= rate[items] * _extra_users(item_price + new[items], rate[items], step)
        share += pull
        share -= incidence @ ((2 * new - change) / 4)
        np.clip(share, 0, 1, out=share)
        change = new
        if remaining <= averaged:  # the prices circle around the right ones
            total += change
    return total / averaged, share


def _extra_users(price: Floats, rate: Floats, step: float) -> Floats:
    """The d that an item would take at price - rate * d, which is fractional on a step."""
    stair = step + rate
    whole = np.floor(price / stair)
    extra: Floats = whole + np.minimum((price - whole * stair) / rate, 1)
    return extra
