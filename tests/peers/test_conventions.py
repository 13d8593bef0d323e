"""docs/conventions.md, held to what can be computed without the peers' environment."""

import re
from importlib.metadata import version
from importlib.util import find_spec

import pandas as pd
import pytest
from peers import page
from peers.page import AGREEMENTS, ELSEWHERE, Ours, local_answer
from peers.tools import Case
from support import ROOT, need, real_file, scores

HAS_TREC_EVAL = find_spec("pytrec_eval") is not None
NO_TREC_EVAL = "pytrec-eval-terrier has no wheel for Linux on ARM"


def column(table, tool):
    header, *rows = page.printed(table)
    return [row[header.index(tool)] for row in rows]


def converted(tool, measure, case):
    """A tool's value, from ours by the page's conversion."""
    (agreement,) = (x for x in AGREEMENTS if x.theirs.get(tool) == measure and not x.is_graded)
    return agreement.compute(Ours(case))


@pytest.mark.parametrize("tool", [tool for tool in page.NAMES if tool not in ELSEWHERE])
def test_a_tools_columns(tool):
    need(tool != "trec_eval" or HAS_TREC_EVAL, NO_TREC_EVAL)
    assert column("run", tool) == page.run_column(tool, local_answer)
    assert column("edges", tool) == page.edge_column(tool, local_answer)


def test_the_agreements():
    without = ELSEWHERE if HAS_TREC_EVAL else (*ELSEWHERE, "trec_eval")
    computed = [page.agreement_row(x, local_answer, without) for x in AGREEMENTS]
    assert page.printed("agreements")[1:] == computed


def test_a_tool_that_disagrees_stops_the_script():
    with pytest.raises(ValueError, match=r"is 0\.5, but `NDCG` is"):
        page.agreement_row(AGREEMENTS[0], lambda *question: 0.5)


@pytest.mark.parametrize("tool", ELSEWHERE)
def test_the_other_tools_numbers_follow_from_ours(tool):
    """Each is ours or a conversion of ours, but for LensKit's NDCG, which has other discounts."""
    case = page.binary(page.worked_run())
    cells = zip(
        page.NAMES[tool].split(), column("run", tool), column("run", "itemfair"), strict=True
    )
    for name, theirs, ours in cells:
        if theirs not in (ours, page.NOTHING) and (tool, name) != ("LensKit", "NDCG"):
            assert float(theirs) == pytest.approx(converted(tool, name, case), abs=5e-7)


def test_the_versions_are_the_pinned_ones():
    text = page.PAGE.read_text()
    pins = dict(re.findall(r"^(?:pm-)?(\w+)==(\S+)", (ROOT / "envs/peers.txt").read_text(), re.M))
    for tool in ELSEWHERE:
        assert f"| {tool} | {pins[tool.lower()]} |" in text
    assert f"| RecBole | {version('recbole')} |" in text
    need(HAS_TREC_EVAL, NO_TREC_EVAL)
    assert f"| pytrec-eval-terrier {version('pytrec-eval-terrier')} |" in text


def test_ties_go_by_the_rows_here_and_by_the_id_in_trec_eval():
    need(HAS_TREC_EVAL, NO_TREC_EVAL)

    def first(tool, lead=0.0):
        run = [(0, 1, 1 + lead), (0, 2, 1.0), (0, 10, 1.0)]
        cases = {item: Case(run, [(0, item, 1)], n_items=11, k=1) for item in (1, 2, 10)}
        return [item for item, case in cases.items() if local_answer(tool, case, "P")]

    assert (first("itemfair"), first("trec_eval")) == ([1], [2])
    assert (first("trec_eval", lead=1e-9), first("trec_eval", lead=1e-6)) == ([2], [1])


def test_the_conversions_on_a_run_that_can_be_followed_by_hand():
    """At k = 2, one user hits at rank 2 with r = 1, and the other at rank 1 with r = 4."""
    run = [(0, 0, 2.0), (0, 1, 1.0), (1, 0, 2.0), (1, 2, 1.0)]
    case = Case(run, [(0, 1, 1), *((1, item, 1) for item in (0, 1, 3, 4))], n_items=5, k=2)
    second = 0.6309297535714575  # the discount at rank 2
    right = {
        ("RecTools", "NDCG(divide_by_achievable=True)"): (second + 1 / (1 + second)) / 2,
        ("RecTools", "NDCG"): (second + 1) / (1 + second) / 2,
        ("RecTools", "MAP"): (1 / 2 + 1 / 4) / 2,
        ("trec_eval", "map_cut"): (1 / 2 + 1 / 4) / 2,
        ("RecTools", "MAP(divide_by_k=True)"): (1 / 4 + 1 / 2) / 2,
        ("implicit", "precision"): 2 / (1 + 2),
        ("Elliot", "Gini"): 1 - (0 * 1 + 2 * 1 + 4 * 2) / 4 / 4,
    }
    assert {key: converted(*key, case) for key in right} == pytest.approx(right, abs=1e-12)


def test_the_values_that_the_tools_gave_for_a_reference_run():
    """Ten of its 60 lists belong to users without a test row."""
    paths = [real_file(f"../cases/peers_{name}.csv") for name in ("run", "test")]
    ours = scores(*paths, n_items=40, k=5)
    right = {"NDCG": 0.248564, "MAP": 0.170622, "P": 0.212, "Gini_ori": 0.467333}
    assert {name: ours[name] for name in right} == pytest.approx(right, abs=5e-7)

    run, test = (pd.read_csv(path).to_numpy().tolist() for path in paths)
    case = Case([(u, i, -rank) for u, i, rank in run], [(u, i, 1) for u, i in test], 40, 5)
    right = {
        ("RecTools", "NDCG"): 0.215379,
        ("RecTools", "NDCG(divide_by_achievable=True)"): 0.248564,
        ("RecTools", "MAP"): 0.098639,
        ("trec_eval", "map_cut"): 0.098639,
        ("RecTools", "MAP(divide_by_k=True)"): 0.144333,
        ("implicit", "precision"): 0.373239,
        ("Elliot", "Gini"): 0.520684,  # its formula, over all lists
    }
    assert {key: converted(*key, case) for key in right} == pytest.approx(right, abs=5e-7)
    # Elliot's evaluator first drops those ten lists.
    tested = scores(*paths, n_items=40, k=5, only_test_users=True)["Gini_ori"]
    both = local_answer("Elliot", case, "Gini"), 1 - tested * 40 / 39
    assert both == pytest.approx((0.509333, 0.509333), abs=5e-7)
