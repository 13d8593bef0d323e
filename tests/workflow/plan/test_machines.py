"""What a job asks for on one machine, on a cluster, and on a cluster's node. GPUs are mocks."""

import os
import re

import numpy as np
import pytest
import yaml

from itemfair._workflow.jobs.logs import JobLog

NGCF = "results/t/amazon-dm/runs/NGCF.parquet"
SLURM = ["--workflow-profile", "workflow/profiles/slurm"]
ON_A_NODE = ["--mode", "remote"]  # as the Slurm executor starts Snakemake there
SHOW_LIMIT = "\nprint('limit', workflow.global_resources.get('local_gpu').value)\n"


@pytest.fixture
def project(new_project, tmp_path, monkeypatch):
    """On a machine with one card."""
    tool = tmp_path / "bin/nvidia-smi"
    tool.parent.mkdir()
    tool.write_text("#!/bin/sh\necho 'GPU 0: A (UUID: GPU-a)'\n")
    tool.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tool.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0")
    new_project.configure(datasets=["amazon-dm"])
    new_project.append("Snakefile", SHOW_LIMIT)
    let_the_card_fail(new_project, None)
    return new_project


def let_the_card_fail(project, cause):
    path = project.folder / "src/itemfair/_models/training/devices.py"
    path.write_text(f"def why_gpu_fails():\n    return {cause!r}\n")


def training(project, *arguments, cores=8):
    """The numbers that NGCF's job asks for, and the output."""
    output = project.run(NGCF, "--dry-run", "--printshellcmds", *arguments, cores=cores)
    job = output.partition("rule train:")[2]
    asked = dict(re.findall(r"(\w+)=(\d+)\b", re.search("resources: .*", job)[0]))
    threads = re.search(r"threads: (\d+)", job)
    asked = {name: int(amount) for name, amount in asked.items()}
    return asked | {"threads": int(threads[1]) if threads else 1}, output


def test_a_limit_on_jobs_does_not_make_a_machine_a_cluster(project):
    asked, output = training(project, "--jobs", "4")
    assert (asked["gpu"], asked["local_gpu"], asked["threads"]) == (1, 1, 4)
    assert "limit 1" in output


def test_no_job_waits_for_a_card_that_torch_cannot_use(project):
    let_the_card_fail(project, "there is no kernel image")
    asked, output = training(project)
    assert (asked["gpu"], asked["local_gpu"]) == (0, 0)
    assert output.count("there is no kernel image") == 1


def test_a_dry_run_for_slurm_shows_what_the_job_gets_on_its_node(project):
    planned, _ = training(project, *SLURM, cores=None)
    on_node, output = training(project, *ON_A_NODE)
    assert planned["threads"] == on_node["threads"] == 8 and planned["gpu"] == 0
    assert (planned["runtime"], planned["mem_mb"]) == (on_node["runtime"], on_node["mem_mb"])
    assert '"hide_gpus": true' in output.partition("rule train:")[2]

    _, output = training(project, *ON_A_NODE, "--set-resources", "train:gres=gpu:1")
    assert '"hide_gpus": false' in output.partition("rule train:")[2]


def test_slurm_jobs_have_memory_for_snakemake_and_cuda(project):
    local, _ = training(project, "--config", "device=cpu")
    on_cpu, _ = training(project, *SLURM, "--config", "device=cpu", cores=None)
    on_gpu, _ = training(project, *SLURM, "--config", "device=cuda", cores=None)
    assert on_cpu["mem_mb"] >= local["mem_mb"] + 285
    assert on_gpu["mem_mb"] >= on_cpu["mem_mb"] + 2000
    assert (on_gpu["gpu"], on_gpu["local_gpu"]) == (1, 0)


def test_a_gpu_that_is_booked_by_hand_brings_memory_for_cuda(project):
    # Each seed's job books its card in another way, so that one plan shows them all.
    project.configure(seeds=[1, 2, 3, 4, 5], models=["NGCF", "Pop"])
    booked = {
        "train": {"gres": "gpu:a100:1"},
        "solve": {"gres": "gpu:1"},
        "retrain": {
            "gpu": "int(wildcards.seed == '2')",
            "slurm_extra": "'--gpus=1' if wildcards.seed == '3' else '--nice'",
            "gres": "'tmpfs:9G' if wildcards.seed != '4' else 'gpu'",
        },
    }
    project.append("workflow/profiles/slurm/config.yaml", yaml.safe_dump({"set-resources": booked}))
    seeds = [NGCF.replace("/runs", f"/seeds/{seed}/runs") for seed in (2, 3, 4, 5)]
    runs = [NGCF, *seeds, NGCF.replace("NGCF", "Pop")]

    def memory(device):
        output = project.run(*runs, "-n", *SLURM, "--config", f"device={device}", cores=None)
        found = dict(re.findall(r"output: ([^,\n]*)(?:.*\n)+?.*\bmem_mb=(\d+)", output))
        return np.array([int(found[run]) for run in runs])

    assert list(memory("auto") - memory("cpu")) == [3000, 3000, 3000, 3000, 0, 0]


def test_a_job_on_a_node_sees_no_card_that_it_has_not_booked(project):
    project.configure(datasets=["tiny"])
    look = "import os\nPath('seen').write_text(os.environ['CUDA_VISIBLE_DEVICES'])\n"
    project.append("src/itemfair/_workflow/jobs/data.py", look)
    project.run("results/t/tiny/source.json", *ON_A_NODE, "--no-hooks")
    assert (project.folder / "seen").read_text() == ""


def named_by(path):
    log = JobLog.at(path)
    if log.rule.startswith("draw_"):
        return f"{log.rule}_on_{log.dataset or 'all'}"
    return "latex_table" if log.rule.startswith("table_") else log.rule


def test_each_log_is_named_after_its_rule(project):
    project.configure(seeds=[1, 2], joint=True, training={"trace": True}, hyperparameters="search")
    project.configure(models=["SLIM", "BPR"], external_runs={"own": {"amazon-dm": "own.csv"}})
    output = project.run("--dry-run")
    jobs = re.findall(r"rule (\w+):\n(?:    .*\n)*?    log: (.*)\n    jobid", output)
    assert len({rule for rule, _ in jobs}) > 40
    assert [rule for rule, log in jobs if named_by(log) != rule] == []
    assert len({log for _, log in jobs}) == len(jobs)
