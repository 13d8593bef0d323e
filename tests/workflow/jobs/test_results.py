"""The runs and the result tables of a study on generated data."""

import json

import pandas as pd
import pytest
from projects import MODELS, ON_RUNS, SCORES, jobs_in, work
from support import close, scores

from itemfair._files.writing.atomic import sha256
from itemfair._workflow.plan.study import file_name

COLUMNS = {
    "datasets": "dataset,stage,users,items,interactions,sparsity",
    "scores": "dataset,model,k,measure,value",
    "correlations": "dataset,measure_a,measure_b,tau,p,p_bh,p_holm,p_bonferroni",
    "extremes": "dataset,recommender,setting,k,measure,value",
    "windows": "dataset,model,first_rank,last_rank,measure,value",
    "insertion": "direction,users,fraction,measure,value",
    "reproduction": "dataset,model,measure,published,value,difference",
}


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


def test_provenance(finished):
    record = json.loads((finished.folder / "results/t/provenance.json").read_text())
    assert record["datasets"]["tiny"]["sha256"] == sha256(finished.folder / "tiny.csv")
    assert record["config"]["training"] == {
        "batch_size": 256,
        "max_epochs": 4,
        "patience": 10,
        "validation_decimals": None,
        "rival_margin": 0.00025,
        "past_near_ties": False,
        "trace": False,
    }
    assert record["packages"]["recbole"] == "1.2.0" and "commit" in record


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


def test_given_splits_and_other_protocols_reach_the_scores(new_project):
    project = new_project
    header, *rows = (project.folder / "tiny.csv").read_text().splitlines()
    (project.folder / "train.csv").write_text("\n".join([header, *rows[40::5], *rows[41::5]]))
    (project.folder / "test.csv").write_text("\n".join([header, *rows[2:-200:5], "u5,new,5,1"]))
    entries = {
        "given": {"train": "train.csv", "test": "test.csv"},
        "timed": {"path": "tiny.csv", "split": "global_time"},
    }
    project.configure(datasets=list(entries), dataset_catalogue=entries, models=["ItemKNN", "BPR"])
    project.run("reports/t/report.tex")
    assert project.table("scores").query("measure == 'NDCG'")["value"].between(0.01, 1).all()
    assert len(project.stored("split/test", "given")) == len(rows[2:-200:5]) + 1
    protocols = project.table("protocols").set_index("dataset")["protocol"]
    assert "valid" in protocols["given"] and "timestamp" in protocols["timed"]
    assert "For given, " in (project.folder / "reports/t/report.tex").read_text()


def test_every_file_and_folder_has_the_mode_that_the_umask_gives(finished, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "folder").mkdir()
    usual = {path.stat().st_mode for path in tmp_path.iterdir()}
    written = [
        path for top in ("results", "reports") for path in (finished.folder / top).rglob("*")
    ]
    assert {".fit", ".parquet", ".csv", ".json", ".tex", ".log"} <= {x.suffix for x in written}
    assert [path for path in written if path.stat().st_mode not in usual] == []


def test_further_cutoffs_get_scores_and_tables_from_one_fit(trained_project):
    project = trained_project
    project.configure(models=["Pop", "BPR"], k=[5, 20], seeds=[2020, 1])
    output = project.run("reports/t/report.tex")
    assert len(list(project.folder.glob("results/.store/*.fit"))) == 3  # one for the new seed
    run, test = project.stored("runs/BPR"), project.stored("split/test")
    for k in (5, 20):
        found = project.table("scores").query("model == 'BPR' and k == @k").set_index("measure")
        expected = scores(run, test, items=project.stored("split/items"), k=k)
        assert found["value"].to_dict() == close(expected)
        name = "scores_tiny" if k == 5 else "scores_at20_tiny"
        assert (
            f"{expected['HR']:.4f}" in (project.folder / f"reports/t/tables/{name}.tex").read_text()
        )
        assert f"tables/{name}.tex" in (project.folder / "reports/t/report.tex").read_text()
        assert f"tiny, k = {k}" in output
    for name in ("comparisons", "seed_scores", "ties", "lorenz", "bounds", "rival_epochs"):
        assert set(project.table(name)["k"]) == {5}, name
    record = json.loads((project.folder / "results/t/provenance.json").read_text())
    assert record["config"]["k"] == [5, 20]
