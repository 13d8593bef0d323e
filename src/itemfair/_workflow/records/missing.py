"""What a study has to do without: datasets that cannot be had, and models that failed."""

import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass

WITHOUT = "ITEMFAIR_WITHOUT"


@dataclass(frozen=True)
class Gap:
    dataset: str
    cause: str
    model: str = ""  # empty for the whole dataset
    seed: int | None = None  # a further one

    @property
    def what(self) -> str:
        if not self.model:
            return f"the dataset {self.dataset}"
        seed = "" if self.seed is None else f" with seed {self.seed}"
        return f"{self.model}{seed} on {self.dataset}"


def inherited() -> list[Gap]:
    """Those that an earlier pass of this command found."""
    return [Gap(**gap) for gap in json.loads(os.getenv(WITHOUT, "[]"))]


def as_variables(gaps: Iterable[Gap]) -> dict[str, str]:
    return {WITHOUT: json.dumps([asdict(gap) for gap in gaps])}
