"""The joint measures, the frontier and re-ranking in a tiny study, beside the public functions."""

import pandas as pd
from support import quietly

import itemfair

TARGETS = ("joint", "frontier", "draw_frontier")


def test_the_tables_are_the_functions_and_a_change_reruns_only_its_own_jobs(new_project):
    project = new_project
    project.configure(models=["Pop"], k=1, joint=True, rerank=[1, 0.5], balance=0.25)
    project.run(*TARGETS, cores=1)
    folder = project.folder / "results/t/tiny"
    run, test = folder / "runs/Pop.parquet", folder / "split/test.parquet"
    given = {"items": folder / "split/items.parquet", "k": 1}
    seen = [folder / f"split/{part}.parquet" for part in ("train", "valid")]
    runs = {s: quietly(itemfair.rerank, run, k=1, strength=s) for s in (0, 0.5, 1)}

    def assert_same(found, expected):
        tables = (table[expected.columns].reset_index(drop=True) for table in (found, expected))
        pd.testing.assert_frame_equal(*tables, check_dtype=False, atol=1e-12, rtol=0)

    joint = quietly(itemfair.score, run, test, joint=True, **given)
    assert_same(project.table("joint"), joint[["measure", "value"]][21:])
    for strength, lists in runs.items():
        scores = quietly(itemfair.score, lists, test, **given)[["measure", "value"]]
        assert_same(project.table("reranked").query(f"strength == {strength}"), scores)
    for fairness in ("Jain_our", "Gini_our"):
        plane = given | {"seen": seen, "fairness": fairness}
        points, places = (
            project.table(name).query(f"fairness_measure == '{fairness}'")
            for name in ("frontier", "dpfr")
        )
        assert len(points) > 2 and places["strength"].tolist() == list(runs)
        assert_same(points, quietly(itemfair.frontier, test, **plane))
        distances = quietly(itemfair.dpfr, runs, test, balance=0.25, **plane)
        assert_same(places, distances.drop(columns="run"))
    assert (project.folder / "reports/t/figures/frontier_tiny.pdf").stat().st_size

    project.configure(rerank=[0.3])
    assert project.planned("joint", "frontier") == {"dpfr_on tiny", "frontier"}
    project.configure(joint=False, frontier=False, rerank=[])
    project.run("joint", "frontier", cores=1)
    assert all(project.table(name).empty for name in ("joint", "frontier", "dpfr", "reranked"))
