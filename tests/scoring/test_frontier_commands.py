"""The joint measures, the frontier and re-ranking, as functions and as commands."""

import io
import json
import math
import subprocess
import sys

import joint_reference
import numpy as np
import pandas as pd
import pytest
from support import ROOT, compile_latex, quietly, scores

import itemfair
from itemfair import InputError
from itemfair._files.writing.results import read_csv
from itemfair._measures.table import JOINT

RUNS = [ROOT / "examples/popular.csv", ROOT / "examples/personal.csv"]
TEST, ITEMS = ROOT / "examples/test.csv", ROOT / "examples/items.csv"
FLAGS = ["--test", TEST, "--items", ITEMS, "-k", 5]
LIKE_A = {"ann": ["a"], "bob": ["a"], "cy": ["a"]}
ROUNDS = pd.DataFrame({"user": ["ann"] * 4, "item": list("abab"), "round": [1, 1, 2, 2]})


def as_dict(path):
    return pd.read_csv(path).groupby("user")["item"].apply(list).to_dict()


def frontier(*arguments, **options):
    return quietly(itemfair.frontier, *arguments, **options)


def test_joint_scores_follow_the_21_and_agree_with_the_direct_ones(cli):
    status, text, notes = cli(
        "score", RUNS[1], *FLAGS, "--joint", "--gamma", 0.5, "--format", "csv"
    )
    found = read_csv(io.StringIO(text)).set_index("measure")["value"]
    items = pd.read_csv(ITEMS)["item"].tolist()
    expected = joint_reference.joint(as_dict(RUNS[1]), as_dict(TEST), items, 5, gamma=0.5)
    assert (status, list(found.index[21:])) == (0, JOINT)
    assert found[JOINT].to_dict() == pytest.approx(expected, abs=1e-9, nan_ok=True)
    assert "IBO_ori, IWO_ori: undefined, because some items are relevant to no one" in notes
    assert len(scores(RUNS[1], TEST, n_items=30)) == 21


def test_hd_orders_ids_as_text_whatever_the_order_of_the_rows():
    for liked in ([9, 10, 11], [11, 9, 10]):
        found = scores({"u": [9]}, {"u": liked}, n_items=20, k=2, joint=True)
        # The ideal top 2 is 10 and 11, so the hit on 9 is no click in it.
        assert found["HD_ori"] == pytest.approx(math.sqrt(1 / 3))


def test_ifd_div_ori_reads_the_lists_past_the_cutoff():
    found = scores({"u": list("abc")}, {"u": list("ac")}, n_items=5, k=1, joint=True)
    assert (found["IFD_div_ori"], found["IFD_div_cut"]) == pytest.approx((0.5 / 4, 1 / 4))


def test_joint_measures_leave_out_items_outside_the_catalogue():
    run, given = {"u": ["a"], "v": ["b"]}, {"items": list("abc"), "k": 1, "joint": True}
    table = quietly(itemfair.score, run, {"u": ["a", "x"], "v": ["y"]}, **given)
    inside = quietly(itemfair.score, run, {"u": ["a"]}, **given)
    pd.testing.assert_series_equal(table["value"][21:], inside["value"][21:])
    assert any("leave out 2 relevant pairs" in note for note in table.attrs["notes"])


def test_seen_items_move_the_frontier(write):
    seen = write("train.csv", "user,item\nann,b\nbob,b\ncy,b\nstranger,a\n")
    table = frontier(LIKE_A, items=list("abc"), k=1, seen=seen, fairness="Jain_ori")
    np.testing.assert_allclose(table[["relevance", "fairness"]], [[1, 1 / 3], [2 / 3, 0.6]])
    assert table.attrs["notes"] == []
    assert "--seen" in frontier(LIKE_A, n_items=3, k=1).attrs["notes"][0]


def test_the_frontier_says_what_is_unusual():
    table = frontier(TEST, n_items=30, k=5, fairness="Gini_our", points=4)
    assert table["proved"].tolist() == [True, False, False, True]
    assert "only the two ends are proved" in table.attrs["notes"][-1]
    table = frontier({"ann": ["a"], "bob": ["b"]}, n_items=4, k=2, seen={"ann": list("bcd")})
    short, single = table.attrs["notes"]
    assert short.startswith("1 test user with fewer than k = 2") and "one point" in single


@pytest.mark.parametrize("fairness", ["Jain_our", "Ent_our", "Gini_our"])
def test_dpfr_is_the_distance_from_each_runs_scores(fairness):
    given = {"items": ITEMS, "k": 5, "relevance": "MAP", "fairness": fairness, "points": 5}
    points = frontier(TEST, **given)[["relevance", "fairness"]].to_numpy()
    places = [[scores(run, TEST, items=ITEMS, k=5)[x] for x in ("MAP", fairness)] for run in RUNS]
    for balance, end in ((0, points[0]), (1, points[-1])):
        table = itemfair.dpfr(RUNS, TEST, balance=balance, **given)
        assert table["run"].tolist() == ["popular", "personal"]
        assert table["dpfr"].tolist() == pytest.approx([math.dist(place, end) for place in places])


def test_dpfr_counts_only_the_test_users():
    run = {"ann": ["a"], "bob": ["a"], "cy": ["a"], "other": ["b"], "another": ["c"]}
    table = quietly(itemfair.dpfr, run, LIKE_A, n_items=3, k=1, balance=0)
    assert table[["fairness", "dpfr"]].to_numpy().tolist() == [[0, 0]]
    assert "leaves out the lists of 2 users" in table.attrs["notes"][-1]
    table = quietly(itemfair.dpfr, {"ann": ["a"]}, LIKE_A, n_items=3, k=1)
    assert math.isnan(table["dpfr"][0]) and "undefined" in table.attrs["notes"][-1]
    assert "2 test users with no list" in table.attrs["notes"][-2]


def test_the_frontier_command_gives_the_functions_tables(cli, tmp_path):
    points = itemfair.frontier(TEST, items=ITEMS, k=5)
    distances = itemfair.dpfr(RUNS, TEST, items=ITEMS, k=5)
    for runs, expected in (([], points), (RUNS, distances)):
        text = cli("frontier", *runs, *FLAGS, "--format", "csv")[1]
        pd.testing.assert_frame_equal(read_csv(io.StringIO(text)), expected, check_dtype=False)
        text = cli("frontier", *runs, *FLAGS, "--format", "json")[1]
        assert json.loads(text) == expected.to_dict("records")
        files = ["--plot", tmp_path / f"{len(runs)}.png", "-o", tmp_path / "points.parquet"]
        status, text, _ = cli("frontier", *runs, *FLAGS, *files)
        assert (status, text.count("yes"), "DPFR" in text) == (0, len(points), bool(runs))
        assert (tmp_path / f"{len(runs)}.png").read_bytes().startswith(b"\x89PNG")
        pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "points.parquet"), points)


def test_the_latex_compiles(cli, tmp_path):
    commands = [["frontier"], ["frontier", *RUNS], ["score", *RUNS, "--joint"]]
    tables = [cli(*command, *FLAGS, "--format", "latex")[1] for command in commands]
    assert "IFD-div" in tables[2]
    compile_latex(tmp_path, "\n\n".join(tables))


def test_reranking_runs_from_the_top_k_to_even_exposure():
    found = [itemfair.rerank(RUNS[1], k=3, strength=strength) for strength in (0, 0.3, 0.7, 1)]
    top = pd.read_csv(RUNS[1]).groupby("user").head(3)
    assert found[0][["user", "item", "score"]].to_numpy().tolist() == top.to_numpy().tolist()
    assert all(run["rank"].tolist() == [1, 2, 3] * 40 for run in found)
    assert (np.diff([run["score"].sum() for run in found]) < 0).all()
    assert (np.diff([scores(run, n_items=30, k=3)["Jain_ori"] for run in found]) > 0).all()


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", None])
def test_a_reranked_run_reads_back_with_its_ids(cli, write, tmp_path, name):
    run = write("run.csv", "user,item\n@ann,007\n@ann,=b\nNA,007\n")
    files = ["-o", tmp_path / name] if name else []
    status, text, notes = cli("rerank", run, "-k", 1, "--strength", 1, *files)
    written = tmp_path / name if name else write("piped.csv", text)
    assert (status, bool(text)) == (0, not name)
    assert "has no scores, so its ranks serve" in notes and "1 list no deeper" in notes
    assert scores(written, {"@ann": ["=b"], "NA": ["007"]}, items=["007", "=b"], k=1)["HR"] == 1


def test_the_order_of_the_rows_does_not_settle_equal_optima():
    rows = [(f"u{user}", item, rank) for user in range(30) for rank, item in enumerate("abcdef")]
    run = pd.DataFrame(rows, columns=["user", "item", "rank"])
    for strength in (0.5, 1):
        one, other = (
            itemfair.rerank(given, k=2, strength=strength).sort_values(["user", "rank"])
            for given in (run, run.sample(frac=1, random_state=0))
        )
        assert one.to_numpy().tolist() == other.to_numpy().tolist()


def test_reranking_can_drop_seen_items_first():
    run, seen = {"ann": list("abc"), "bob": list("bad")}, {"ann": ["c"], "bob": ["d"]}
    found = quietly(itemfair.rerank, run, k=1, strength=1, seen=seen, drop_seen=True)
    assert found["item"].tolist() == ["a", "b"]
    found = quietly(itemfair.rerank, run, k=1, strength=0, seen={"ann": ["a"]}, drop_seen=True)
    assert found["item"].tolist() == ["b", "b"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scores(LIKE_A, n_items=3, joint=True), "needs a test set"),
        (lambda: scores(ROUNDS, LIKE_A, n_items=3, joint=True), "several rounds"),
        (lambda: frontier(None, n_items=3), "needs a test set"),
        (lambda: frontier(LIKE_A, k=1), "never guessed"),
        (lambda: frontier(LIKE_A, n_items=3, k=3), "hold the whole catalogue"),
        (lambda: frontier(LIKE_A, n_items=3, k=[1, 2]), "Give a whole number"),
        (lambda: frontier(LIKE_A, n_items=3, relevance="ndgc"), "Did you mean 'NDCG'"),
        (lambda: frontier(LIKE_A, n_items=3, fairness="QF_our"), "Give 'Jain_our', .*'Gini_ori'.$"),
        (lambda: frontier({"ann": {"a": 3}}, n_items=3, k=1, gain="linear"), "binary relevance"),
        (lambda: frontier(LIKE_A, n_items=3, points=1), "from 2"),
        (lambda: frontier(LIKE_A, n_items=2, seen={"ann": ["x", "y"]}), "name 3 distinct items"),
        (lambda: itemfair.dpfr(LIKE_A, LIKE_A, n_items=3, balance=math.nan), "from 0 to 1"),
        (lambda: quietly(itemfair.dpfr, ROUNDS, LIKE_A, n_items=3, k=1), "several rounds"),
        (lambda: itemfair.rerank(RUNS[0], k=5, strength=0), "Save deeper lists"),
        (lambda: itemfair.rerank(RUNS[0], k=2, strength=1.5), "from 0 to 1"),
        (lambda: itemfair.rerank(RUNS, k=2, strength=1), "one at a time"),
        (lambda: itemfair.rerank(ROUNDS, k=1, strength=1), "several rounds"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_commands_keep_their_inputs_and_take_one_cutoff(cli, write, capsys):
    run = write("run.csv", RUNS[1].read_text())
    for command in (["rerank", run, "--strength", 1, "-k", 2], ["frontier", run, *FLAGS]):
        status, _, error = cli(*command, "-o", run)
        assert status == 2 and "is also an input" in error
    assert run.read_text() == RUNS[1].read_text()
    with pytest.raises(SystemExit):
        cli("frontier", *FLAGS, "-k", 3)
    assert "give one value" in capsys.readouterr().err


def test_scoring_does_not_load_the_solver():
    call = f"itemfair.score({str(RUNS[0])!r}, {str(TEST)!r}, n_items=30, joint=True)"
    code = f"import itemfair, sys; {call}; sys.exit('ortools' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
