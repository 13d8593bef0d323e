"""Which module implements each RecBole algorithm. Any other runs on RecBole's own methods."""

from dataclasses import dataclass
from typing import Any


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
    "NGCF": "ngcf:NGCF",
    "NeuMF": "neumf:NeuMF",
    "MultiVAE": "multivae:MultiVAE",
    "NCL": "schedules:NCL",
    "RaCT": "schedules:RaCT",
    "RecVAE": "schedules:RecVAE",
}


def implementation(algorithm: str) -> str:
    """'module' for a solver, and 'module:class' for a network."""
    if algorithm in SOLVERS:
        return f"itemfair._models.{SOLVERS[algorithm].module}"
    return f"itemfair._models.{NETWORKS.get(algorithm, 'network:Network')}"
