"""What the workflow computes and shows of the frontier and the joint measures, on odd studies."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from itemfair._analyses.frontier import compute, show
from itemfair._analyses.inputs import Measures
from itemfair._analyses.joint import compute as joint
from itemfair._analyses.joint import show as joint_show
from itemfair._analyses.parts import read_results, write_part
from itemfair._datasets.stored import Split, StoredRun, write_run
from itemfair._measures.table import JOINT
from itemfair._report.style import saved

USERS = np.arange(3)
PARTS = {
    "train": (USERS, 3 + 0 * USERS),
    "valid": (USERS, 4 + 0 * USERS),
    "test": (USERS, 0 * USERS),
}
SPLIT = Split(pa.array(list("uvw")), pa.array(list("abcde")), PARTS)
LISTS = {"deep": [[0, 1], [0, 2], [0, 1]], "shallow": [[1], [1], [2]]}


@pytest.fixture
def runs(tmp_path):
    for name, rows in LISTS.items():
        user, position = np.indices(np.shape(rows)).reshape(2, -1)
        run = StoredRun(user, np.ravel(rows), position + 1, np.full(len(user), np.nan))
        write_run(tmp_path / name, run, SPLIT)
    return {name: tmp_path / name for name in LISTS}


def part(path, tables):
    write_part(path, tables, {"dataset": "d"})
    return [path]


def shown(folder, runs, k, frontier, rerank, split=SPLIT):
    parts = part(folder / "f.json", compute.trace(compute.Cutoff(k), split)) if frontier else []
    placed = compute.place(compute.Placing(k, Measures(), 0, rerank), split, runs, parts)
    parts = parts + part(folder / "p.json", placed)
    results = read_results(parts, compute.TABLES | {"notes": "model note"})
    study = SimpleNamespace(config={"frontier": frontier, "rerank": rerank}, datasets=["d"])
    (figure,) = show.figures(study)
    with saved(folder / "figure.pdf") as canvas:
        figure.draw(canvas, results, "d")
    return results, len(canvas.axes)


def test_a_shallow_run_is_placed_but_not_reranked(tmp_path, runs):
    results, panels = shown(tmp_path, runs, 1, True, [1])
    assert panels == 6
    assert results.table("notes").to_numpy().tolist() == [
        ["deep", "It has no scores, so it is re-ranked by its ranks."],
        ["shallow", "It is not re-ranked, because its lists are no deeper than k = 1."],
    ]
    assert show.finding(results, "d") == (
        "On d, the frontier runs from NDCG 1 at Jain_our 0 to NDCG 0.3333 at Jain_our 1, and 3 of "
        "its 3 points are proved best. The lowest DPFR is that of deep with Jain_our, and of deep "
        "with Gini_our."
    )
    assert show.reranking(results, "d") == (
        "On d, strength 1 changes NDCG by -0.6667, and Gini_our by -1.0000."
    )
    assert r"& shallow & 0.0000 & n/a \\" in show._reranked(results, "d")


def test_reranking_without_the_frontier(tmp_path, runs):
    results, panels = shown(tmp_path, runs, 1, False, [0.5])
    assert panels == 2 and results.table("dpfr")["dpfr"].isna().all()


def test_a_study_that_has_no_frontier_says_why(tmp_path, runs):
    alone = Split(SPLIT.users, SPLIT.items, PARTS | {"test": (USERS[:1], USERS[:1])})
    results, _ = shown(tmp_path, runs, 2, True, [1], alone)
    assert "only one test user" in results.table("notes")["note"][0]
    assert show.finding(results, "d") == "On d there is no frontier."
    assert "nothing to compare" in show.reranking(results, "d")
    assert r"deep & 1.0000 & n/a & n/a & n/a & n/a \\" in show._distances(results, "d")


def test_tau_is_positive_where_the_same_runs_are_better():
    scores = pd.DataFrame(dict.fromkeys(JOINT, (1.0, 2, 3)) | {"NDCG": (1.0, 3, 2)})
    scores = scores.assign(Gini_our=[0.1, 0.2, 0.3], HD_ori=0.5, MME_ori=[1, 2, np.nan])
    tau = joint.agreement(scores).set_index(["measure", "against"])["tau"]
    assert tau["IBO_our"].tolist() == pytest.approx([1 / 3, -1])
    assert tau["IAA_our"].tolist() == pytest.approx([-1 / 3, 1])
    assert tau[["HD_ori", "MME_ori"]].isna().all()


def test_the_joint_section_names_whom_a_note_concerns(tmp_path, runs):
    parts = part(tmp_path / "j.json", joint.compute(joint.Joint(1, False, 0.8), SPLIT, runs))
    text = joint_show.finding(read_results(parts, joint.TABLES), "d")
    assert ". IAA_ori: undefined" in text and "For shallow, IFD-div_ori: undefined" in text
