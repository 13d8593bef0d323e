"""What can be learnt of RecBole's models from its files, without importing it or torch."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from itemfair._errors import InputError

LEARNING_RATE = 0.001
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
def default_hyperparameters(algorithm: str) -> dict[str, Any]:
    path = _package() / f"properties/model/{algorithm}.yaml"
    stated = yaml.safe_load(path.read_text(encoding="utf-8")) if path.is_file() else None
    return {"learning_rate": LEARNING_RATE, **as_numbers(stated or {})}
