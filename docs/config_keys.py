"""Writes the table of keys in config/README.md, from the schema."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "config/README.md"
HEADER = "| Key | Default | Meaning |\n|---|---|---|\n"


def rows(schema: Mapping[str, Any], above: str = "") -> Iterator[str]:
    for key, rules in schema["properties"].items():
        if "properties" in rules:
            yield from rows(rules, f"{key}.")
            continue
        written = yaml.safe_dump([rules.get("default")], default_flow_style=True, width=200)
        default = f"`{written.strip()[1:-1]}`" if "default" in rules else ""
        yield f"| `{above}{key}` | {default} | {rules['description']} |\n"


def page() -> str:
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())
    table = HEADER + "".join(rows(schema))
    return re.sub(re.escape(HEADER) + r"(\|.*\n)*", lambda _: table, PAGE.read_text())


if __name__ == "__main__":
    PAGE.write_text(page())
