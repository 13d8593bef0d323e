"""What a module's code does, as text that is the same on every supported Python.

`ast.unparse` and `ast.dump` will not do: Python 3.12 quotes f-strings differently, and gives
functions and classes a new field.
"""

import ast
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


@dataclass(frozen=True)
class Code:
    text: str  # without comments, docstrings or layout
    imports: set[str]  # `from a import b` gives both a and a.b, because b may be a module


def read_code(source: bytes, ignored: Collection[str] = ()) -> Code:
    """`ignored` names top-level functions to leave out.

    >>> read_code(b"import os  # for paths") == read_code(b"'A docstring.'; import os")
    True
    """
    module = ast.parse(source)
    module.body = [node for node in module.body if getattr(node, "name", None) not in ignored]
    imports: set[str] = set()
    return Code(_text(module, imports), imports)


def _text(node: Any, imports: set[str]) -> str:
    """Adds what the node imports to `imports`, which saves a second walk through the tree."""
    if isinstance(node, list):
        return f"[{','.join([_text(part, imports) for part in node])}]"
    if isinstance(node, ast.Constant):
        return ascii(node.value)  # `repr` depends on the Python's version of Unicode
    if not isinstance(node, ast.AST):
        return ascii(node)

    if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
        del node.body[0]
    elif isinstance(node, ast.JoinedStr):
        node.values = _with_joined_literals(node.values)
    elif isinstance(node, ast.Import):
        imports.update(alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module:
        imports.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
    # Empty fields are left out, because a newer Python may have more of them.
    fields = [
        f"{name}={_text(value, imports)}"
        for name, value in ast.iter_fields(node)
        if value is not None and value != []
    ]
    return f"{type(node).__name__}({','.join(fields)})"


def _with_joined_literals(parts: list[ast.expr]) -> list[ast.expr]:
    """An f-string's parts. Some Pythons split a literal part in two, or add an empty one."""
    joined: list[ast.expr] = []
    literal = ""
    for part in parts:
        if isinstance(part, ast.Constant):
            literal += str(part.value)
        else:
            joined += [ast.Constant(literal), part]
            literal = ""
    return [*joined, ast.Constant(literal)]
