"""A module's top-level statements: what each does, defines and needs.

Their text is the same on every supported Python. `ast.unparse` and `ast.dump` will not do: Python
3.12 quotes f-strings differently, and gives functions and classes a new field.
"""

import ast
import hashlib
from collections.abc import Iterator
from importlib.util import resolve_name
from typing import Any, NamedTuple

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_DEFINITIONS = (*_FUNCTIONS, ast.ClassDef)
# Any other decorator may register what it decorates, which then counts without being named.
_WRAPPERS = {"dataclass", "cache", "contextmanager", "kernel", "allocating_kernel", "helper"}


class Statement(NamedTuple):
    """An import of several names is a statement for each."""

    digest: str  # of what it does, without comments, docstrings or layout
    binds: list[str]
    uses: list[str]  # the names that it reads, each with its attributes: np.random.seed
    imports: list[str]  # full names, also from inside a function
    is_import: bool = False
    has_effect: bool = False  # importing its module runs it, and it may change something else


def read_statements(source: bytes, package: str = "") -> list[Statement]:
    """
    >>> read_statements(b"import os  # for paths") == read_statements(b"'A docstring.'; import os")
    True
    """
    module, statements = ast.parse(source), []
    for node in _without_docstring(module):
        if isinstance(node, ast.Import | ast.ImportFrom):
            statements += [
                Statement(_digest(f"{name}={target}"), [name], [], [target], is_import=True)
                for name, target in _imported(node, package)
            ]
        elif not _is_for_types_only(node):
            statements.append(_statement(node, package))
    named = {use.partition(".")[0] for statement in statements for use in statement.uses}
    # An import that nothing names is there for its effect.
    return [
        each._replace(has_effect=each.binds[0] not in named) if each.is_import else each
        for each in statements
    ]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _without_docstring(node: Any) -> list[ast.stmt]:
    return list(node.body[ast.get_docstring(node, clean=False) is not None :])


def _is_for_types_only(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and _dotted(node.test) == "TYPE_CHECKING" and not node.orelse


def _imported(node: ast.Import | ast.ImportFrom, package: str) -> Iterator[tuple[str, str]]:
    """Each name that it binds, and the full name of what it imports. A star stands for it all."""
    for alias in node.names:
        if isinstance(node, ast.Import):
            yield alias.asname or alias.name, alias.name
        else:
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield alias.asname or alias.name, f"{source}.{alias.name}".removesuffix(".*")


def _dotted(node: ast.AST) -> str | None:
    if isinstance(node, ast.Attribute):
        return (owner := _dotted(node.value)) and f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _uses(node: ast.AST) -> Iterator[str]:
    if name := _dotted(node):
        yield name
    else:
        for child in ast.iter_child_nodes(node):
            yield from _uses(child)


def _run_at_import(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, (*_DEFINITIONS, ast.Lambda)):
        for child in ast.iter_child_nodes(node):
            yield from _run_at_import(child)


def _has_effect(node: ast.AST) -> bool:
    if isinstance(node, _DEFINITIONS):
        decorators = (x.func if isinstance(x, ast.Call) else x for x in node.decorator_list)
        return not set(map(_dotted, decorators)) <= _WRAPPERS
    if isinstance(node, ast.Attribute | ast.Subscript):
        return not isinstance(node.ctx, ast.Load)
    return isinstance(node, ast.Call | ast.AugAssign | ast.Import | ast.ImportFrom)


def _statement(node: ast.stmt, package: str) -> Statement:
    run = list(_run_at_import(node))
    binds = [each.name for each in run if isinstance(each, _DEFINITIONS)]
    binds += [x.id for x in run if isinstance(x, ast.Name) and not isinstance(x.ctx, ast.Load)]
    inner = (each for each in ast.walk(node) if isinstance(each, ast.Import | ast.ImportFrom))
    imports = [target for each in inner for _, target in _imported(each, package)]
    uses, has_effect = sorted(set(_uses(node))), any(map(_has_effect, run))
    return Statement(_digest(_text(node)), binds, uses, imports, has_effect=has_effect)


def _text(node: Any) -> str:
    if isinstance(node, list):
        return f"[{','.join(map(_text, node))}]"
    if isinstance(node, ast.Constant):
        return ascii(node.value)  # `repr` depends on the Python's version of Unicode
    if not isinstance(node, ast.AST):
        return ascii(node)

    if isinstance(node, _DEFINITIONS):
        node.body = _without_docstring(node)
    elif isinstance(node, ast.JoinedStr):
        node.values = _with_joined_literals(node.values)
    # Empty fields are left out, because a newer Python may have more of them.
    fields = [
        f"{name}={_text(value)}"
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
