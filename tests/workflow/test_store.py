"""Finished training is kept, shared and checked, and an interrupted run goes on."""

import json
import os
import signal
import subprocess

import pandas as pd
import pytest
from support import Project, wait_for

from itemfair._workflow.session import locks

BPR, POP = (f"results/t/tiny/runs/{model}.parquet" for model in ("BPR", "Pop"))


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("store") / "project")
    assert project.fitted(BPR, POP) == ["BPR", "Pop"]
    return project


@pytest.fixture
def project(trained, tmp_path):
    return Project(tmp_path / "copy", trained.folder)


def same(a, b):
    pd.testing.assert_frame_equal(a, b, check_exact=True)


def test_a_change_to_the_reader_that_leaves_the_split_alone_fits_nothing(project, trained):
    project.append("src/itemfair/_files/read.py", "EDITED = True\n")
    assert {"split tiny", "train tiny BPR"} <= project.planned(BPR)
    assert project.fitted(BPR, POP) == []
    same(project.stored("runs/BPR"), trained.stored("runs/BPR"))


def test_another_name_or_an_earlier_setting_fits_nothing(project, trained):
    assert project.fitted(BPR.replace("/t/", "/u/"), "--config", "name=u") == []
    assert project.fitted(BPR, "--config", "seeds=[1]") == ["BPR"]
    assert not project.stored("runs/BPR").equals(trained.stored("runs/BPR"))
    assert project.fitted(BPR) == []
    same(project.stored("runs/BPR"), trained.stored("runs/BPR"))


def test_other_data_code_or_depth_is_fitted_again(project, trained):
    assert project.fitted(POP, "--config", "cutoff=30") == ["Pop"]
    assert project.stored("runs/Pop")["rank"].max() == 31
    assert project.fitted(POP) == []
    same(project.stored("runs/Pop"), trained.stored("runs/Pop"))
    project.append("src/itemfair/_models/recommenders/pop.py", "EDITED = True\n")
    assert project.fitted(POP, BPR) == ["Pop"]
    project.append("tiny.csv", "u1,000,5,1\nu1,059,5,1\nu1,002,5,1\n")
    assert project.fitted(POP) == ["Pop"]


@pytest.mark.parametrize("flags", [["--forceall"], ["--forcerun", "solve"], ["--force"]])
def test_forcing_fits_afresh(project, flags):
    assert project.fitted(POP, *flags) == ["Pop"]


def test_a_damaged_entry_is_fitted_again(project, trained):
    first, second = project.folder.glob("results/.store/*.fit")
    content = bytearray(first.read_bytes())
    second.write_bytes(content)  # whole, but another fit's
    content[len(content) // 2] ^= 1
    first.write_bytes(content)
    for path in (BPR, POP):
        (project.folder / path).unlink()
    assert project.fitted(BPR, POP) == ["BPR", "Pop"]
    same(project.stored("runs/BPR"), trained.stored("runs/BPR"))


def test_two_studies_fit_once_between_them_and_a_killed_one_goes_on(project):
    project.configure(checkpoint_seconds=0, training={"max_epochs": 400, "patience": 400})
    store, log = project.folder / "results/.store", "results/{}/logs/tiny/train/BPR.log"
    other, others_log = BPR.replace("/t/", "/u/"), project.folder / log.format("u")
    with project.start(BPR) as first:
        wait_for(lambda: any(store.glob("*.checkpoint")), first)
        os.killpg(first.pid, signal.SIGSTOP)
        try:
            assert "cannot be locked" in project.run(BPR, succeeds=False)
            second = project.start(other, "--config", "name=u")
            wait_for(lambda: others_log.exists() and "Waiting" in others_log.read_text(), second)
            os.killpg(second.pid, signal.SIGSTOP)
        finally:
            os.killpg(first.pid, signal.SIGKILL)
    with second:
        try:
            assert not (project.folder / BPR).exists()
            project.run(BPR)  # while the other study's lock is live
        finally:
            os.killpg(second.pid, signal.SIGCONT)
    assert "Resuming after" in (project.folder / log.format("t")).read_text()
    assert second.returncode == 0 and "Taken from" in others_log.read_text()
    assert not any(store.glob("*.checkpoint"))
    resumed = project.stored("runs/BPR")
    project.configure(checkpoint_seconds=60)
    assert project.fitted(BPR, "--force") == ["BPR"]
    same(project.stored("runs/BPR"), resumed)


def test_a_lock_stays_unless_its_owner_is_provably_gone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(locks, "_nobody_else_runs_here", lambda: False)
    locks.LOCKS.mkdir(parents=True)
    live, dead, remote, unknown = (locks.LOCKS / f"{n}.output.lock" for n in range(4))
    for lock in (live, dead, remote, unknown):
        lock.touch()
    locks.claim([dead]).close()
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr("socket.gethostname", lambda: "another-login-node")
        locks.claim([remote]).close()
    with locks.claim([live]):
        locks.remove_stale_locks()
    assert set(locks.LOCKS.iterdir()) == {live, remote, unknown}


def test_a_search_chooses_on_validation_and_a_diverged_point_loses(project):
    def search(rates, neighbours):
        grids = {
            "BPR": {"embedding_size": [4], "learning_rate": rates},
            "ItemKNN": {"k": neighbours},
        }
        project.configure(model_catalogue={name: {"grid": grid} for name, grid in grids.items()})
        return sum(job.startswith("trial") for job in project.ran("setup"))

    project.configure(models=["ItemKNN", "BPR"], hyperparameters="search")
    assert (search([1e30, 0.01], [2, 20]), search([1e30, 0.05, 0.01], [2, 5, 20])) == (2, 1)
    log = project.folder / "results/t/logs/tiny/shared_search/ItemKNN.log"
    assert "Fitting 3 of 9" in log.read_text()
    trials, final = project.table("search"), project.table("training").set_index("model")
    assert trials.groupby("model").size().to_dict() == {"BPR": 3, "ItemKNN": 9}
    chosen = trials[trials["chosen"]].set_index("model")
    assert chosen["valid_ndcg"].to_dict() == trials.groupby("model")["valid_ndcg"].max().to_dict()
    same(*(table[["hyperparameters", "valid_ndcg"]] for table in (chosen, final)))
    (lost,) = trials["hyperparameters"][trials["valid_ndcg"].isna()]
    assert json.loads(lost)["learning_rate"] == 1e30
    assert "diverged" in (project.folder / "results/t/tiny/parts/train/BPR.json").read_text()


def test_a_terminal_shows_each_running_job(project):
    project.configure(training={"max_epochs": 100_000, "patience": 100_000})
    screen, terminal = os.openpty()
    variables = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    shown = b""
    with project.start(BPR, stderr=terminal, stdin=subprocess.DEVNULL, env=variables) as process:
        os.close(terminal)
        try:
            while b"best validation NDCG 0." not in shown:
                shown += os.read(screen, 4096)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            os.close(screen)
    assert b"train  tiny  BPR  epoch " in shown and b"0 of 1 jobs done" in shown
