"""With a dataset missing, every way to call Snakemake still serves the others."""

import json
import subprocess
import sys

import pytest
from projects import POP, SCORES, jobs_in

from itemfair._workflow.records.missing import Missing, MissingRecord

REMINDER = "Missing from the results so far: the dataset absent."
API_CALL = f"""
from pathlib import Path
from snakemake.api import SnakemakeApi
from snakemake.exceptions import WorkflowError
from snakemake.settings.types import ConfigSettings, DAGSettings, ResourceSettings

with SnakemakeApi() as api:
    config = ConfigSettings(configfiles=[Path("test.yaml")])
    workflow = api.workflow(ResourceSettings(cores=2), config)
    try:
        workflow.dag(DAGSettings(targets={{"{SCORES}"}})).execute_workflow()
    except WorkflowError as error:
        print("Caught:", error)
"""


@pytest.fixture
def lacking(new_project):
    entries = {"absent": {"path": "absent.csv"}}
    new_project.configure(datasets=["tiny", "absent"], dataset_catalogue=entries)
    new_project.configure(models=["Pop"])
    return new_project


def test_until_named_files_and_the_python_api_go_on_with_the_others(lacking):
    output = lacking.run("--until", "split", succeeds=False)
    assert len(lacking.stored("split/test")) and "Missing: the dataset absent." in output
    assert not (lacking.folder / POP).exists()

    output = lacking.run(POP, POP.replace("tiny", "absent"), succeeds=False)
    assert (lacking.folder / POP).exists() and "Failed" not in output

    command = [sys.executable, "-c", API_CALL]
    options = {"cwd": lacking.folder, "env": lacking.variables()}
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert "Caught: The study is incomplete. Missing: the dataset absent." in done.stdout
    assert set(lacking.table("scores")["dataset"]) == {"tiny"}


def test_later_commands_see_what_is_missing_until_it_is_made(lacking):
    record = lacking.folder / "results/t/missing.json"
    lacking.run("draw_exposure", succeeds=False)
    assert [entry["missing"]["dataset"] for entry in json.loads(record.read_text())] == ["absent"]

    output = lacking.run("draw_exposure", "--report", "report.html")
    assert REMINDER in output and "Missing metadata" not in output
    assert "exposure_tiny.pdf" in (lacking.folder / "report.html").read_text()

    # Version 0.2 recorded it only there.
    (entry,) = json.loads(record.read_text())
    lacking.append("results/t/provenance.json", json.dumps({"missing": [entry["missing"]]}))
    record.unlink()
    output = lacking.run("--dry-run")
    assert REMINDER in output and "split absent" in jobs_in(output)

    lacking.run("--until", "obtain", succeeds=False)
    assert record.exists()
    lacking.append("absent.csv", (lacking.folder / "tiny.csv").read_text())
    lacking.run("--until", "split")
    assert not record.exists()


def test_a_command_renews_only_its_own_findings(tmp_path):
    record = MissingRecord(tmp_path)
    dataset, model = Missing("a", "No file."), Missing("b", "NaN.", "BPR")
    record.add([dataset, model], "first")
    record.add([again := Missing("a", "No answer.")], "second")
    assert (record.found_by("first"), record.found_by("second")) == ([model], [again])
    assert record.read() == [model, again] and record.found_by_this_command() == []
