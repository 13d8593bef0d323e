"""Where jobs run, in which order, and on which Python."""

import os
import re
import shutil

import pandas as pd
import pytest
from projects import SCORES
from slurm_node import one_node_slurm
from support import clustered_interactions, need
from warm.warm_client import COLD_JOBS

SLOW_SPLIT = "import sys, time\ntime.sleep(2 * ('large.csv' in sys.argv[1]))\n"


def test_the_longest_fit_starts_first(new_project):
    project = new_project
    clustered_interactions(users=2000).to_csv(project.folder / "large.csv", index=False)
    project.configure(
        datasets=["tiny", "large"], dataset_catalogue={"large": {"path": "large.csv"}}
    )
    project.append("src/itemfair/_datasets/prepare.py", SLOW_SPLIT)
    runs = [f"results/t/{dataset}/runs/Pop.parquet" for dataset in ("tiny", "large")]
    output = project.run(*runs, "--printshellcmds", "--set-threads", "solve=2")
    assert re.findall(r"wildcards: dataset=(\w+), model", output) == ["large", "tiny"]


@pytest.mark.parametrize(("flags", "own"), [([], "True"), (["--sdm", "conda"], "False")])
def test_under_conda_a_job_is_left_to_that_environments_python(
    new_project, flags, own, monkeypatch
):
    project = new_project
    project.append("Snakefile", "\nsys.exit(f\"own {os.environ['PATH'] != '/usr/bin:/bin'}\")\n")
    monkeypatch.setenv("PATH", "/usr/bin:/bin")
    output = project.run(*flags, succeeds=False)
    assert f"own {own}" in output


@pytest.mark.long
def test_slurm_gives_the_scores_of_a_local_run(project, tmp_path, monkeypatch):
    need(
        os.environ.get("ITEMFAIR_TEST_SLURM"), "set ITEMFAIR_TEST_SLURM=1, as root, to start Slurm"
    )
    models = ["SLIM", "BPR"]
    local = project.table("scores").query("model in @models").reset_index(drop=True)
    shutil.rmtree(project.folder / "results")
    # With a model that fails and a dataset that is missing, so that all three passes run.
    project.configure(
        models=[*models, "bad"],
        datasets=["tiny", "absent"],
        dataset_catalogue={"absent": {"path": "absent.csv"}},
        model_catalogue={"bad": {"algorithm": "BPR", "defaults": {"learning_rate": 1e30}}},
    )
    flags = ["--workflow-profile", "workflow/profiles/slurm", "--retries", "0"]
    flags += ["--slurm-status-command", "squeue", "--slurm-no-account"]
    flags += [
        "--slurm-init-seconds-before-status-checks",
        "1",
        "--seconds-between-status-checks",
        "1",
    ]
    monkeypatch.setenv(COLD_JOBS, "train/BPR")  # so that it sets its own number of threads
    with one_node_slurm(tmp_path / "slurm") as submitted:
        output = project.run(SCORES, *flags, cores=None, succeeds=False)
        jobs = submitted()
    pd.testing.assert_frame_equal(project.table("scores"), local, check_exact=True)
    assert not any("obtain" in job or "rule_scores" in job for job in jobs)
    assert (
        sum("rule_train" in job or "rule_solve" in job for job in jobs) == 3
        and "The loss became NaN" in output
    )
    assert not any("rule_score_" in job or "rule_extremes" in job for job in jobs), jobs
    assert any("rule_scoring" in job for job in jobs), jobs
    assert "with 1 threads" in (project.folder / "results/t/logs/tiny/train/BPR.log").read_text()
