"""Following imports: to whole modules, or to just the definitions that a function can run."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from itemfair._code.modules import SOURCE, file_of, split_name, statements_of

_BY_TEXT = {"globals", "eval", "exec"}  # with these, code can reach any name of its module


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


@cache
def _imported_by(module: str) -> set[str]:
    names = (name for statement in statements_of(module) for name in statement.imports)
    return {split_name(name)[0] for name in names} - {""}


def modules_from(*modules: str) -> list[str]:
    """These modules, and all of ours that they import at any depth."""
    reached, pending = set(), list(modules)
    while pending:
        if (module := pending.pop()) not in reached:
            reached.add(module)
            pending += _imported_by(module)
    return sorted(reached)


@cache
def modules_digest(*modules: str) -> str:
    """Of the whole of those modules."""
    return digest([[each.digest for each in statements_of(x)] for x in modules_from(*modules)])


def definitions_from(*names: str, apart_from: Collection[str] = ()) -> dict[str, str]:
    """For each file, a digest of its statements that these full names can lead to.

    In doubt a statement counts: a class counts whole, and so does a module that is named without
    an attribute. So does all that may have an effect when a module is imported.
    """
    reach = _Reach(apart_from)
    for name in names:
        reach.follow(name)
    return {
        str((file_of(module) or SOURCE).relative_to(SOURCE).as_posix()): digest(
            [statements_of(module)[place].digest for place in sorted(places)]
        )
        for module, places in sorted(reach.places.items())
    }


@cache
def _named_by(name: str) -> tuple[str, Iterable[int], list[str]]:
    """Its module, the places of the statements that it may mean, and the attributes after that."""
    module, path = split_name(name)
    statements = statements_of(module)
    if not path or path[0] in _BY_TEXT:
        return module, range(len(statements)), []
    return module, [place for place, x in enumerate(statements) if path[0] in x.binds], path[1:]


class _Reach:
    def __init__(self, apart_from: Collection[str]) -> None:
        self.places: dict[str, set[int]] = defaultdict(set)  # of the statements, by module
        self._ignored = {"", *apart_from}
        self._imported: set[str] = set()
        self._followed: set[str] = set()

    def follow(self, name: str) -> None:
        if name in self._followed:
            return
        self._followed.add(name)
        module, places, attributes = _named_by(name)
        if module not in self._ignored:
            self._import(module)
            for place in places:
                self._take(module, place, attributes)

    def _import(self, module: str) -> None:
        if module in self._ignored or module in self._imported:
            return
        self._imported.add(module)
        self._import(module.rpartition(".")[0])
        for place, statement in enumerate(statements_of(module)):
            if statement.has_effect:
                self._take(module, place)
            elif statement.is_import:
                self._import(_named_by(statement.imports[0])[0])

    def _take(self, module: str, place: int, attributes: Collection[str] = ()) -> None:
        statement = statements_of(module)[place]
        self.places[module].add(place)
        for name in statement.imports:
            self.follow(".".join([name, *(attributes if statement.is_import else ())]))
        for name in statement.uses:
            self.follow(f"{module}.{name}")
