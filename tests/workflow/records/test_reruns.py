"""Which jobs each change reruns."""

import ast
import os
import re
import shutil
import time

import pytest
from projects import MODELS, ON_RUNS, work

REPORT = {"document"} | ({"pdf"} if shutil.which("pdflatex") else set())
DRAW_EXTREMES = "draw_extremes_on_tiny"
MEASURE_EDIT = ("_measures/exposure.py", "np.log2(", "np.log(")


def scoring(*models):
    return {f"score tiny {model}" for model in models}


RESCORING = scoring(*MODELS) | ON_RUNS | {"windows_on tiny", "limits_on tiny"}


EDITS = {
    "_measures/relevance.py": RESCORING | {"extremes_on tiny", "frontier_on tiny"},
    "_models/recommenders/ngcf/model.py": {"train tiny NGCF"} | scoring("NGCF") | ON_RUNS,
    "_models/recommenders/slim.py": {"solve tiny SLIM"} | scoring("SLIM") | ON_RUNS,
    "_analyses/windows/compute.py": {"windows_on tiny"},
}


def test_touched_files_and_other_cores_or_places_rerun_nothing(project):
    assert project.planned() == set()
    paths = sorted(project.folder.rglob("*"), key=lambda path: -path.stat().st_mtime)
    for later, path in enumerate(path for path in paths if ".snakemake" not in path.parts):
        os.utime(path, (time.time() - 5 + later / 1000,) * 2)  # inputs now follow their outputs
    assert project.planned("--config", "mirror=elsewhere", "device=cpu", cores=1) == set()


def test_comments_docstrings_layout_and_costs_rerun_nothing(project):
    for path in project.folder.glob("src/**/*.py"):
        code = re.sub(r'^( *""")(?=[A-Z])', r"\1Reworded. ", path.read_text(), flags=re.M)
        if path.name != "registry.py":  # which only calls the models' estimates
            code = re.sub(r"(def cost\(.*?:\n)", r"\1    pass\n", code, flags=re.S)
        path.write_text(ast.unparse(ast.parse(code)) + "\n# edited\n")
    project.append("workflow/rules/models.smk", "# edited\n")
    assert project.planned() == set()


@pytest.mark.parametrize("path", EDITS)
def test_an_edit_reruns_only_what_depends_on_it(project, path):
    project.append(f"src/itemfair/{path}", "print('edited')\n")
    assert work(project.planned()) == EDITS[path]


def test_editing_a_caption_or_a_plot_recomputes_nothing(project):
    project.append("src/itemfair/_analyses/windows/windows.rst", "More.\n")
    assert project.planned() == REPORT
    project.append("src/itemfair/_analyses/windows/show.py", "EDITED = True\n")
    assert project.planned() == REPORT | {"draw_windows_on_tiny"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"gamma": 0.5}, RESCORING - {"exposure_on tiny", "dpfr_on tiny"}),
        ({"beta": 0.5}, RESCORING - {"exposure_on tiny", "dpfr_on tiny", "ranges_on tiny"}),
        ({"permutations": 9}, {"significance_on tiny"}),
        ({"k": [10, 5]}, scoring(*MODELS)),
        (
            {"model_catalogue": {"NeuMF": {"defaults": {"dropout_prob": 0.3}}}},
            {"train tiny NeuMF"} | scoring("NeuMF") | ON_RUNS,
        ),
        ({"models": [*MODELS, "EASE"]}, {"train tiny EASE"} | scoring("EASE") | ON_RUNS),
        ({"models": MODELS[1:]}, ON_RUNS),
    ],
    ids=[
        "gamma",
        "beta",
        "permutations",
        "further k",
        "hyperparameter",
        "model added",
        "model removed",
    ],
)
def test_a_config_change_reruns_only_what_depends_on_it(project, changes, expected):
    project.configure(**changes)
    assert work(project.planned()) == expected


def test_a_new_dataset_or_a_changed_raw_file_runs_that_dataset(project):
    project.configure(datasets=["tiny", "other"], dataset_catalogue={"other": {"path": "tiny.csv"}})
    added = work(project.planned())
    assert {job.split()[1] for job in added} == {"other"} and "train other BPR" in added
    project.configure(datasets=["tiny"])
    project.append("tiny.csv", "u1,001,5,1\n")
    assert work(project.planned()) == {job.replace("other", "tiny") for job in added}


def test_a_table_or_a_figure_needs_only_what_it_shows(project):
    project.configure(datasets=["tiny", "other"], dataset_catalogue={"other": {"path": "tiny.csv"}})

    def needs(name):
        return {job.split()[0] for job in project.planned(f"reports/t/{name}", "--forceall")}

    data = {"obtain", "split"}
    assert needs("tables/limitations.tex") == {"latex_table"}
    assert needs("tables/datasets.tex") == data | {"latex_table"}
    assert needs("figures/mostfair_lower_tiny.pdf") == data | {"extremes_on", DRAW_EXTREMES}
    scores = project.planned("reports/t/tables/scores_tiny.tex", "--forceall")
    rules = data | {"train", "solve", "score", "significance_on", "latex_table"}
    assert {job.split()[0] for job in scores} == rules
    assert not any("other" in job for job in scores)


def test_only_a_figure_whose_data_changed_is_drawn_again(project):
    figures = [f"reports/t/figures/{name}_tiny.pdf" for name in ("exposure", "windows")]

    def drawn_by(*arguments):
        before = {x: x.stat().st_mtime_ns for x in project.folder.glob("results/t/.memo/*/*/*")}
        project.run(*figures, *arguments)
        after = {x: x.stat().st_mtime_ns for x in project.folder.glob("results/t/.memo/*/*/*")}
        assert len(after) == len(before)
        return {path.parent.name for path, _ in after.items() - before.items()}

    project.configure(gamma=0.5)
    assert drawn_by() == {"draw_windows"}
    assert drawn_by("--force") == {"draw_windows", "draw_exposure"}


@pytest.mark.long
def test_after_every_kind_of_change_the_results_are_those_of_a_fresh_run(
    trained_project, project_at, tmp_path
):
    """The widest changes come first, so that none mends what an earlier one left stale."""
    project, source = trained_project, "src/itemfair"
    project.configure(models=["Pop", "BPR"], frontier=False, permutations=19)
    targets = ["summarise", "reports/t/report.tex", "draw_exposure"]

    def edit(name, old, new):
        code = (project.folder / source / name).read_text()
        assert old in code, name
        (project.folder / source / name).write_text(code.replace(old, new))

    def own_run(skipped):
        run = project.stored("runs/BPR").query("rank > @skipped").drop(columns="rank")
        run.to_csv(project.folder / "own.csv", index=False)
        project.configure(external_runs={"Own": {"tiny": "own.csv"}})

    def search(*sizes):
        grid = {"embedding_size": list(sizes), "learning_rate": [0.01]}
        project.configure(hyperparameters="search", model_catalogue={"BPR": {"grid": grid}})

    changes = [
        lambda: (search(4), own_run(1)),
        lambda: project.append("tiny.csv", "u1,000,5,1\n"),
        lambda: (edit(*MEASURE_EDIT), project.configure(k=[5, 7], gamma=0.5)),
        lambda: (search(4, 8), project.configure(seeds=[2020, 1])),
        lambda: edit("_models/recommenders/pop.py", "np.tile(counts,", "np.tile(-counts,"),
        lambda: (own_run(2), edit("_analyses/exposure/picture.py", "Even exposure", "Even")),
    ]
    for change in changes:
        change()
        project.run(*targets)

    fresh = project_at(tmp_path / "fresh").create(project.folder)
    for name in ("tiny.csv", "own.csv", "test.yaml"):
        shutil.copy(project.folder / name, fresh.folder)
    fresh.run(*targets)
    patterns = ("results/t/*.csv", "reports/t/tables/*", "reports/t/figures/*")
    made = [path for pattern in patterns for path in fresh.folder.glob(pattern)]
    assert {"scores_at7_tiny.tex", "exposure_tiny.pdf", "claims.csv"} <= {x.name for x in made}
    for path in made:
        rerun = project.folder / path.relative_to(fresh.folder)
        assert rerun.read_bytes() == path.read_bytes(), path.name
