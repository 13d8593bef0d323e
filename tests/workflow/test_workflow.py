"""The whole DAG on generated data: its outputs, and which jobs each change reruns."""

import ast
import json
import os
import re
import shutil
import time

import pandas as pd
import pytest
from slurm_node import one_node_slurm
from support import ROOT, Project, close, compile_latex, jobs_in, need, scores

from itemfair._analyses import registry
from itemfair._files.writing.atomic import sha256
from itemfair._workflow.plan.study import file_name

MODELS = ["Pop", "ItemKNN", "SLIM", "BPR", "NGCF", "NeuMF", "MultiVAE"]
REPORT = {"document"} | ({"pdf"} if shutil.which("pdflatex") else set())
SCORES = "results/t/scores.csv"
COLUMNS = {
    "datasets": "dataset,stage,users,items,interactions,sparsity",
    "scores": "dataset,model,k,measure,value",
    "correlations": "dataset,measure_a,measure_b,tau,p,p_bh,p_holm,p_bonferroni",
    "extremes": "dataset,recommender,setting,k,measure,value",
    "windows": "dataset,model,first_rank,last_rank,measure,value",
    "insertion": "direction,users,fraction,measure,value",
    "reproduction": "dataset,model,measure,published,value,difference",
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("workflow") / "a project's folder")
    project.output = project.run()
    return project


@pytest.fixture
def project(finished, tmp_path):
    return Project(tmp_path / "copy", finished.folder)


def work(jobs):
    """Without the summaries, which span the datasets."""
    return {job for job in jobs if " " in job}


def test_the_result_tables(finished):
    for name, header in COLUMNS.items():
        assert (finished.folder / f"results/t/{name}.csv").read_text().partition("\n")[0] == header
    sizes = [
        len(finished.table(name)) for name in ("scores", "extremes", "windows", "reproduction")
    ]
    assert sizes == [7 * 21, 2 * 2 * 7 * 12, 5 * 21, 0]


@pytest.mark.parametrize("model", MODELS)
def test_a_run_is_deep_unseen_and_scored_as_the_library_scores_it(finished, model):
    run, test = finished.stored(f"runs/{model}"), finished.stored("split/test")
    seen = pd.concat([finished.stored("split/train"), finished.stored("split/valid")])
    assert list(run) == ["user", "item", "rank", "score"] and list(test) == ["user", "item"]
    assert run.groupby("user")["rank"].agg(["min", "max"]).min().tolist() == [1, 25]
    assert run.merge(seen).empty and run["item"].str.startswith("0").all()
    found = finished.table("scores").query(f"model == '{model}'").set_index("measure")["value"]
    assert found.to_dict() == close(scores(run, test, items=pd.concat([seen, test])))


def test_the_report_compiles_and_its_tables_fit_another_document(finished, tmp_path):
    need(shutil.which("pdflatex"), "pdflatex is not installed")
    assert (finished.folder / "reports/t/report.pdf").read_bytes().startswith(b"%PDF")
    log = (finished.folder / "results/t/logs/pdf.log").read_text()
    assert "undefined" not in log and "Overfull" not in log
    best = finished.table("scores").query("measure == 'NDCG'")["value"].max()
    assert f"({best:.4f})" in (finished.folder / "reports/t/report.tex").read_text()
    tables = shutil.copytree(finished.folder / "reports/t/tables", tmp_path / "tables")
    compile_latex(tmp_path, "\n\n".join(rf"\input{{tables/{t.name}}}" for t in tables.iterdir()))
    assert not any(
        b"/Subtype /Image" in f.read_bytes() for f in finished.folder.glob("reports/t/figures/*")
    )


def test_the_html_report_has_captions(project):
    project.run("--report", "report.html")
    assert "asterisk marks" in " ".join((project.folder / "report.html").read_text().split())


def test_provenance(finished):
    record = json.loads((finished.folder / "results/t/provenance.json").read_text())
    assert record["datasets"]["tiny"]["sha256"] == sha256(finished.folder / "tiny.csv")
    assert record["config"]["training"] == {
        "batch_size": 256,
        "max_epochs": 4,
        "patience": 10,
        "trace": False,
    }
    assert record["packages"]["recbole"] == "1.2.0" and "commit" in record


def test_touched_files_and_other_cores_or_places_rerun_nothing(project):
    assert project.planned() == set()
    paths = sorted(project.folder.rglob("*"), key=lambda path: -path.stat().st_mtime)
    for later, path in enumerate(path for path in paths if ".snakemake" not in path.parts):
        os.utime(path, (time.time() - 5 + later / 1000,) * 2)  # inputs now follow their outputs
    assert project.planned("--config", "mirror=elsewhere", "device=cpu", cores=1) == set()


def scoring(*models):
    return {f"score tiny {model}" for model in models}


ON_RUNS = {f"{name}_on tiny" for name in ("significance", "ties", "ranges", "exposure", "dpfr")}
RESCORING = scoring(*MODELS) | ON_RUNS | {"windows_on tiny", "limits_on tiny"}


def test_the_last_words_are_the_scores_and_the_report(finished):
    best = finished.table("scores").query("measure == 'NDCG' and model == 'BPR'")["value"].item()
    assert re.search(rf"^BPR +{best:.4f} ", finished.output, re.M)
    assert "rule " not in finished.output and len(finished.output.splitlines()) < 50
    assert "The report is reports/t/report." in finished.output.splitlines()[-1]
    tex = (finished.folder / "reports/t/report.tex").read_text()
    assert "timestamp" in tex and "incomplete" not in tex


def test_comments_docstrings_layout_and_costs_rerun_nothing(project):
    for path in project.folder.glob("src/**/*.py"):
        code = re.sub(r'^( *""")(?=[A-Z])', r"\1Reworded. ", path.read_text(), flags=re.M)
        code = re.sub(r"(def cost\(.*?:\n)", r"\1    pass\n", code, flags=re.S)
        path.write_text(ast.unparse(ast.parse(code)) + "\n# edited\n")
    project.append("workflow/rules/models.smk", "# edited\n")
    assert project.planned() == set()


EDITS = {
    "_measures/relevance.py": RESCORING | {"extremes_on tiny", "frontier_on tiny"},
    "_models/recommenders/ngcf/model.py": {"train tiny NGCF"} | scoring("NGCF") | ON_RUNS,
    "_models/recommenders/slim.py": {"solve tiny SLIM"} | scoring("SLIM") | ON_RUNS,
    "_analyses/windows/compute.py": {"windows_on tiny"},
}


@pytest.mark.parametrize("path", EDITS)
def test_an_edit_reruns_only_what_depends_on_it(project, path):
    project.append(f"src/itemfair/{path}", "EDITED = True\n")
    assert work(project.planned()) == EDITS[path]


def test_editing_a_caption_or_a_plot_recomputes_nothing(project):
    project.append("src/itemfair/_analyses/windows/windows.rst", "More.\n")
    assert project.planned() == REPORT
    project.append("src/itemfair/_analyses/windows/show.py", "EDITED = True\n")
    assert project.planned() == REPORT | {"draw_windows"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"gamma": 0.5}, RESCORING),
        (
            {"model_catalogue": {"NeuMF": {"defaults": {"dropout_prob": 0.3}}}},
            {"train tiny NeuMF"} | scoring("NeuMF") | ON_RUNS,
        ),
        ({"models": [*MODELS, "EASE"]}, {"train tiny EASE"} | scoring("EASE") | ON_RUNS),
        ({"models": MODELS[1:]}, ON_RUNS),
    ],
    ids=["gamma", "hyperparameter", "model added", "model removed"],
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


def test_each_stage_can_be_asked_for_by_name(project):
    planned = project.planned("correlation", "windows", "--forceall")
    assert {"correlation", "windows", "windows_on tiny", "train tiny BPR"} <= planned
    assert not {"claims", "document", "extremes_on tiny"} & planned
    rules = project.run("--list-target-rules").split()
    assert set(registry.ANALYSES) <= set(rules)


def test_the_analysis_that_the_docs_add(project):
    page = (ROOT / "docs/architecture.md").read_text()
    files = re.findall(r"^`(\S+)`[^\n]*:\n\n```\w*\n(.*?)^```", page, re.M | re.S)
    assert len(files) == 5
    for name, content in files:
        (project.folder / name).parent.mkdir(exist_ok=True)
        path = project.folder / name
        if name.endswith("registry.py"):
            path.write_text(path.read_text().replace("ANALYSES =", f"{content}ANALYSES ="))
        else:
            project.append(name, "\n\n" + content if path.exists() else content)
    assert work(project.ran()) == {"popularity_on tiny"}
    counts = project.stored("split/train")["item"].value_counts()
    top = project.stored("runs/BPR").query("rank <= 10")["item"].map(counts).fillna(0)
    table = project.table("popularity").set_index("model")["mean_count"]
    assert table["BPR"] == close(top.mean()) and table.idxmax() == "Pop"
    tex = (project.folder / "reports/t/report.tex").read_text()
    assert "Extension: popularity" in tex and "tables/popularity_tiny.tex" in tex
    assert (
        f"{table['BPR']:.1f}"
        in (project.folder / "reports/t/tables/popularity_tiny.tex").read_text()
    )


def test_seeds_traces_and_external_runs_reach_every_table_and_the_report(project):
    odd, formula = "my_model&50% $(touch x)", "=SUM(A1)"
    project.stored("runs/BPR").sample(frac=1, random_state=0).to_csv(project.folder / "a b.csv")
    project.stored("split/train").set_axis(["who", "what"], axis=1).to_csv(
        project.folder / "seen.csv"
    )
    named = {"path": "seen.csv", "user_column": "who", "item_column": "what"}
    external = {odd: {"tiny": "a b.csv"}, formula: {"tiny": named}}
    project.configure(models=["Pop", "BPR"], seeds=[2020, 1], external_runs=external)
    project.configure(training={"trace": True})
    untraced = project.stored("runs/BPR")
    output = project.run("--printshellcmds")
    new = {
        f"{rule} tiny {file_name(name)}" for rule in ("external_run", "score") for name in external
    }
    new |= {"train tiny BPR", "score tiny BPR", "retrain tiny 1 BPR", "score_seed tiny 1 BPR"}
    assert work(jobs_in(output)) == new | ON_RUNS | {"trace_on tiny", "windows_on tiny"}
    assert output.count("already seen") == 1 and not (project.folder / "x").exists()

    table = project.table("scores").pivot(index="measure", columns="model", values="value")
    assert table[odd].equals(table["BPR"]) and table[formula]["NDCG"] == 0
    assert ",'=SUM(A1)," in (project.folder / SCORES).read_text()
    assert {odd, formula} <= set(project.table("comparisons")["run_b"]) & set(
        project.table("ties")["model"]
    )
    spread = project.table("seed_spread").query("measure == 'NDCG'").set_index("model")["std"]
    assert spread["BPR"] > 0 == spread["Pop"]
    tex = (project.folder / "reports/t/report.tex").read_text()
    assert r"my\_model\&50\%" in tex and "stability_tiny" in tex

    pd.testing.assert_frame_equal(project.stored("runs/BPR"), untraced, check_exact=True)
    trace, training = project.table("trace"), project.table("training").query("model == 'BPR'")
    assert trace.groupby("seed", sort=False)["epoch"].nunique().tolist() == [4, 4]
    kept = trace[trace["kept"]].merge(project.table("seed_scores"), on=["model", "seed", "measure"])
    assert len(kept) == 2 * 15 and list(kept["value_x"]) == close(list(kept["value_y"]))
    assert list(kept["valid_ndcg"].unique()) == list(training["valid_ndcg"])
    assert "figures/trace_tiny.pdf" in tex


def test_one_model_without_latex_from_another_folder(project, tmp_path):
    tools = tmp_path / "bin"
    tools.mkdir()
    for tool in ("bash", "which"):
        (tools / tool).symlink_to(shutil.which(tool))
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    shutil.copy(project.folder / "tiny.csv", elsewhere)
    project.configure(models=["Pop"])
    flags = ["--snakefile", str(project.folder / "Snakefile"), "--directory", str(elsewhere)]
    output = project.run(*flags, env=os.environ | {"PATH": str(tools)})
    assert "install TeX Live" in output and not (elsewhere / "reports/t/report.pdf").exists()
    tex = (elsewhere / "reports/t/report.tex").read_text()
    assert "left out: it takes BPR" in tex and "left out: it takes two models" in tex


def test_a_first_run_that_compiles_the_kernels_equals_a_later_one(project, tmp_path):
    target, runs = "results/t/tiny/runs/NGCF.parquet", []
    for _ in range(2):
        project.run(target, "--force", env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "new")})
        runs.append(project.stored("runs/NGCF"))
    pd.testing.assert_frame_equal(*runs, check_exact=True)


def test_slurm_gives_the_scores_of_a_local_run(project, tmp_path):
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
    with one_node_slurm(tmp_path / "slurm") as submitted:
        output = project.run(SCORES, *flags, succeeds=False)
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
