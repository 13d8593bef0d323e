"""Which module implements each RecBole algorithm. Any other runs on RecBole's own methods."""

import ast
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from itemfair._models.recbole.defaults import beyond_plain_adam, default_hyperparameters, negatives
from itemfair._models.recipe import Cost, Shape

_RECOMMENDERS, _ANY_NETWORK = "itemfair._models.recommenders", "itemfair._models.training.network"


@dataclass(frozen=True)
class Solver:
    """A module with `fit_all(train, points)`, and the hyperparameters that it takes."""

    module: str
    defaults: dict[str, Any]


SOLVERS = {
    "Pop": Solver("pop", {}),
    "ItemKNN": Solver("itemknn", {"k": 100, "shrink": 0.0}),
    "SLIMElastic": Solver("slim", {"alpha": 0.2, "l1_ratio": 0.02}),
}
NETWORKS = {
    "BPR": "bpr:BPR",
    "NGCF": "ngcf.model:NGCF",
    "NeuMF": "neumf.model:NeuMF",
    "MultiVAE": "multivae:MultiVAE",
    "NCL": "own_schedules:NCL",
    "RaCT": "own_schedules:RaCT",
    "RecVAE": "own_schedules:RecVAE",
    "DiffRec": "diffusion:Diffusion",
    "LDiffRec": "diffusion:Diffusion",
    "Random": "chance:Random",
}
# These follow `Recipe.as_published`. A solver among them also has `fit_all_as_published`.
WITH_A_PUBLISHED_QUIRK = ("Pop", "ItemKNN", "NGCF")


def implementation(algorithm: str) -> str:
    """'module' for a solver, and 'module:class' for a network."""
    if algorithm in SOLVERS:
        return f"{_RECOMMENDERS}.{SOLVERS[algorithm].module}"
    if algorithm in NETWORKS:
        return f"{_RECOMMENDERS}.{NETWORKS[algorithm]}"
    return f"{_ANY_NETWORK}:Network"


def fitter(algorithm: str) -> str:
    """'module:function' of what fits it. A solver's job then never loads the training loop."""
    kind = "solver" if algorithm in SOLVERS else "network"
    return f"itemfair._models.fits.{kind}s:fit_{kind}"


def cost(algorithm: str, hyperparameters: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    """Of an epoch or a fit, by the function `cost` in the model's module."""
    solver = SOLVERS.get(algorithm)
    defaults = solver.defaults if solver else default_hyperparameters(algorithm)
    module, values = implementation(algorithm).partition(":")[0], defaults | dict(hyperparameters)
    own, plain = (_estimator(x)(values, shape, batch_size) for x in (module, _ANY_NETWORK))
    if own != plain and beyond_plain_adam(values):  # it leaves its kernels for torch
        own = Cost(2 * own.seconds + plain.seconds, 2 * own.memory + plain.memory)
    return Cost(own.seconds * negatives(values), own.memory)


@cache
def _estimator(module: str) -> Callable[[Mapping[str, Any], Shape, int], Cost]:
    """A module's `cost` alone, because importing the rest would load torch while planning.

    So a `cost` may use only the standard library, `Cost` and `Shape`.
    """
    path = Path(__file__).parents[2] / f"{module.replace('.', '/')}.py"
    tree = ast.parse(path.read_bytes())
    tree.body = [node for node in tree.body if _serves_cost(node)]
    names: dict[str, Any] = {"Cost": Cost, "Shape": Shape}
    exec(compile(tree, path, "exec"), names)
    return names.get("cost") or _estimator(_ANY_NETWORK)


def _serves_cost(node: ast.stmt) -> bool:
    if isinstance(node, ast.Import | ast.ImportFrom):
        source = node.names[0].name if isinstance(node, ast.Import) else node.module or ""
        return source.partition(".")[0] in sys.stdlib_module_names
    return isinstance(node, ast.FunctionDef) and node.name == "cost"
