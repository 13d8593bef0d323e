"""`itemfair study`, from a wheel."""

import subprocess
import sys
import zipfile

import pandas as pd
import pytest
import yaml
from support import ROOT

from itemfair._version import VERSION
from itemfair._workflow.session import launch


@pytest.mark.long
def test_a_wheel_runs_the_study_in_the_current_folder(project_at, tmp_path, monkeypatch):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    (tmp_path / "own.yaml").write_text(yaml.safe_dump({"models": ["Pop"], "name": "mine"}))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))

    def itemfair(*arguments):
        command = [sys.executable, "-m", "itemfair", *arguments]
        variables = project_at(tmp_path).variables()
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
