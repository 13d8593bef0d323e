"""A table may hold several lists for a user: of several rounds, or of several models."""

import numpy as np
import pandas as pd
import pytest
from runs.tiny import FORMATS, FULL, LISTS, SIZES, TRUTH, after_asking, run_rows, saved
from support import close, quietly, scores

import itemfair
from itemfair import InputError, InputWarning

LATER = {0: [4, 6], 1: [8], 2: [2, 3], 3: [1]}
REVERSED = {user: items[::-1] for user, items in LISTS.items()}
OTHERS = {user: [0, 8, 9] for user in LISTS}  # no item of LISTS, so nothing repeats
RELEVANCE = ["HR", "MRR", "P", "MAP", "R", "NDCG"]


def stacked(name, parts, *columns):
    tables = [run_rows(lists, *columns).assign(**{name: key}) for key, lists in parts.items()]
    return pd.concat(tables, ignore_index=True)


def relevance(found):
    return [found[name] for name in RELEVANCE]


def mean_of(*rounds):
    return close(np.mean([relevance(scores(*each, **SIZES)) for each in rounds], axis=0).tolist())


RUN, TEST = stacked("fold", {1: LISTS, 2: LISTS}, "rank"), stacked("fold", {2: LATER, 1: TRUTH})
BY_FOLD = mean_of((LISTS, TRUTH), (LISTS, LATER))


@pytest.mark.parametrize("form", FORMATS)
def test_each_list_is_judged_by_its_own_round(form, write):
    inputs = saved(RUN, form, write, "run"), saved(TEST, form, write, "test")
    found = after_asking(*inputs, remedy={"round_column": "fold"})
    assert (found["NDCG"], found["R"]) == pytest.approx((0.387663, 0.5), abs=1e-6)
    assert relevance(found) == BY_FOLD


@pytest.mark.parametrize("name", ["split", "session_id", "zq"])
def test_the_test_set_may_call_its_rounds_otherwise(name):
    test, remedy = TEST.rename(columns={"fold": name}), {"test_round_column": name}
    assert relevance(after_asking(RUN, test, remedy=remedy, round_column="fold")) == BY_FOLD


def test_lists_in_cells_and_in_columns_keep_their_rounds():
    cells = [x.groupby(["user", "fold"])["item"].agg(list).reset_index() for x in (RUN, TEST)]
    wide = RUN.pivot(index=["user", "fold"], columns="rank", values="item").add_prefix("item_")
    for run in (cells[0], cells[0].astype(str), wide.reset_index()):
        assert relevance(after_asking(run, cells[1], remedy={"round_column": "fold"})) == BY_FOLD


def test_rounds_are_pooled_only_on_request():
    pooled = close(scores(LISTS, {u: [*TRUTH[u], *LATER[u]] for u in TRUTH}, **SIZES))
    for name in ("fold", "round"):
        test = TEST.rename(columns={"fold": name})
        assert after_asking(LISTS, test, remedy={"ignore_columns": name}) == pooled
    run, test = RUN.rename(columns={"fold": "zq"}), TEST.rename(columns={"fold": "round"})
    assert relevance(scores(run, test, run_round_column="zq", **SIZES)) == BY_FOLD


def test_one_test_set_serves_every_round():
    run = stacked("round", {1: LISTS, 2: REVERSED})
    assert relevance(scores(run, TRUTH, **SIZES)) == mean_of((LISTS, TRUTH), (REVERSED, TRUTH))


def test_a_case_without_a_list_scores_zero_and_each_user_counts_once():
    run = stacked("round", {1: {0: [1], 1: [2]}, 2: {0: [5]}, 4: {1: [2]}})
    test = stacked("round", {1: {0: [1], 1: [2]}, 2: {0: [5]}, 3: {0: [5]}})
    with pytest.warns(InputWarning) as caught:
        table = itemfair.per_user(run, test, **SIZES)
    assert list(table["HR"]) == close([2 / 3, 1])
    notes = " ".join(str(warning.message) for warning in caught)
    assert "1 test case without a list" in notes and "1 list without a relevant item" in notes
    with pytest.raises(InputError, match="no round in common"):
        scores(run, test.assign(round="a"), **SIZES)


def test_seen_items_follow_the_rounds_too():
    seen = stacked("fold", {1: LATER, 2: TRUTH})  # each fold trains on the other's test set

    def unseen(truth):
        return {u: [i for i in LISTS[u] if i not in truth[u]] for u in LISTS}

    found = scores(RUN, TEST, seen=seen, drop_seen=True, round_column="fold", **SIZES)
    assert relevance(found) == mean_of((unseen(LATER), TRUTH), (unseen(TRUTH), LATER))


def test_compare_matches_rounds_and_the_frontier_refuses_them():
    runs = {"a": RUN, "b": stacked("fold", {1: REVERSED, 2: OTHERS})}
    table = quietly(itemfair.compare, runs, test=TEST, round_column="fold", **SIZES)
    assert list(table["value_a"][:6]) == BY_FOLD
    assert list(table["value_b"][:6]) == mean_of((REVERSED, TRUTH), (OTHERS, LATER))
    with pytest.raises(InputError, match="one round"):
        itemfair.frontier(TEST, round_column="fold", **SIZES)


def test_folds_that_part_the_users_are_one_round():
    run, test = (run_rows(x).assign(round=lambda t: t["user"] % 2) for x in (LISTS, TRUTH))
    assert scores(run, test, joint=True, **SIZES) == close(
        scores(LISTS, TRUTH, joint=True, **SIZES)
    )


def by_run(*inputs, **options):
    table = quietly(itemfair.score, *inputs, **SIZES | options)
    found = {}
    for run, _, measure, value in table.to_numpy():
        found.setdefault(run, {})[measure] = value
    return dict(sorted(found.items()))


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("name", "second", "order"),
    [
        ("algorithm", REVERSED, "rank"),
        ("zq", REVERSED, "score"),
        ("zq", OTHERS, "rank"),
        ("Model Name", OTHERS, "score"),
    ],
)
def test_several_models_become_several_runs(form, name, second, order, write):
    table = saved(stacked(name, {"knn": LISTS, "als": second}, order), form, write)
    for options in ({}, {"invalid_as_misses": True}):
        with pytest.raises(InputError, match=f"'{name}'.*--model-column") as refusal:
            scores(table, TRUTH, **SIZES, **options)
        assert "--round-column" in str(refusal.value)
    found = by_run(table, TRUTH, model_column=name)
    assert found == {"knn": FULL, "als": close(scores(second, TRUTH, **SIZES))}
    assert second is OTHERS or found["als"]["NDCG"] == pytest.approx(0.540949, abs=1e-6)


def test_models_with_rounds_beside_other_files(cli, write):
    both = pd.concat([RUN.assign(model="a"), RUN.assign(model="b")])
    found = by_run({"x": both, "a": RUN}, TEST, model_column="model", round_column="fold")
    assert list(found) == ["a", "b", "x: a"]
    assert all(relevance(each) == BY_FOLD for each in found.values())
    path = saved(stacked("model", {"a": LISTS, "b": REVERSED}), "csv", write)
    output = cli("compare", path, "--model-column", "model", "--n-items", 10, "--format", "csv")[1]
    assert "\na,b,10,QF_ori,0.6,0.6," in output


def test_a_list_that_several_models_filled_is_one_list():
    blend = run_rows(LISTS, "rank").assign(model=["knn", "als", "knn"] * 4)
    assert scores(blend, TRUTH, **SIZES) == FULL
    unranked = blend.drop(columns="rank")
    assert after_asking(unranked, TRUTH, remedy={"ignore_columns": "model"}) == FULL


NAMES = {
    "label": ["label", "clicked", "y", "target", "relevance", "rating", "liked", "is_relevant"],
    "score": ["score", "prediction", "relevance", "rating", "prob", "y_pred", "weight"],
    "fold": ["fold", "round", "split", "session", "cv"],
    "model": ["model", "algorithm", "method", "system"],
}


def random_table(random):
    """Ranked candidates with labels, for one or two models and folds, under random names."""
    roles = ["label", "score", *(role for role in ("fold", "model") if random.random() < 0.4)]
    names = {}
    for role in roles:
        unusual = "".join(random.choice(list("qwxzj"), 6))
        name = random.choice(NAMES[role]) if random.random() < 0.7 else unusual
        names[role] = unusual if name in names.values() else str(name)
    rows = []
    for fold in range(1 + ("fold" in roles)):
        for user in range(5):
            items = random.choice(30, 4, replace=False)
            labels = random.permutation([1, 0, 0, random.integers(2)])
            for model in "ab"[: 1 + ("model" in roles)]:
                for rank, at in enumerate(random.permutation(4), 1):
                    rows.append((user, items[at], rank, labels[at], 1 / rank, fold, model))
    columns = ["user", "item", "rank", "label", "score", "fold", "model"]
    table = pd.DataFrame(rows, columns=columns)[["user", "item", "rank", *roles]]
    return table.sample(frac=1, random_state=random), names


@pytest.mark.long
def test_added_columns_give_the_clean_result_or_an_error():
    outcomes = []
    for seed in range(200):
        random = np.random.default_rng(seed)
        table, names = random_table(random)
        options = {"n_items": 30, "k": 2}
        stated = {
            f"{'relevance' if role == 'label' else role}_column".replace("fold", "round"): role
            for role in names
        }
        truth = table[table["label"] > 0].filter(["user", "item", "fold"])
        of_run = {key: role for key, role in stated.items() if role != "label"}
        clean = by_run(table.drop(columns="label"), truth, **options, **of_run)
        clean = {name: close(values) for name, values in clean.items()}
        is_one_table = seed % 2
        if is_one_table and seed % 4 == 1:
            table = table.drop(columns="rank")
        given = table.rename(columns=names)
        test = given if is_one_table else truth.rename(columns=names)
        try:
            assert by_run(given, test, **options) == clean, (seed, names)
            outcomes.append("read")
        except InputError:
            named = {key: names[role] for key, role in (stated if is_one_table else of_run).items()}
            assert by_run(given, test, **options, **named) == clean, (seed, names)
            outcomes.append("asked")
    assert min(outcomes.count("read"), outcomes.count("asked")) > 20


def test_models_whose_names_look_alike_get_a_note():
    table = stacked("model", {"knn": LISTS, "KNN": OTHERS})
    with pytest.warns(InputWarning, match="count as two models"):
        itemfair.score(table, model_column="model", **SIZES)


def test_the_tags_of_a_trec_run_are_models(write):
    rows = stacked("tag", {"knn": LISTS, "als": REVERSED}, "rank", "score")
    rows.insert(1, "iteration", "Q0")
    path = write("run", rows.to_csv(sep=" ", header=False, index=False))
    with pytest.raises(InputError, match="'tag' tells models apart"):
        scores(path, **SIZES)
    assert by_run(path, TRUTH, model_column="tag")["knn"] == FULL
