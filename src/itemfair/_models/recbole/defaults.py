"""What can be learnt of RecBole's models from its files, without importing it or torch."""

import re
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from itemfair._errors import InputError

LEARNING_RATE = 0.001
# RecBole feeds these with users, whatever input type they declare.
AUTOENCODERS = (
    "CDAE", "DiffRec", "ENMF", "LDiffRec", "MacridVAE", "MultiDAE", "MultiVAE", "RaCT", "RecVAE"
)  # fmt: skip
# Keys that are in no model's own file of defaults. The first are those of RecBole's optimiser.
_OPTIMISER = {"learner": "adam", "weight_decay": 0.0, "clip_grad_norm": None}
_SAMPLER = {"train_neg_sample_args": {"sample_num": 1}}
_UNLISTED = {
    "LightGCN": {"require_pow": False},
    "SimpleX": {"require_pow": False},
    "DiffRec": {"norm": False},
    "LDiffRec": {"norm": False},
}
_OTHER_FAMILIES = {
    "sequential": "sequential",
    "context_aware": "context-aware",
    "knowledge_aware": "knowledge-aware",
    "exlib": "context-aware",  # XGBoost and LightGBM
}


@cache
def _package() -> Path:
    spec = find_spec("recbole")
    if spec is None or spec.origin is None:
        raise InputError("RecBole is not installed. Run `make install`, and activate .venv.")
    return Path(spec.origin).parent


@cache
def general_recommenders() -> list[str]:
    source = (_package() / "model/general_recommender/__init__.py").read_text()
    return sorted(set(re.findall(r"import (\w+)", source)))


def family(name: str) -> str | None:
    """In words, what one of RecBole's other models is.

    >>> family("SASRec"), family("BPR")
    ('sequential', None)
    """
    for folder, words in _OTHER_FAMILIES.items():
        files = (_package() / f"model/{folder}_recommender").glob("[a-z]*.py")
        if name.lower() in (path.stem for path in files):
            return words
    return None


def model_file(algorithm: str) -> Path:
    return _package() / f"model/general_recommender/{algorithm.lower()}.py"


def as_numbers(value: Any) -> Any:
    """Numbers that came as text: YAML reads 1e-5 so, and --config all that is nested.

    >>> as_numbers({"rate": "5e-4", "sizes": ["64", 32], "on": "true", "kind": "ED"})
    {'rate': 0.0005, 'sizes': [64, 32], 'on': True, 'kind': 'ED'}
    """
    if isinstance(value, dict):
        return {key: as_numbers(part) for key, part in value.items()}
    if isinstance(value, list):
        return [as_numbers(part) for part in value]
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"[-+]?\d+", value):
        return int(value) if str(int(value)) == value else value  # DMF has a mode called 01
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", value):
        return float(value)
    return {"true": True, "false": False, "null": None}.get(value.lower(), value)


@cache
def _unlisted(algorithm: str) -> dict[str, Any]:
    """Of RecBole's general keys, those that have an effect on this model."""
    if "ModelType.TRADITIONAL" in model_file(algorithm).read_text(encoding="utf-8"):
        return {}
    sampler = {} if algorithm in AUTOENCODERS else _SAMPLER
    return _OPTIMISER | sampler | _UNLISTED.get(algorithm, {})


@cache
def default_hyperparameters(algorithm: str) -> dict[str, Any]:
    path = _package() / f"properties/model/{algorithm}.yaml"
    stated = yaml.safe_load(path.read_text(encoding="utf-8")) if path.is_file() else None
    return {"learning_rate": LEARNING_RATE, **_unlisted(algorithm), **as_numbers(stated or {})}


def negatives(hyperparameters: Mapping[str, Any]) -> int:
    """How many are drawn for each positive."""
    return int((_SAMPLER | dict(hyperparameters))["train_neg_sample_args"]["sample_num"])


def beyond_plain_adam(hyperparameters: Mapping[str, Any]) -> list[str]:
    """The optimiser's keys that these change.

    >>> beyond_plain_adam({"learner": "adam", "weight_decay": 1e-4, "learning_rate": 0.1})
    ['weight_decay']
    """
    return [key for key, plain in _OPTIMISER.items() if hyperparameters.get(key, plain) != plain]


def are_alike(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whether two sets of hyperparameters are equal, but for trainer's defaults that are spelt out.

    >>> are_alike({"k": 1}, {"k": 1, "weight_decay": 0}), are_alike({}, {"weight_decay": 0.1})
    (True, False)
    """
    first, second = (
        {**_OPTIMISER, **values, "train_neg_sample_args": negatives(values)}
        for values in (one, other)
    )
    return first == second
