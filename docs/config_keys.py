"""Writes the tables of keys in config/README.md and docs/datasets.md, from the schema."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "config/README.md"
DATASETS = ROOT / "docs/datasets.md"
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


def datasets_page() -> str:
    """This page sorts its keys into several tables, so each row is rewritten where it stands."""
    schema = yaml.safe_load((ROOT / "workflow/schemas/dataset.schema.yaml").read_text())
    text = DATASETS.read_text()
    for row in rows(schema["$defs"]["dataset"]):
        start = text.index(row[: row.index("` |") + 3])
        text = text[:start] + row + text[text.index("\n", start) + 1 :]
    return text


if __name__ == "__main__":
    DATASETS.write_text(datasets_page())
    PAGE.write_text(page())
