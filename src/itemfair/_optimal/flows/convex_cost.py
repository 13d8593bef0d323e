"""The problem as one min-cost flow: any network that leads to the items, and then their steps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from itemfair._arrays import Floats, Ints, places_in_groups
from itemfair._optimal.flows.or_tools import min_cost_flow
from itemfair._optimal.flows.unevenness import SQUARES, Unevenness
from itemfair._optimal.flows.whole_costs import units, with_headroom


@dataclass(frozen=True)
class Network:
    """Arcs that lead every unit of supply to an item. The items are the first nodes."""

    tail: Ints
    head: Ints
    capacity: Ints
    gain: Floats  # for each unit, from 0 up
    supply: Ints  # for each node
    likely_most: Ints  # for each item; a guess that is too low only costs time


@dataclass(frozen=True)
class Flow:
    """An optimum for costs that were rounded, each by up to half a unit."""

    counts: Ints
    gain: float
    units_a_gain: float
    units_a_step: float


def best_flow(network: Network, weight: float, unevenness: Unevenness) -> tuple[Flow, Ints]:
    """The flow with the highest gain - weight * unevenness, and how much of it each arc has."""
    most = network.likely_most
    while True:
        flow, on_arcs = with_headroom(partial(_solve, network, weight, unevenness, most))
        over = flow.counts > most
        if not over.any():
            return flow, on_arcs
        # Past `most`, exposure was too cheap. A flow that stays within it is best regardless.
        # The other items get room too, or the excess would move on to each of them in turn.
        most = np.maximum(np.where(over, 2 * most + 1, most), 2 * most[over].min() + 1)


def _solve(
    network: Network, weight: float, unevenness: Unevenness, most: Ints, headroom: int
) -> tuple[Flow, Ints]:
    sink, total = len(network.supply), int(network.supply.sum())
    item = np.repeat(np.arange(len(most)), most + 1)
    count = places_in_groups(item)
    steps = unevenness.step(np.arange(most.max() + 1))
    a_gain, a_step = units(network.gain.max(), weight, steps[-1], sink, headroom)
    costs = [-a_gain * network.gain, a_step * steps[count]]
    flow = min_cost_flow(
        np.concatenate([network.tail, item]),
        np.concatenate([network.head, np.full(len(item), sink)]),
        np.concatenate([network.capacity, np.where(count < most[item], 1, total)]),
        np.rint(np.concatenate(costs)).astype(np.int64),
        np.append(network.supply, -total),
    )
    on_arcs, on_steps = np.split(flow, [len(network.tail)])
    counts = np.bincount(item, on_steps, len(most)).astype(np.int64)
    return Flow(counts, float(on_arcs @ network.gain), a_gain, a_step), on_arcs


Solution = TypeVar("Solution", bound=Flow)


def best_at_evenest(at_weight: Callable[[float], Solution], floor: Callable[[], Flow]) -> Solution:
    """The highest gain at the lowest unevenness, for gains up to 1.

    The weight rises until the counts are as even as those of `floor`, which solves without gains.
    """
    weight, lowest = 2.0, None
    while True:
        found = at_weight(weight)
        if np.ptp(found.counts) <= 1:
            return found
        lowest = SQUARES.of(floor().counts) if lowest is None else lowest
        if SQUARES.of(found.counts) <= lowest:
            return found
        weight *= 8
