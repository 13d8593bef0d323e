"""Losing any name that Snakemake does not promise costs a convenience, and never the run."""

import re

import pytest
from projects import BPR, SCORES
from support import ROOT

ON_EVERY_RUN = [
    "dag",
    "dag_settings",
    "deployment_settings",
    "executor_plugin",
    "output_settings",
    "register_resource",
    "resource_settings",
    "workflow_settings",
]
FOR_A_FURTHER_PASS = [
    "config_settings",
    "execution_settings",
    "executor_settings",
    "group_settings",
    "main_snakefile",
    "remote_execution_settings",
    "scheduling_settings",
    "storage_provider_settings",
    "storage_settings",
]
FOR_A_MISSING_DATASET = "scheduler"
FOR_A_GPU_BOOKED_BY_HAND = "get_rule"
DOCUMENTED = ["cores"]
# Snakemake needs them itself, so only the session's view of `workflow` loses them.
WITHOUT = """
class Without:
    def __getattr__(self, name):
        with open("asked.txt", "a") as asked:
            print(name, file=asked)
        if name in Path("removed.txt").read_text().split():
            raise AttributeError(name)
        return getattr(workflow, name)


session = Session(study, Without())
"""
MOVED = """
LOGGER, LOCKS = logging.getLogger("moved"), Path("moved")
"""


def remove(project, *names):
    (project.folder / "removed.txt").write_text(" ".join(names))


def move_the_logger_and_the_locks(project):
    project.append("src/itemfair/_workflow/session/undocumented.py", MOVED)


@pytest.fixture(scope="session")
def scored(shared):
    """A study that ran to its scores without any of them."""

    def run_without_all(project):
        project.create().configure(models=["Pop"], device="cuda")
        rules = project.folder / "workflow/rules/common.smk"
        before, after = rules.read_text().split("session = Session(study, workflow)\n")
        rules.write_text(before + WITHOUT + after)
        remove(project, *ON_EVERY_RUN, *FOR_A_FURTHER_PASS)
        project.run(SCORES)

    return shared("without undocumented names", run_without_all)


@pytest.fixture
def project(scored, tmp_path):
    project = scored.copy(tmp_path / "copy")
    (project.folder / SCORES).unlink()
    return project


@pytest.mark.parametrize("names", [*ON_EVERY_RUN, " ".join(FOR_A_FURTHER_PASS), "logger"])
def test_the_study_finishes_without(project, scored, names):
    remove(project, names)
    if names == "logger":
        move_the_logger_and_the_locks(project)
    assert "Traceback" not in project.run(SCORES)
    assert project.table("scores").equals(scored.table("scores"))


def add_a_missing_dataset(project):
    project.configure(datasets=["tiny", "absent"], dataset_catalogue={"absent": {"path": "x.csv"}})


def test_without_the_plan_a_missing_dataset_is_found_by_its_failure(project):
    add_a_missing_dataset(project)
    remove(project, "dag")
    assert "Missing: the dataset absent." in project.run(SCORES, succeeds=False)
    assert set(project.table("scores")["dataset"]) == {"tiny"}
    asked = set((project.folder / "asked.txt").read_text().split())
    assert asked == {*ON_EVERY_RUN, *FOR_A_FURTHER_PASS, *DOCUMENTED}


def test_a_first_pass_that_cannot_be_stopped_runs_as_far_as_it_can(project):
    add_a_missing_dataset(project)
    remove(project, FOR_A_MISSING_DATASET)
    assert "Missing: the dataset absent." in project.run(SCORES, succeeds=False)
    assert set(project.table("scores")["dataset"]) == {"tiny"}
    assert FOR_A_MISSING_DATASET in (project.folder / "asked.txt").read_text().split()


def test_without_the_rules_a_network_is_still_planned(project):
    project.configure(models=["BPR"], device="auto")
    remove(project, FOR_A_GPU_BOOKED_BY_HAND)
    assert "train tiny BPR" in project.planned(BPR, "--set-resources", "train:gpu=1")
    assert FOR_A_GPU_BOOKED_BY_HAND in (project.folder / "asked.txt").read_text().split()


def test_without_a_further_pass_all_but_the_summaries_is_made(project):
    add_a_missing_dataset(project)
    remove(project, "config_settings")
    (part := project.folder / "results/t/tiny/parts/scores/Pop.json").unlink()
    output = project.run(SCORES, succeeds=False)
    assert "Missing: the dataset absent." in output and "Traceback" not in output
    assert part.exists()


def test_no_other_file_reaches_into_snakemake():
    paths = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.*"), *ROOT.glob("src/**/*.py")]
    reaching = re.compile(r"(?:\b|self\._)workflow\.(?!cores\b|dag\(|rst\b|md\b)\w|inspect\.stack")
    found = [path.name for path in paths if reaching.search(path.read_text())]
    assert found == ["undocumented.py"]
