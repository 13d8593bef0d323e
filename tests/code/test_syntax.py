"""A digest of code follows what the code does, and not which Python reads it."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from support import ROOT

from itemfair._code import modules, syntax
from itemfair._code.reach import digest

# All that Python 3.11, 3.12 and 3.13 parse or print differently. U+1FAE8 is new in Unicode 15.
SAMPLE = r'''
class Table:
    async def row(self, /, cells, *, width=None):
        return f"{cells['a']!r:>{width}} {width=} {{}} \N{BULLET} " "\t" f'{"b"}' f"{1:{2}{3}}"

def shaken(face="\U0001fae8", *rest):
    return {**face, None: (lambda: ...)()}, u"a" f"", f"""{f'{face}'}"""
'''
PRINT_DIGESTS = """
import hashlib, pathlib, runpy, sys
read = runpy.run_path(sys.argv[1])["read_statements"]
for name in sys.argv[2:]:
    statements = read(pathlib.Path(name).read_bytes())
    print(name, hashlib.sha256(repr(statements).encode()).hexdigest())
"""


def text(source):
    return digest([each.digest for each in syntax.read_statements(source.encode())])


def test_every_python_gives_this_digest():
    assert text(SAMPLE) == "4b597d1992c2e546"


def python_of(version):
    pyenv = Path(os.getenv("PYENV_ROOT", "~/.pyenv")).expanduser()
    for path in [*pyenv.glob(f"versions/{version}.*/bin/python"), shutil.which(f"python{version}")]:
        if path and subprocess.run([path, "--version"], capture_output=True).returncode == 0:
            return path
    pytest.skip(f"Python {version} is not installed")


@pytest.fixture(scope="module")
def digests_by(tmp_path_factory):
    sample = tmp_path_factory.mktemp("code") / "sample.py"
    sample.write_text(SAMPLE)
    files = [sample, *ROOT.glob("src/**/*.py")]

    @cache
    def printed(python):
        command = [python, "-c", PRINT_DIGESTS, syntax.__file__, *files]
        lines = subprocess.check_output(command, text=True).splitlines()
        assert len(lines) == len(files)
        return lines

    return printed


OTHER_VERSIONS = [f"3.{minor}" for minor in (11, 12, 13) if minor != sys.version_info.minor]


@pytest.mark.long
@pytest.mark.parametrize("version", OTHER_VERSIONS)
def test_another_python_reads_the_whole_package_alike(digests_by, version):
    assert digests_by(python_of(version)) == digests_by(sys.executable)


def test_code_that_differs_has_another_text():
    sources = [
        *("x = 1", "x = 1.0", "x = True", "x = '1'", "x = b'1'", "x = None", "x = 'None'", "x = y"),
        *("x = 'y'", "x = []", "x = ()", "x[1:]", "x[:1]", "x[::1]", "a - b", "b - a", "a + b"),
        *("f'{x}'", "f'{x!r}'", "f'{x:3}'", "f'a{x}'", "f'{x}a'", "{**a, b: c}", "{b: c, **a}"),
        *("def f(*, a=1, b): pass", "def f(*, a, b=1): pass", "def f(a): pass", "def f(*a): pass"),
        *("if a:\n b\n c", "if a:\n b\nc", "if a:\n b\nelse:\n c", "from b import a", "import a"),
    ]
    assert len(set(map(text, sources))) == len(sources)


def test_imports_are_found_at_any_depth():
    found = syntax.read_statements(b"import a.b\ndef f():\n if x:\n  from .c import d\n", "p")
    assert [each.imports for each in found] == [["a.b"], ["p.c.d"]]


def test_kept_code_is_used_only_for_the_same_source_and_reader(write, monkeypatch):
    path, parsed, read = write("a.py", "import b\ndef cost(): 1"), [], syntax.read_statements
    monkeypatch.setattr(syntax, "read_statements", lambda *x: parsed.append(1) or read(*x))

    def is_parsed(package="p"):
        parsed.clear()
        assert modules.cached_statements(path, package) == read(path.read_bytes(), package)
        return bool(parsed)

    assert [is_parsed(), is_parsed(), is_parsed("q"), is_parsed()] == [True, False, True, True]
    dates = path.stat().st_atime_ns, path.stat().st_mtime_ns
    path.write_text("import c\ndef cost(): 1")
    os.utime(path, ns=dates)
    assert [is_parsed(), is_parsed()] == [True, False]
    monkeypatch.setattr(modules, "_READER", b"another version")
    assert [is_parsed(), is_parsed()] == [True, False]
    (kept,) = path.parent.glob("__pycache__/*")
    kept.write_bytes(kept.read_bytes()[:80])
    assert [is_parsed(), is_parsed()] == [True, False]
    shutil.rmtree(kept.parent)
    kept.parent.touch()  # unlike a permission, a file in the way also stops root
    assert [is_parsed(), is_parsed()] == [True, True]
