"""Projects for the tests that run the workflow. Using one gives a test the mark `workflow`."""

import os
import shutil
from functools import partial

import pytest
from filelock import FileLock
from projects import BPR, POP, Project, start_warm_server
from support import ROOT

IS_WORKER = "PYTEST_XDIST_WORKER" in os.environ


@pytest.fixture(scope="session")
def top(tmp_path_factory):
    """The folder that all workers share."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if IS_WORKER else own


@pytest.fixture(scope="session")
def project_at(top):
    """Gives the `Project` in a folder. Every other fixture here comes through this one."""
    if os.environ.get("ITEMFAIR_TEST_COLD"):
        return partial(Project, server=None)
    address = top / "warm server"
    with FileLock(top / "warm server.lock"):
        if not address.exists():
            address.write_text(start_warm_server(os.getppid() if IS_WORKER else os.getpid()))
    return partial(Project, server=address.read_text())


@pytest.fixture(scope="session")
def shared(project_at, top):
    """`shared(name, prepare)` is a project that is prepared once for all workers. Only read it."""

    def prepared(name, prepare):
        project, done = project_at(top / name), top / f"{name}.done"
        with FileLock(top / f"{name}.lock"):
            if not done.exists():
                shutil.rmtree(project.folder, ignore_errors=True)  # another worker's failed try
                prepare(project)
                done.touch()
        return project

    return prepared


@pytest.fixture
def new_project(project_at, tmp_path):
    """A project in which nothing has run."""
    return project_at(tmp_path / "project").create()


@pytest.fixture(scope="session")
def finished(shared):
    """The whole study, with what it printed as `output`. Only read it."""

    def run_all(project):
        # It runs the checkout's own files, so all tests share the kernels that it compiles.
        source = project.create().folder / "src"
        shutil.rmtree(source)
        source.symlink_to(ROOT / "src")
        (project.folder / "output.txt").write_text(project.run())
        source.unlink()
        project.install()

    project = shared("a project's folder", run_all)
    project.output = (project.folder / "output.txt").read_text()
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy of `finished`, to change and run again."""
    return finished.copy(tmp_path / "copy")


@pytest.fixture(scope="session")
def trained(shared):
    """Only the runs of BPR and Pop, and their two fits in the store. Only read it."""

    def fit_two(project):
        assert project.create().fitted(BPR, POP) == ["BPR", "Pop"]

    return shared("trained", fit_two)


@pytest.fixture
def trained_project(trained, tmp_path):
    """A copy of `trained`, to change and run again."""
    return trained.copy(tmp_path / "copy")
