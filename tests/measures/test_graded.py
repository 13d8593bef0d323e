"""NDCG from the test set's grades."""

from importlib.util import find_spec
from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import close, need, quietly, scores

import itemfair
from itemfair._measures import ties

RUN = {"ann": ["p", "q"], "bob": ["p", "r"], "cy": ["s", "t"]}
GRADES = {"ann": {"p": 1, "q": 5}, "bob": {"r": 3, "w": 4}}
SIZES = {"n_items": 8, "k": 2}


@pytest.mark.parametrize(("gain", "value"), [("linear", 0.529515), ("exponential", 0.438710)])
def test_a_worked_example_whose_other_measures_stay_binary(gain, value):
    found = scores(RUN, GRADES, gain=gain, **SIZES)
    assert found.pop("NDCG_graded") == pytest.approx(value, abs=5e-7)
    np.testing.assert_equal(found, scores(RUN, GRADES, **SIZES))


@pytest.mark.parametrize(("k", "threshold"), [(1, None), (3, 3), (10, None), (30, 2)])
@pytest.mark.parametrize("gain", ["linear", "exponential"])
def test_it_agrees_with_trec_eval(gain, k, threshold):
    need(find_spec("pytrec_eval"), "pytrec-eval-terrier has no wheel for Linux on ARM")
    import pytrec_eval

    random = np.random.default_rng(k)

    def draw(most, highest):
        # Among equal scores, trec_eval puts the higher id first, and we the earlier row.
        lists = (random.permutation(25)[: random.integers(1, most)] for _ in range(150))
        return {
            f"u{user}": {f"i{i:02}": int(random.integers(highest + 1)) for i in sorted(items)[::-1]}
            for user, items in enumerate(lists)
        }

    run, grades = draw(16, 3), draw(12, 4)
    gains = {
        user: {item: grade if gain == "linear" else 2**grade - 1 for item, grade in graded.items()}
        for user, graded in grades.items()
    }
    theirs = pytrec_eval.RelevanceEvaluator(gains, {f"ndcg_cut.{k}"}).evaluate(run)
    options = {"n_items": 25, "k": k, "gain": gain, "threshold": threshold}
    ours = quietly(itemfair.per_user, run, grades, **options)
    judged = [user for user in grades if max(grades[user].values()) >= (threshold or 1)]
    expected = [theirs[user][f"ndcg_cut_{k}"] for user in judged]
    assert list(ours["user"]) == judged != list(grades)
    assert list(ours["NDCG_graded"]) == close(expected)
    assert scores(run, grades, **options)["NDCG_graded"] == close(np.mean(expected))


@pytest.mark.parametrize("test_has_rounds", [False, True])
def test_labels_give_binary_ndcg_with_rounds_empty_slots_and_missing_lists(test_has_rounds):
    random = np.random.default_rng(0)
    rows = pd.DataFrame(product(range(20), "abc", range(8)), columns=["user", "round", "item"])
    run = rows[rows["user"] > 1].sample(frac=0.4, random_state=0)
    test = rows if test_has_rounds else rows[rows["round"] == "a"].drop(columns="round")
    test = test.assign(label=(random.random(len(test)) < 0.15).astype(int))
    options = {"items": range(7), "k": 3, "invalid_as_misses": True, "gain": "exponential"}
    table = quietly(itemfair.per_user, run, test, **options)
    assert table["NDCG"].nunique() > 5 and list(table["NDCG_graded"]) == close(list(table["NDCG"]))


def test_its_significance():
    grades = {user: {"p": 1, "q": 5} for user in range(5)}
    runs = [dict.fromkeys(grades, order) for order in (["p", "q"], ["q", "p"])]
    table = quietly(itemfair.compare, *runs, test=grades, gain="linear", **SIZES)
    p = table.set_index("measure")["p"]
    assert (p["NDCG"], p["NDCG_graded"], p["Jain_ori"]) == (1, 2 / 2**5, 1)


@pytest.mark.parametrize("is_sampled", [False, True])
def test_ties_that_decide_only_the_graded_score_are_named(is_sampled, monkeypatch):
    monkeypatch.setattr(ties, "_LARGE", 10 if is_sampled else 1000)
    monkeypatch.setattr(ties, "_SAMPLE", 20)
    run = {user: {f"a{user}": 0.5, f"b{user}": 0.5} for user in range(40)}
    grades = {user: {f"a{user}": 5, f"b{user}": 1} for user in run}
    with pytest.warns(itemfair.InputWarning, match="moves NDCG_graded from 1.000"):
        table = itemfair.ties(run, grades, n_items=80, k=2, threshold=1, gain="linear")
    moved = table[table["value"] > table["value_random"] + 0.01]
    assert list(moved["measure"]) == ["NDCG_graded"]


def test_the_command(cli, write):
    files = [write("run", "user,item\na,p\na,q\n"), "--test", write("t", "a 0 p 1\na 0 q 3\n")]
    flags = [*files, "--n-items", 5, "--gain", "linear"]
    assert "NDCG_graded" in cli("compare", write("other", "user,item\na,q\n"), *flags)[1]
    status, _, message = cli("score", *flags[:-1], "exponental")
    assert status == 2 and "Did you mean 'exponential'" in message
    assert "↑ NDCG_graded  0.7967" in cli("score", *flags)[1]
    assert r"NDCG$_\mathrm{graded}$ & 0.7967" in cli("score", *flags, "--format", "latex")[1]


@pytest.mark.parametrize(
    ("test", "gain", "words"),
    [
        (None, "linear", "needs a test set"),
        ({"ann": ["p"]}, "linear", "no column of grades.*--relevance-column"),
        ({"ann": {"p": 2, "q": -1}}, "linear", "'ann'.*-1 is negative"),
        ({"ann": {"p": 5000}}, "exponential", "5000 is too high.*linear gain"),
        ({"ann": {"p": 1e308, "q": 1e308}}, "linear", "too high.*Rescale"),
        ({"user": ["ann"] * 2, "item": ["p"] * 2, "rating": [2, 3]}, "linear", "another grade"),
        *((GRADES, gain, "'linear' or 'exponential'") for gain in ("exp", "", True, 2, ["linear"])),
    ],
)
def test_refusals(test, gain, words):
    with pytest.raises(itemfair.InputError, match=words):
        itemfair.score(RUN, test, gain=gain, **SIZES)
