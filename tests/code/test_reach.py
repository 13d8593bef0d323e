"""A fit's digest covers all the code that it runs, and no definition that it cannot reach."""

import ast
import random
import shutil
import sys
import threading
from collections import defaultdict
from functools import cache
from pathlib import Path
from types import CodeType

import pinned
import pytest
from numba.extending import is_jitted

from itemfair._code import modules, reach
from itemfair._workflow.records import digests

SEVEN = ["Pop", "ItemKNN", "SLIMElastic", "BPR", "NGCF", "NeuMF", "MultiVAE"]
SOURCE = modules.SOURCE
# It counts by its answer for the model, which test_adding_a_model.py holds.
REGISTRY = "itemfair/_models/registry.py"


def forget():
    for module in (modules, reach, digests):
        for value in vars(module).values():
            getattr(value, "cache_clear", lambda: None)()


@pytest.fixture
def source(tmp_path, monkeypatch):
    """An empty folder, from which the package's code is now read, each version of a file once."""
    read = modules.cached_statements
    once = cache(lambda path, package, content: read(path, package))
    monkeypatch.setattr(modules, "cached_statements", lambda x, y: once(x, y, x.read_bytes()))
    for module in (modules, reach):
        monkeypatch.setattr(module, "SOURCE", tmp_path)
    forget()
    yield tmp_path
    forget()


def compiled_with(code, names):
    """The kernels that this code names, and theirs. No profiler sees them run."""
    for name in code.co_names:
        owners = [names, *(vars(x) for x in map(names.get, code.co_names) if type(x) is type(sys))]
        for kernel in filter(is_jitted, (owner.get(name) for owner in owners)):
            if (inner := kernel.py_func).__code__ is not code:
                yield inner.__code__
                yield from compiled_with(inner.__code__, inner.__globals__)
    for nested in code.co_consts:
        if isinstance(nested, CodeType):
            yield from compiled_with(nested, names)


@cache
def run_by(algorithm):
    """By file, the first lines of the functions that a real fit runs."""
    pinned.measured(algorithm)  # so that no import is seen
    seen, lines = {}, defaultdict(set)

    def watch(frame, event, _):
        seen[frame.f_code] = frame.f_globals

    threading.setprofile(watch)
    sys.setprofile(watch)
    try:
        pinned.measured(algorithm)
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    for code, names in seen.items():
        if Path(code.co_filename).is_relative_to(SOURCE):
            for each in (code, *compiled_with(code, names)):
                lines[str(Path(each.co_filename).relative_to(SOURCE))].add(each.co_firstlineno)
    return {name: found for name, found in lines.items() if name != REGISTRY}


def edited(code, line, chance):
    """With another constant in the statement at that line, or else with one more."""
    tree = ast.parse(code)
    statement = next(each for each in tree.body if each.end_lineno >= line)
    nodes = [x for x in ast.walk(statement) if isinstance(x, ast.Constant)]
    if numbers := [x for x in nodes if type(x.value) in (int, float)]:
        chance.choice(numbers).value += 1
    else:
        statement.body.append(ast.Expr(ast.Constant(1)))
    return ast.unparse(tree)


@pytest.mark.long
@pytest.mark.parametrize("algorithm", SEVEN)
def test_an_edit_of_what_a_fit_runs_counts_and_an_unused_function_does_not(algorithm, request):
    files, chance = run_by(algorithm), random.Random(algorithm)
    assert any("/kernels/" in name for name in files) or algorithm in ("Pop", "ItemKNN")
    copy = request.getfixturevalue("source")
    shutil.copytree(SOURCE / "itemfair", copy / "itemfair", ignore=shutil.ignore_patterns("*.nb?"))

    def digest_now():
        forget()
        return digests.model_digest(algorithm)

    before = digest_now()
    for name, lines in sorted(files.items()):
        code = (copy / name).read_text()
        for line in chance.sample(sorted(lines), min(2, len(lines))):
            (copy / name).write_text(edited(code, line, chance))
            assert digest_now() != before, f"{name}:{line}"
        (copy / name).write_text(f"{code}\n\ndef unused(x):\n    return x + 1\n")
    assert digest_now() == before


CALLER = "from itemfair import b\ndef f(): return b.g()\n"


@pytest.mark.parametrize(
    ("a", "b", "counts"),
    [
        (CALLER, "def g(): return N", True),
        (CALLER, "X = N\ndef g(): return X", True),
        (CALLER, "X = N\ndef g(): return 0", False),
        (CALLER, "def g(): return 0\ndef h(): return N", False),
        (CALLER, "X = {}\nX['a'] = N\ndef g(): return X", True),
        (CALLER, "X = []\nY = X\nY += [N]\ndef g(): return X", True),
        (CALLER, "import numpy\nnumpy.seterr(N)\ndef g(): return 0", True),
        (CALLER, "def g(): return 0\n@register\ndef h(): return N", True),
        (CALLER, "def g(): return globals()['h']()\ndef h(): return N", True),
        (CALLER, "class A:\n def h(self): return N\nclass B(A): pass\ng = B", True),
        ("from itemfair import b\ndef f(x): return getattr(b, x)", "def h(): return N", True),
        ("def f():\n from .b import h as i\n return i()", "def h(): return N", True),
        ("from itemfair.b import *\ndef f(): return h()", "def h(): return N", True),
        ("from itemfair.b import h\ndef f(): pass\ndef e(): h()", "def h(): return N", False),
    ],
)
def test_a_definition_counts_if_it_can_be_reached_in_any_way(source, write, a, b, counts):
    write("itemfair/__init__.py", "")
    write("itemfair/a.py", a)
    found = []
    for number in "12":
        write("itemfair/b.py", b.replace("N", number))
        forget()
        found.append(reach.definitions_from("itemfair.a.f"))
    assert (found[0] != found[1]) == counts
