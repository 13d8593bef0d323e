"""Projects for the tests that run the workflow. Using one gives a test the mark `workflow`."""

import os
import shutil

import pytest
from filelock import FileLock
from projects import BPR, POP, Project, warm_server
from support import ROOT


@pytest.fixture(scope="session")
def project_at():
    """Gives the `Project` in a folder. Every other fixture here comes through this one."""
    if os.environ.get("ITEMFAIR_TEST_COLD"):
        yield lambda folder: Project(folder, None)
        return
    with warm_server() as address:
        yield lambda folder: Project(folder, address)


@pytest.fixture(scope="session")
def shared(project_at, tmp_path_factory):
    """`shared(name, prepare)` is a project that is prepared once for all workers. Only read it."""
    top = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        top = top.parent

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
