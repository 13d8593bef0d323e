"""A min-cost flow and a maximum flow: the two calls to OR-Tools."""

from importlib import import_module
from typing import Any

import numpy as np

from itemfair._arrays import Bools, Ints
from itemfair._errors import InputError


class CostsOverflow(ArithmeticError):
    """The solver's sums of these costs would not fit in 64 bits."""


def _ortools(module: str) -> Any:
    try:
        import_module("ortools.graph.python")
        return import_module(f"ortools.graph.python.{module}")
    except ImportError:
        raise InputError(
            "The frontier and the re-ranker need OR-Tools: pip install ortools, or install "
            "itemfair with its extra `frontier`."
        ) from None


def min_cost_flow(tail: Ints, head: Ints, capacity: Ints, cost: Ints, supply: Ints) -> Ints:
    """The cheapest flow on each arc that leads every node's supply to the nodes that lack it."""
    solver = _ortools("min_cost_flow").SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        tail.astype(np.int32), head.astype(np.int32), capacity.astype(np.int64), cost
    )
    solver.set_nodes_supplies(np.arange(len(supply), dtype=np.int32), supply.astype(np.int64))
    status = solver.solve()
    if status == solver.BAD_COST_RANGE:
        raise CostsOverflow
    if status != solver.OPTIMAL:
        raise RuntimeError(f"OR-Tools' min-cost flow ended with {status.name}.")
    flow: Ints = solver.flows(arcs)
    return flow


def max_flow(tail: Ints, head: Ints, capacity: Ints, supply: Ints) -> tuple[Ints, Bools]:
    """Lead as much supply as possible to the nodes whose supply is negative.

    Returns the flow on each arc, and the nodes that the supply left over can reach.
    """
    source, sink = len(supply), len(supply) + 1
    givers, takers = np.flatnonzero(supply > 0), np.flatnonzero(supply < 0)
    solver = _ortools("max_flow").SimpleMaxFlow()
    solver.add_arc_with_capacity(source, sink, 0)  # so that both exist
    arcs = solver.add_arcs_with_capacity(
        np.concatenate([tail, np.full(len(givers), source), takers], dtype=np.int32),
        np.concatenate([head, givers, np.full(len(takers), sink)], dtype=np.int32),
        np.concatenate([capacity, supply[givers], -supply[takers]], dtype=np.int64),
    )
    status = solver.solve(source, sink)
    if status != solver.OPTIMAL:
        raise RuntimeError(f"OR-Tools' maximum flow ended with {status.name}.")
    reached = np.zeros(sink + 1, dtype=bool)
    reached[solver.get_source_side_min_cut()] = True
    return solver.flows(arcs[: len(tail)]), reached[:source]
