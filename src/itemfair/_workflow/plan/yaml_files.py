"""Reading the workflow's own YAML files."""

from pathlib import Path
from typing import Any

import yaml

# Ten times as fast. A PyYAML that was built without libyaml lacks it.
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        return dict(yaml.load(file, _LOADER))
