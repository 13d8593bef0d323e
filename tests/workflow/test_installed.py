"""The wheel's workflow, and the folders that the released version left."""

import io
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import zipfile

import pandas as pd
import pytest
import yaml
from support import ROOT, Project, need, wait_for

from itemfair._version import VERSION
from itemfair._workflow.session import launch

RELEASED = "f83e59e"
SCORES = "results/t/scores.csv"


def test_a_wheel_runs_the_study_in_the_current_folder(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    (tmp_path / "own.yaml").write_text(yaml.safe_dump({"models": ["Pop"], "name": "mine"}))

    def itemfair(*arguments):
        command = [sys.executable, "-m", "itemfair", *arguments]
        variables = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    assert itemfair("--version") == f"itemfair {VERSION}\n"
    options = ["--demo", "--configfile", "own.yaml", "--config", "cutoff=5"]
    output = itemfair("study", "reports/mine/report.tex", *options)
    assert str(tmp_path / "site/itemfair/_packaged") in output and "ml-100k, k = 5" in output
    scores = pd.read_csv(tmp_path / "results/mine/scores.csv")
    assert len(scores) == 21 and set(scores["k"]) == {5}


def test_without_the_extra_the_command_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "snakemake", None)
    assert launch.main(["--demo"]) == 2
    assert "pip install '.[study]'" in capsys.readouterr().err


def test_the_packaged_cluster_profile_is_found_from_anywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for given in (["--workflow-profile=slurm"], ["--workflow-profile", "workflow/profiles/slurm"]):
        words = launch.snakemake_arguments(given)
        assert words[-1] == str(ROOT / "workflow/profiles/slurm") and "--cores" not in words


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """A study of the released version: killed while it trained, and then finished."""
    folder = tmp_path_factory.mktemp("released")
    archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True)
    need(archive.returncode == 0, f"this clone does not have the commit {RELEASED}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "code", filter="data")
    project = Project(folder / "finished", folder / "code")
    project.configure(models=["Pop", "BPR"], training={"max_epochs": 30, "patience": 30})
    with project.start("--config", "checkpoint_seconds=0") as process:
        wait_for(lambda: any(project.folder.glob("results/**/*.checkpoint")), process)
        os.killpg(process.pid, signal.SIGKILL)
    interrupted = Project(folder / "interrupted", project.folder)
    project.run("--unlock")
    project.run("reports/t/report.tex")
    return {"finished": project, "interrupted": interrupted}


@pytest.mark.parametrize("state", ["finished", "interrupted", "without Snakemake's records"])
def test_a_released_folder_is_picked_up(released, state, tmp_path):
    old = released["finished"]
    project = Project(tmp_path / "project", released.get(state, old).folder)
    if state not in released:
        shutil.rmtree(project.folder / ".snakemake")
    for name in ("src", "workflow", "config", "profiles", "envs"):
        shutil.rmtree(project.folder / name)
        shutil.copytree(ROOT / name, project.folder / name)
    shutil.copy(ROOT / "Snakefile", project.folder)
    before = [path for path in project.folder.glob("re*/**/*") if not path.name.startswith(".")]
    if state not in released:
        assert "Run without a target" in project.run("reports/t/report.tex")
    project.run(*([SCORES] if state == "interrupted" else ["summarise", "reports/t/report.tex"]))
    assert [path for path in before if not path.exists()] == []

    for name in ("split/train", "split/test", "split/items", "runs/Pop"):
        pd.testing.assert_frame_equal(project.stored(name), old.stored(name), check_exact=True)
    names = [path.stem for path in old.folder.glob("results/t/*.csv")]
    for name in ["scores"] if state == "interrupted" else names:
        new, was = project.table(name), old.table(name)
        assert list(new) == list(was), name
        if state not in released:  # then nothing is trained again
            pd.testing.assert_frame_equal(new, was, check_exact=True)
        if name in ("scores", "ties", "lorenz", "extremes", "insertion", "bounds", "datasets"):
            # A network's last digits depend on its kernels.
            pair = (x[x["model"] == "Pop"] if "model" in x else x for x in (new, was))
            pd.testing.assert_frame_equal(*pair, check_exact=True)
