"""The folders that the released versions left."""

import os
import shutil
import signal
import time

import pytest
from projects import POP, SCORES, wait_for
from releases import RELEASES, checkout
from support import assert_same
from warm.warm_client import COLD_JOBS

from itemfair._workflow.records.store import Entry

pytestmark = pytest.mark.long

TEX = "reports/t/report.tex"


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def interrupted(release, shared, tmp_path, monkeypatch):
    """A study of a released version that was killed while it trained."""

    def train_and_kill(project):
        project.create(checkout(RELEASES[release], tmp_path / "code"))
        project.configure(models=["Pop", "BPR"], training={"max_epochs": 30, "patience": 30})
        project.run(POP)
        if release == "version 1":  # whose job starts itself again, which a fork cannot
            monkeypatch.setenv(COLD_JOBS, "train")
        with project.start("--config", "checkpoint_seconds=0") as process:
            wait_for(lambda: any(project.folder.glob("results/**/*.checkpoint")), process)
            os.killpg(process.pid, signal.SIGKILL)
        monkeypatch.delenv(COLD_JOBS, raising=False)

    return shared(f"{RELEASES[release]}-interrupted", train_and_kill)


@pytest.fixture
def old(release, interrupted, shared):
    """That study, finished by the same version."""

    def finish(project):
        interrupted.copy(project.folder)
        project.run("--unlock")
        project.run(TEX)

    return shared(f"{RELEASES[release]}-finished", finish)


def stored_fits(project):
    return {path.stem: path.read_bytes() for path in project.folder.glob("results/.store/*.fit")}


@pytest.mark.parametrize("state", ["finished", "interrupted", "without Snakemake's records"])
def test_a_released_folder_is_picked_up(release, old, interrupted, state, tmp_path):
    project = (interrupted if state == "interrupted" else old).copy(tmp_path / "project")
    has_records = state != "without Snakemake's records"
    if not has_records:
        shutil.rmtree(project.folder / ".snakemake")
        # Then dates decide what reruns, and the order of the released version's jobs varies.
        now = time.time()
        for path in project.folder.glob("re*/**/*"):
            os.utime(path, (now, now))
    project.install()
    before = [path for path in project.folder.glob("re*/**/*") if not path.name.startswith(".")]
    fits = stored_fits(project)
    if not has_records:
        assert "Run without a target" in project.run(TEX)
    started = time.time()
    project.run(*([SCORES] if state == "interrupted" else ["summarise", TEX]))
    if release == "version 3" and state == "finished":
        logs = [
            x for x in project.folder.glob("results/t/logs/*/*/*") if x.stat().st_mtime > started
        ]
        assert sorted(log.stem for log in logs if "Taken from" in log.read_text()) == ["BPR", "Pop"]
        assert stored_fits(project) == fits
        assert_same(project.table("scores"), old.table("scores"))
    assert [path for path in before if not path.exists()] == []
    assert fits.items() <= stored_fits(project).items()

    for name in ("split/train", "split/test", "split/items", "runs/Pop"):
        assert_same(project.stored(name), old.stored(name))
    names = [path.stem for path in old.folder.glob("results/t/*.csv")]
    for name in ["scores"] if state == "interrupted" else names:
        new, was = project.table(name), old.table(name)
        assert list(new) == list(was), name
        if name == "claims":  # one verdict is corrected
            new, was = (x[~x["claim"].str.contains("Holm")] for x in (new, was))
        # Then nothing is trained again, unless the folder has no record of the epochs.
        if not has_records and release != "version 1":
            assert_same(new, was)
        if name in ("scores", "ties", "lorenz", "extremes", "insertion", "bounds", "datasets"):
            # A network's last digits depend on its kernels.
            assert_same(*(x[x["model"] == "Pop"] if "model" in x else x for x in (new, was)))


@pytest.mark.parametrize("release", ["version 2", "version 3"])
def test_a_released_store_opens_and_holds_the_released_runs(old, monkeypatch):
    monkeypatch.chdir(old.folder)
    fits = [Entry(key).read() for key in stored_fits(old)]
    by_model = {"BPR" if "epochs" in fit.record else "Pop": fit for fit in fits}
    assert len(fits) == len(by_model) == 2
    items = old.stored("split/items")["item"].to_numpy()
    for model, fit in by_model.items():
        run = old.stored(f"runs/{model}")
        assert items[fit.items[0].ravel()].tolist() == run["item"].tolist()
        assert fit.scores[0].ravel().tolist() == run["score"].tolist()
