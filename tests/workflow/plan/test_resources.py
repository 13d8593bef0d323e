"""Threads, memory, time and GPUs. The GPUs are a mock of nvidia-smi."""

import os
import re
from contextlib import ExitStack

import pytest
from support import study

from itemfair._workflow.jobs import gpus
from itemfair._workflow.plan.resources import Needs

WORKING_CARD = "def why_gpu_fails():\n    return None\n"


class Wildcards(dict):
    __getattr__ = dict.get


def test_resources_follow_the_model_the_dataset_and_the_attempt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    needs = Needs(study(device="cuda"), local_cores=lambda: 8, job_resources=lambda *_: {})
    small, large = (Wildcards(dataset=name, model="NGCF") for name in ("amazon-lb", "amazon-dm"))
    memory, runtime = needs.model_memory, needs.model_runtime
    assert memory(small, 1) < memory(large, 1) == memory(large, 2) / 2
    assert runtime(small, 2, 1) < runtime(large, 2, 1) == runtime(large, 2, 3) / 4
    assert needs.model_threads(small) < needs.model_threads(large) == 4
    assert (needs.gpus(small), needs.gpus(Wildcards(model="SLIM"))) == (1, 0)


@pytest.fixture
def two_cards(tmp_path, monkeypatch):
    tool = tmp_path / "bin/nvidia-smi"
    tool.parent.mkdir()
    tool.write_text("#!/bin/sh\necho 'GPU 0: A (UUID: GPU-a)'; echo 'GPU 1: B (UUID: GPU-b)'\n")
    tool.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tool.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0,1")


def test_a_dry_run_asks_for_gpus_and_puts_the_longest_jobs_first(new_project, two_cards):
    project = new_project
    project.configure(datasets=["lastfm", "ml-1m"], models=["Pop", "NGCF"])
    project.append(
        "Snakefile", "\nprint('limit', workflow.global_resources.get('local_gpu').value)\n"
    )
    (project.folder / "src/itemfair/_models/training/devices.py").write_text(WORKING_CARD)

    def plan(*arguments):
        output = project.run("--dry-run", *arguments)
        pattern = r"wildcards: dataset=(\S+), model=(\w+)\n +priority: (\S+)\n.*? gpu=(\d)"
        jobs = sorted(re.findall(pattern, output, re.S), key=lambda job: -float(job[2]))
        return re.search(r"limit (\w+)", output)[1], [f"{d} {m} {gpu}" for d, m, _, gpu in jobs]

    assert plan() == ("2", ["ml-1m NGCF 1", "lastfm NGCF 1", "ml-1m Pop 0", "lastfm Pop 0"])
    assert plan("--resources", "gpu=5")[0] == "None"  # the user's limit is then the only one
    limit, jobs = plan("--config", "device=cpu")
    assert limit == "None" and {job[-1] for job in jobs} == {"0"}


def test_jobs_take_turns_over_the_cards(tmp_path, two_cards, monkeypatch):
    taken = []
    with ExitStack() as running:
        for _ in range(3):
            monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "3,5")
            running.enter_context(gpus.own_card("auto", tmp_path))
            taken.append(os.environ["CUDA_VISIBLE_DEVICES"])
    assert taken == ["3", "5", "3"]
    for visible, count in (("", 0), ("-1", 0), ("1", 1)):
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", visible)
        assert gpus.cards() == count
