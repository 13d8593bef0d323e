"""A dataset that cannot be had, or a model that fails, costs only its own results."""

import re
import shutil

import pytest
import stand_ins
from projects import SCORES, jobs_in, work
from support import catalogue, need, study

BAD = {"bad": {"algorithm": "BPR", "per_dataset": {"tiny": {"learning_rate": 1e30}}}}


def repeat_figures(project, drawn, others):
    """Drawing is slow, so the other datasets take the first one's figures to fill their pages."""
    for path in list(project.folder.glob(f"reports/t/figures/*_{drawn}.pdf")):
        for name in others:
            shutil.copy(path, path.with_name(path.name.replace(drawn, name)))
    project.run("figures", "--touch")


@pytest.mark.long
def test_the_papers_six_datasets_as_their_files_turn_up(new_project, finished):
    need(shutil.which("pdflatex"), "pdflatex is not installed")
    project, six = new_project, study().datasets
    entries = {
        name: stand_ins.write(name, project.folder / "later", (70 + n, 60, 900), (60 + n, 50, 800))
        for n, name in enumerate(six)
    }
    project.configure(
        datasets=six, models=["Pop", "ItemKNN"], dataset_catalogue=entries, permutations=9
    )
    project.remember_figures_of(finished)
    late = six[2:]
    for name in six[:2]:
        shutil.move(project.folder / "later" / name, project.folder / "data/raw" / name)

    tex = "reports/t/report.tex"
    output = project.run(tex, "figures", "--printshellcmds", succeeds=False)
    before, _, rest = output.partition("rule solve")
    last_words = rest.rpartition("The report is")[2]
    opening = (project.folder / tex).read_text().partition(r"\tableofc")[0]
    for name in late:
        address = catalogue("datasets")[name]["url"]
        place = f"data/raw/{name}/{address.rpartition('/')[2]}"
        assert all(address in text and place in text for text in (before, last_words))
        assert name in opening.partition("incomplete")[2]
    assert last_words.startswith(f" {tex},")
    assert list(project.table("scores")["dataset"].unique()) == six[:2]
    assert "Against the paper on ml-1m" in output and "Traceback" not in output
    count = "scores on lastfm and ml-1m match the paper to six decimals."
    assert 0 < output.index(count) < output.index("lastfm, k = 10")
    assert opening.index(count) < opening.index("This report repeats")

    output = project.run(tex, "--printshellcmds", succeeds=False)
    assert jobs_in(output) == set() and late[0] in output.rpartition("The report is")[2]

    jobs = project.ran(tex, "--config", "mirror=later")
    assert {job.split()[1] for job in work(jobs)} == set(late)
    assert list(project.table("reproduction")["dataset"].unique()) == six
    whole = " ".join((project.folder / tex).read_text().split())
    assert "incomplete" not in whole and f"and {six[-1]} match the paper to six decimals" in whole
    repeat_figures(project, six[0], late)
    assert project.ran("--config", "mirror=later") == {"pdf"}
    assert "Overfull" not in (project.folder / "results/t/logs/pdf.log").read_text()


def test_a_failed_model_or_split_costs_only_its_own_results(new_project):
    project = new_project
    (project.folder / "empty.csv").write_text("user,item\na,b\n")
    project.configure(
        datasets=["tiny", "other", "empty"],
        models=["Pop", "bad"],
        dataset_catalogue={"other": {"path": "tiny.csv"}, "empty": {"path": "empty.csv"}},
        model_catalogue=BAD,
    )
    output = project.run(SCORES, "--forceall", "--printshellcmds", succeeds=False)
    scored = project.table("scores")[["dataset", "model"]].drop_duplicates().to_numpy().tolist()
    assert scored == [["tiny", "Pop"], ["other", "Pop"], ["other", "bad"]]
    last_words = output.rpartition("Missing: ")[2]
    assert last_words.startswith("the dataset empty and bad on tiny.")
    assert "The loss became NaN" in last_words and "too few to split" in last_words
    assert len(re.findall(r"rule train:\n +input", output)) == 2  # the second pass forces nothing

    output = project.run("results/t/tiny/runs/bad.parquet", succeeds=False)
    assert "The loss became NaN" in output and "Traceback" not in output
    assert not (project.folder / "results/t/tiny/runs/bad.parquet").exists()


def test_a_killed_job_is_missing_too_also_from_another_folder(new_project):
    project = new_project
    project.append(
        "src/itemfair/_models/recommenders/slim.py", "import os\nos.kill(os.getpid(), 9)\n"
    )
    project.configure(models=["Pop", "SLIM"], dataset_catalogue={"tiny": {"path": "../tiny.csv"}})
    output = project.run(SCORES, "--directory", "elsewhere", succeeds=False)
    assert "SLIM on tiny: The job ended without a message" in output
    assert ",Pop," in (project.folder / "elsewhere" / SCORES).read_text()


def test_without_any_dataset_all_are_named_and_nothing_runs(new_project):
    project = new_project
    project.configure(datasets=["lastfm", "ml-1m"])
    output = project.run("--printshellcmds", succeeds=False)
    assert "hetrec2011-lastfm-2k.zip" in output
    assert "ml-1m.zip" in output and jobs_in(output) == set()
