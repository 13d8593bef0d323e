"""Every front end says the same of a doubtful input, and nothing of a clean one."""

import warnings

import numpy as np
import pandas as pd
import pytest
from support import close, quietly, scores

import itemfair
from itemfair._measures import ties

# Three candidates with one score for each user, of which the first is the one that was clicked.
CANDIDATES = pd.DataFrame(
    {"user": np.repeat(["ann", "bob"], 3), "item": list("xyzvxw"), "score": 0.25}
).assign(label=[1, 0, 0] * 2)
TESTED = {"ann": ["p", "q"], "bob": ["p", "r"]}
EVERYONE = TESTED | {"cy": ["s", "t"], "di": ["u", "v"]}
TEST = {"ann": ["p", "q"], "bob": ["r", "w"]}
SIZES = {"n_items": 8, "k": 2}


def warned(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = function(*arguments, **options)
    issued = [str(each.message) for each in caught if each.category is itemfair.InputWarning]
    assert issued == table.attrs["notes"][: len(issued)]
    return issued


def of_ties(run, test=None, **options):
    issued = warned(itemfair.score, run, test, **{"n_items": 40, "k": 1} | options)
    return [note for note in issued if "A tie" in note]


def test_the_files_order_gives_a_perfect_score_and_is_named():
    assert scores(CANDIDATES, CANDIDATES, n_items=5, k=1)["HR"] == 1
    (note,) = of_ties(CANDIDATES, CANDIDATES, n_items=5)
    assert "100.0% of the top-1 slots" in note and "file's order decided" in note
    assert "moves HR from 1.000" in note
    drawn = [
        quietly(itemfair.ties, CANDIDATES, CANDIDATES, n_items=5, k=1, seed=seed)["value_random"][0]
        for seed in range(60)
    ]
    assert np.mean(drawn) == pytest.approx(1 / 3, abs=3 / 3 / 60**0.5)  # three standard errors


@pytest.mark.parametrize("seed", range(8))
def test_a_draw_that_happens_to_change_nothing_hides_no_tie(seed):
    run = {"ann": {"a": 1, "b": 1}, "bob": {"c": 2, "d": 1}, "cy": {"e": 2, "f": 1}}
    test = {"ann": ["a"], "bob": ["c"], "cy": ["e"]}
    (note,) = warned(itemfair.ties, run, test, n_items=9, k=1, seed=seed)
    assert "from 1.000 to 0.667" in note


def test_equal_ranks_are_ties_too():
    ranked = CANDIDATES[["user", "item"]].assign(rank=1)
    for run in (ranked, ranked.assign(score=0.25)):
        assert "file's order" in of_ties(run, CANDIDATES)[0]
    assert quietly(itemfair.ties, ranked, n_items=5, k=1)["cutoff_share"][0] == 1


def test_ranks_that_order_equal_scores_are_mentioned_without_a_warning():
    run = CANDIDATES.drop(columns="label").assign(rank=[1, 2, 3] * 2)
    assert of_ties(run, CANDIDATES) == []
    notes = quietly(itemfair.per_user, run, CANDIDATES, n_items=5, k=1).attrs["notes"]
    assert "ranks decided" in notes[-1]


def test_ties_that_choose_most_items_are_named_though_no_measure_moves():
    run = {user: {f"a{user}": 0.5, f"b{user}": 0.5} for user in range(9)}
    assert "below the cut-off decides 100.0%" in of_ties(run)[0]


@pytest.mark.parametrize(
    ("run", "k"),
    [
        ({"ann": {"a": 3, "b": 1, "c": 1}, "bob": {"b": 3, "c": 1, "d": 1}}, 1),  # below the top k
        ({"ann": {"a": 1}, "bob": {"b": 1}}, 1),  # in different lists
        ({"ann": {"a": 3, "c": 1, "d": 1}, "bob": {"b": 3, "e": 1, "f": 1}}, 2),  # misses alike
    ],
)
def test_ties_that_decide_nothing_get_no_note(run, k):
    table = itemfair.per_user(run, {"ann": ["a"], "bob": ["b"]}, n_items=9, k=k)
    assert table.attrs["notes"] == []


@pytest.mark.parametrize("rounds", [1, 2])
def test_a_large_run_is_judged_by_a_sample(rounds, monkeypatch):
    monkeypatch.setattr(ties, "_LARGE", 100)
    monkeypatch.setattr(ties, "_SAMPLE", 60)
    user, turn, place = np.indices((300, rounds, 2)).reshape(3, -1)
    run = pd.DataFrame({"user": user, "round": turn, "item": (user + turn + place) % 40})
    test = run[(place == 0) & (user % 3 > 0)]
    (note,) = of_ties(run.assign(score=0.5), test)
    assert f"sample of {60 * rounds} lists" in note and "moves HR from 1.000 to 0." in note
    assert of_ties(run.assign(score=0.5 - place / 4), test) == []


def test_runs_on_different_users_and_the_remedy():
    runs = {"all": EVERYONE, "few": TESTED}

    def table(**options):
        found = quietly(itemfair.score, runs, TEST, **SIZES, **options)
        return found.set_index(["measure", "run"])["value"]

    assert list(table()["NDCG"]) == pytest.approx([0.693426] * 2, abs=5e-7)
    assert list(table()["QF_ori"]) == [0.875, 0.375]
    assert list(table()["Jain_ori"]) == close([0.8, 1 / 3])
    note = warned(itemfair.score, runs, TEST, **SIZES)[-1]
    assert "different users: 4 users in all; 2 users in few" in note and "only_test_users" in note

    mended = table(only_test_users=True)
    assert list(mended["QF_ori"]) == [0.375] * 2 and list(mended["Jain_ori"]) == close([1 / 3] * 2)
    assert list(mended[:, "all"]) == close(list(scores(TESTED, TEST, **SIZES).values()))
    assert warned(itemfair.score, runs, TEST, **SIZES, only_test_users=True) == []


@pytest.mark.parametrize(
    "function", ["per_item", "lorenz", "per_group", "ties", "per_user", "dpfr"]
)
def test_every_function_keeps_to_the_test_users(function):
    options = {"items": list("pqrstuvw"), "k": 2}
    options |= {"groups": {"p": "old", "s": "new"}} if function == "per_group" else {}
    call = getattr(itemfair, function)
    found = quietly(call, EVERYONE, TEST, only_test_users=True, **options)
    pd.testing.assert_frame_equal(found, quietly(call, TESTED, TEST, **options))


def test_only_test_users_with_rounds_empty_slots_and_users_who_like_nothing():
    run = pd.DataFrame({"user": list("aabbcc"), "round": [1, 2] * 3, "item": list("pqp?rr")})
    test = run.assign(item="p", label=[1, 1, 1, 1, 0, 0])
    options = {"items": list("pqr"), "k": 1, "invalid_as_misses": True}
    expected = scores(run[:4], test[:4], **options)
    assert scores(run, test, only_test_users=True, **options) == close(expected)
    notes = warned(itemfair.score, run, test, only_test_users=True, **options)
    assert not any("fairness only" in note for note in notes)


@pytest.mark.parametrize(
    ("other", "test", "words"),
    [
        (TESTED, None, "give a test set and set --only-test-users"),
        ({"ann": ["p"]}, TEST, "differ in 1 test user. Add the missing lists, and set"),
        (EVERYONE | {"bob": []}, TEST, "adds none"),
        (TESTED | {"ed": ["s"], "flo": ["t"]}, TEST, "4 users in run1; 4 users in run2; 2 in"),
        (
            {"user": [*EVERYONE, "ann"], "round": [1, 1, 1, 1, 2], "item": ["p"] * 5},
            TEST,
            "5 lists",
        ),
    ],
)
def test_the_remedy_fits_how_the_users_differ(other, test, words):
    runs = {"run1": EVERYONE, "run2": pd.DataFrame(other) if "round" in other else other}
    note = warned(itemfair.score, runs, test, **SIZES)[-1]
    assert "different users" in note and words in note


@pytest.mark.parametrize(
    ("test", "value", "words"),
    [
        (None, True, "needs a test set"),
        (TEST, "yes", "True or False"),
        ({"ann": {"p": 0}, "ed": {"p": 1}}, True, "leaves nothing"),
    ],
)
def test_only_test_users_is_refused(test, value, words):
    with pytest.raises(itemfair.InputError, match=words):
        itemfair.score(TESTED, test, only_test_users=value, **SIZES)


def test_no_significance_is_claimed_between_different_users(cli, write):
    everyone = {user: [user % 30] for user in range(60)}
    runs = {"all": everyone, "same": {user: [0] for user in everyone}, "few": {0: [0], 1: [1]}}
    table = quietly(itemfair.compare, runs, n_items=30, k=1, permutations=199)
    judged = table.dropna().groupby(["run_a", "run_b"])["p_bh"].min()
    assert list(judged.index) == [("all", "same")] and judged.iloc[0] < 0.05
    files = [write(f"{x}.json", pd.Series(runs[x]).to_json()) for x in ("all", "few")]
    for form in ("table", "latex"):
        _, text, notes = cli("compare", *files, "--n-items", 30, "-k", 1, "--format", form)
        assert "*" not in text.partition("↑ higher is")[0] and "different users" in notes
