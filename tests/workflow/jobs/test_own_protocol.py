"""A study under someone else's protocol, from the config file to the report."""

from datetime import date

import pandas as pd


def test_a_cut_at_a_date_without_validation(new_project):
    keys = {"split": "global_time", "cut_at": [date(1995, 1, 1)], "valid": False}
    new_project.configure(
        models=["Pop", "BPR"],
        frontier=False,
        training={"trace": True},
        dataset_catalogue={"tiny": keys | {"drop_cold_users": True, "min_user_interactions": 7}},
        model_catalogue={"BPR": {"defaults": {"weight_decay": 0.01}}},
    )
    new_project.run("reports/t/report.tex", "draw_trace")
    results = new_project.folder / "results/t"
    assert pd.read_parquet(results / "tiny/split/valid.parquet").empty
    bpr = pd.read_csv(results / "training.csv").set_index("model").loc["BPR"]
    assert bpr["best_epoch"] == bpr["epochs"] == 4 and pd.isna(bpr["valid_ndcg"])
    assert pd.read_csv(results / "notes.csv")["note"].str.contains("in plain torch").sum() == 1
    report = " ".join((new_project.folder / "reports/t/report.tex").read_text().split())
    for words in ("users with fewer than 7", "before 1995-01-01", "no validation set"):
        assert words in report
    assert "Adam with a weight decay of 0.01. Training ran for 4 epochs, without early" in report
    assert "over all epochs" in report and r"lack \texttt{weight\_decay}" in report
    absent = ["validation NDCG", "validation items", "Rival", "frontier"]
    assert [words for words in absent if words in report] == []
    table = (new_project.folder / "reports/t/tables/hyperparameters_tiny.tex").read_text()
    assert "nan" not in table and "NDCG" not in table
