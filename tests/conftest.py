import atexit
import gc
import os

import pytest
from hypothesis import settings

# Until the tests are collected, or each pass would search all of torch and the other libraries.
gc.disable()
atexit.register(gc.freeze)  # nor need leaving search them, which takes two seconds

# One thread each, because the tests run in parallel and on small data.
for library in ("OMP", "MKL", "OPENBLAS"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100
)
settings.load_profile("seeded")

pytest.register_assert_rewrite("projects")
pytest_plugins = ["workflow_fixtures"]


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def cli(capsys):
    """Runs the command line, and returns its status, output and notes."""
    from itemfair._scoring.cli import main

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


def pytest_configure(config):
    config.addinivalue_line("markers", "workflow: runs Snakemake; given by the test's fixtures")
    config.addinivalue_line("markers", "long: starts early, and is left out of `make check`")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()


def pytest_itemcollected(item):
    if "project_at" in getattr(item, "fixturenames", ()):
        item.add_marker("workflow")


def pytest_collection_modifyitems(items):
    # The longest tests go first. The finished study leads, because it compiles the kernels.
    def turn(item):
        is_long, runs_workflow = (bool(item.get_closest_marker(x)) for x in ("long", "workflow"))
        return not is_long, "finished" not in item.fixturenames, not runs_workflow

    items.sort(key=turn)


def pytest_make_parametrize_id(val, argname):
    # Packed bytes hold the time of day, and each worker must give a test the same name.
    return argname if isinstance(val, bytes) else None
