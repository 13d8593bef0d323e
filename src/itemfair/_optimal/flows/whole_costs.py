"""Scaling costs to the largest whole numbers that the solver can add up."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from itemfair._optimal.flows.or_tools import CostsOverflow

# The solver multiplies costs by the number of nodes, and adds them along paths, in 64 bits.
_COST_RANGE = 2**59
_EXACT_IN_A_FLOAT = 2**46  # so that a float carries every cost to a small part of a unit

Result = TypeVar("Result")


def units(
    top_gain: float, weight: float, top_step: float, n_nodes: int, headroom: int = 1
) -> tuple[float, int]:
    """How many of the solver's whole units a gain of 1 is, and a step of 1 at this weight."""
    largest = min(_COST_RANGE // (n_nodes + 2), _EXACT_IN_A_FLOAT) // headroom
    a_gain = largest / max(top_gain, weight * max(top_step, 1))
    return a_gain, max(round(weight * a_gain), 1)  # a whole number keeps whole steps exact


def with_headroom(solve: Callable[[int], Result]) -> Result:
    """Call `solve` with a headroom for `units`, and with more of it while its costs overflow."""
    for headroom in (16**power for power in range(6)):
        with suppress(CostsOverflow):
            return solve(headroom)
    raise RuntimeError("The costs overflow OR-Tools' min-cost flow at any precision.")
