"""Popularity bias and item groups in a tiny study, beside the public functions."""

import pandas as pd
from support import quietly

import itemfair

TARGETS = ("popularity_bias", "item_groups")


def test_the_tables_are_the_functions_and_new_groups_rerun_only_their_own_jobs(new_project):
    project, groups = new_project, new_project.folder / "groups.csv"
    items = pd.read_csv(project.folder / "tiny.csv", dtype=str).iloc[:, 1].unique()[:-3]
    names = [["007", "010|007", "=2"][place % 3] for place in range(len(items))]
    pd.DataFrame({"item": items, "genres": names}).to_csv(groups, index=False)
    entry = {"tiny": {"groups": {"path": "groups.csv", "group_separator": "|"}}}
    project.configure(models=["Pop"], popularity=True, tail=0.5, dataset_catalogue=entry)
    project.run(*TARGETS, cores=1)
    folder = project.folder / "results/t/tiny"
    run, test = folder / "runs/Pop.parquet", folder / "split/test.parquet"
    given = {"items": folder / "split/items.parquet"}

    def assert_same(name, expected):
        tables = (
            x[expected.columns].reset_index(drop=True) for x in (project.table(name), expected)
        )
        pd.testing.assert_frame_equal(*tables, check_dtype=False, atol=1e-12, rtol=0)

    seen = folder / "split/train.parquet"
    bias = quietly(itemfair.score, run, seen=seen, popularity=True, tail=0.5, **given)
    assert_same("popularity_bias", bias[["measure", "value"]][15:])
    shares = quietly(itemfair.per_group, run, test, groups=groups, group_separator="|", **given)
    assert_same("item_groups", shares.drop(columns="run"))

    groups.write_text(groups.read_text().replace("=2", "jazz"))
    assert project.planned(*TARGETS) == {"item_groups_on tiny", "item_groups"}
