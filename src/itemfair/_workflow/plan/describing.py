"""How a rule describes its job to the process that runs it."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any

from itemfair._workflow.records.digests import code_digest

_WRITER = "itemfair._analyses.parts"


def describe(
    function: Callable[..., Any],
    settings: Any,
    uses: Iterable[str] | None,
    models: list[str],
    reads: Mapping[str, str],
) -> str:
    """A rule's tracked param.

    `uses` are modules that no import leads to, and None tracks no code. `reads` has the columns of
    the result tables that the job is given.
    """
    code = None if uses is None else code_digest(function.__module__, _WRITER, *uses)
    described = {"function": f"{function.__module__}:{function.__name__}", "code": code}
    given = {"settings": settings and asdict(settings), "models": models, "reads": reads}
    return json.dumps(described | given)
