"""The best trade between gain and even exposure, as a min-cost flow that OR-Tools solves."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from itemfair._arrays import Floats, Ints, places_in_groups
from itemfair._optimal.flows.or_tools import CostsOverflow, min_cost_flow

# The solver multiplies costs by the number of nodes, and adds them along paths, in 64 bits.
_COST_RANGE = 2**59
_EXACT_IN_A_FLOAT = 2**46  # so that a float carries every cost to a small part of a unit

Result = TypeVar("Result")


@dataclass(frozen=True)
class Unevenness:
    """A sum over items, whose next step never shrinks as an item's count rises."""

    step: Callable[[Ints], Floats]  # what one more exposure adds to an item with this count
    is_whole: bool

    def of(self, counts: Ints) -> float:
        running = np.append(0.0, np.cumsum(self.step(np.arange(counts.max()))))
        return float(np.bincount(counts) @ running)


def _entropy_step(count: Ints) -> Floats:
    step: Floats = np.log1p(count) + count * np.log1p(1 / np.maximum(count, 1))
    return step


# With the slots fixed, Jain falls as the sum of c (c - 1) / 2 rises, and Ent as that of c ln c.
SQUARES = Unevenness(lambda count: count.astype(float), is_whole=True)
ENTROPY = Unevenness(_entropy_step, is_whole=False)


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


def units(
    top_gain: float, price: float, top_step: float, n_nodes: int, headroom: int = 1
) -> tuple[float, int]:
    """How many of the solver's whole units a gain of 1 is, and a step of 1 at this price."""
    largest = min(_COST_RANGE // (n_nodes + 2), _EXACT_IN_A_FLOAT) // headroom
    a_gain = largest / max(top_gain, price * max(top_step, 1))
    return a_gain, max(round(price * a_gain), 1)  # a whole number keeps whole steps exact


def with_headroom(solve: Callable[[int], Result]) -> Result:
    """Call `solve` with a headroom for `units`, and with more of it while its costs overflow."""
    for headroom in (16**power for power in range(6)):
        with suppress(CostsOverflow):
            return solve(headroom)
    raise RuntimeError("The costs overflow OR-Tools' min-cost flow at any precision.")


def best_flow(network: Network, price: float, unevenness: Unevenness) -> tuple[Flow, Ints]:
    """The flow with the highest gain - price * unevenness, and how much of it each arc has."""
    most = network.likely_most
    while True:
        flow, on_arcs = with_headroom(partial(_solve, network, price, unevenness, most))
        over = flow.counts > most
        if not over.any():
            return flow, on_arcs
        # Past `most`, exposure was too cheap. A flow that stays within it is best regardless.
        # The other items get room too, or the excess would move on to each of them in turn.
        most = np.maximum(np.where(over, 2 * most + 1, most), 2 * most[over].min() + 1)


def _solve(
    network: Network, price: float, unevenness: Unevenness, most: Ints, headroom: int
) -> tuple[Flow, Ints]:
    sink, total = len(network.supply), int(network.supply.sum())
    item = np.repeat(np.arange(len(most)), most + 1)
    count = places_in_groups(item)
    steps = unevenness.step(np.arange(most.max() + 1))
    a_gain, a_step = units(network.gain.max(), price, steps[-1], sink, headroom)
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


def evenest(at_price: Callable[[float], Solution], floor: Callable[[], Flow]) -> Solution:
    """The highest gain at the lowest unevenness, for gains up to 1.

    `floor` solves for evenness alone. Counts with the least sum of squares that a flow can have are
    also the fairest by Ent and by Gini, because all its other counts majorise them.
    """
    price, lowest = 2.0, None
    while True:
        found = at_price(price)
        if np.ptp(found.counts) <= 1:
            return found
        lowest = SQUARES.of(floor().counts) if lowest is None else lowest
        if SQUARES.of(found.counts) <= lowest:
            return found
        price *= 8
