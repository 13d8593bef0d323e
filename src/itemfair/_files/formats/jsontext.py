"""JSON and JSON Lines, to dicts and lists."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from itemfair._errors import InputError
from itemfair._files.table.limits import MAX_NESTING

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+(?:"|\\?\Z)', re.S)


def is_json(text: str, name: str) -> bool:
    return bool(
        re.match(r'\s*(\{\s*["\'}]|\[\s*([]["{\d-]|null))', text)
        or (re.match(r"\s*[{[]", text) and ".json" in name.casefold())
    )


def parse_json(text: str, name: str) -> Any:
    marks = np.frombuffer(re.sub(r"[^][{}]+", "", _STRING.sub("", text)).encode(), dtype=np.uint8)
    nesting = np.cumsum(np.where(np.isin(marks, list(b"[{")), 1, -1))
    if nesting.max(initial=0) > MAX_NESTING:
        raise InputError(f"{name} is nested more than {MAX_NESTING} deep. Map each user to a list.")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{name}: {key!r} appears twice in one object. Keep one of them.")
        return mapping

    # Integers stay text, so that no digit of a long id is lost.
    decoder = json.JSONDecoder(object_pairs_hook=without_repeats, parse_int=str)
    space, documents, at = re.compile(r"\s*"), [], 0
    try:
        while (blank := space.match(text, at)) and blank.end() < len(text):
            document, at = decoder.raw_decode(text, blank.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: not valid JSON ({error.msg}). Mend it or save it again."
        ) from None
    return documents[0] if len(documents) == 1 else documents
