"""A killed run goes on, and a lock stays only as long as its owner."""

import os
import signal

from projects import BPR, wait_for
from support import assert_same

from itemfair._workflow.session import locks


def test_two_studies_fit_once_between_them_and_a_killed_one_goes_on(trained_project):
    project = trained_project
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
    assert_same(project.stored("runs/BPR"), resumed)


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
