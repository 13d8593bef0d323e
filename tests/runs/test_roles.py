"""No column takes the wrong role, and each input can name its own."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from runs.tiny import (
    FORMATS,
    FULL,
    LISTS,
    SIZES,
    TRUTH,
    after_asking,
    labelled_rows,
    run_rows,
    saved,
)
from support import close, quietly, scores

import itemfair
from itemfair import InputError, InputWarning

every_format = pytest.mark.parametrize("form", FORMATS)


def test_the_values_of_an_independent_implementation():
    found = scores(LISTS, TRUTH, **SIZES)
    expected = {"NDCG": 0.464306, "R": 0.625, "QF_ori": 0.6, "Jain_ori": 0.45}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-6)


@every_format
@pytest.mark.parametrize("label", ["label", "clicked", "y_true", "is_relevant", "Target"])
def test_a_rankers_labels_beside_its_scores(form, label, write):
    table = saved(labelled_rows().rename(columns={"label": label}), form, write)
    assert scores(table, table, **SIZES) == FULL


def test_a_copy_of_the_table_is_the_same_table(write):
    table = labelled_rows().rename(columns={"label": "zq"})
    copy = saved(table.sort_values("item"), "csv", write)
    assert after_asking(table, copy, remedy={"relevance_column": "zq"}) == FULL


@every_format
@pytest.mark.parametrize(
    ("names", "remedy"),
    [
        ({"label": "zq"}, {"relevance_column": "zq"}),
        ({"score": "zq"}, {"score_column": "zq"}),
        ({"score": "zq", "label": "rating"}, {"score_column": "zq"}),
        ({"score": "rating", "label": "zq"}, {"score_column": "rating", "relevance_column": "zq"}),
        ({"score": "prediction", "label": "zq"}, {"relevance_column": "zq"}),
    ],
)
def test_one_table_with_unusual_names_is_asked_about(form, names, remedy, write):
    table = saved(labelled_rows().rename(columns=names), form, write)
    assert after_asking(table, table, remedy=remedy) == FULL


def test_a_score_is_no_judgement_even_by_name_or_without_a_header(write):
    table, bare = (
        labelled_rows(),
        write("bare", run_rows(LISTS, "score").to_csv(header=False, index=False)),
    )
    for source, options in ((table, {"relevance_column": "score"}), (bare, {})):
        with pytest.raises(InputError, match="both the run's score and"):
            scores(source, source, **SIZES, **options)


def test_predicted_and_true_grades_of_the_same_pairs_are_two_tables():
    table = labelled_rows()
    truth = table.drop(columns="score").rename(columns={"label": "score"})
    assert scores(table.drop(columns="label"), truth, **SIZES) == FULL


def test_a_test_set_as_its_own_run_is_told():
    with pytest.warns(InputWarning, match="is also the run"):
        assert itemfair.score(TRUTH, TRUTH, **SIZES).set_index("measure").value["NDCG"] == 1


@pytest.mark.parametrize("values", [lambda x: x, lambda x: x > 0, lambda x: x.where(x > 0, 0.0)])
@pytest.mark.parametrize("others", [[], ["score"]])
def test_a_test_sets_own_labels(values, others):
    rows = labelled_rows()
    test = rows[["user", "item", *others]].assign(purchased=values(rows["label"]))
    assert after_asking(LISTS, test, remedy={"relevance_column": "purchased"}) == FULL


def test_a_label_that_has_no_bearing_can_be_ignored():
    test = run_rows(TRUTH).assign(purchased=[0, 1, 0, 0, 1, 0])
    assert after_asking(LISTS, test, remedy={"ignore_columns": "purchased"}) == FULL
    assert scores(LISTS, test.assign(purchased=1), **SIZES) == FULL
    with pytest.raises(InputError, match="Did you mean 'purchased'"):
        scores(LISTS, test.assign(purchased=1), ignore_columns=["purchase"], **SIZES)


@every_format
@pytest.mark.parametrize("name", ["relevance", "y_pred", "probability", "als_score"])
def test_scores_under_another_name(form, name, write):
    run = run_rows(LISTS, "score").rename(columns={"score": name})
    assert scores(saved(run, form, write), TRUTH, **SIZES) == FULL  # already in that order
    worst_first = saved(run[::-1], form, write)
    assert after_asking(worst_first, TRUTH, remedy={"score_column": name}) == FULL
    lowest_first = saved(
        run[::-1].assign(**{name: -run[name]}).sample(frac=1, random_state=0), form, write
    )
    assert after_asking(lowest_first, TRUTH, remedy={"rank_column": name}) == FULL
    unrelated = saved(run.assign(**{name: -run[name]}), form, write)
    assert after_asking(unrelated, TRUTH, remedy={"ignore_columns": [name]}) == FULL


def test_any_other_unused_column_keeps_its_note():
    run = run_rows().assign(price=np.arange(12.0))
    with pytest.warns(InputWarning, match="'price' went unused"):
        itemfair.score(run, TRUTH, **SIZES)
    assert scores(run, run_rows(TRUTH).assign(weekday=range(6)), **SIZES) == FULL


def records(lists="recommendations", truth="ground_truth"):
    return pd.DataFrame({"user_id": list(LISTS), truth: TRUTH.values(), lists: LISTS.values()})


@every_format
@pytest.mark.parametrize(
    "names", [(), ("predictions", "target"), ("top_k", "relevant_items"), ("recs", "labels")]
)
def test_the_list_and_the_truth_in_one_record(form, names, write):
    table = saved(records(*names), form, write)
    assert scores(table, table, **SIZES) == FULL


@every_format
@pytest.mark.parametrize(
    ("names", "given", "remedy"),
    [
        (("items", "ground_truth"), {}, {"test_item_column": "ground_truth"}),
        (("recs", "zq"), {}, {"test_item_column": "zq"}),
        (("zq", "truth"), {}, {"run_item_column": "zq"}),
        (("recs", "items"), {}, {"run_item_column": "recs"}),
        (("a", "b"), {"item_column": "a"}, {"test_item_column": "b"}),
        (("a", "b"), {"item_column": "b"}, {"run_item_column": "a"}),
    ],
)
def test_records_with_unusual_names_are_asked_about(form, names, given, remedy, write):
    table = saved(records(*names), form, write)
    assert after_asking(table, table, remedy=remedy, **given) == FULL


def test_a_target_beside_each_row_or_each_rank():
    targets = {0: 1, 1: 6, 2: 8, 3: 2}
    expected, rows = close(scores(LISTS, targets, **SIZES)), run_rows(LISTS, "score")
    wide = pd.DataFrame(LISTS.values()).add_prefix("item_").assign(user=list(LISTS))
    for table in (rows, wide):
        table["target"] = table["user"].map(targets)
        assert after_asking(table, table, remedy={"test_item_column": "target"}) == expected


def test_a_label_is_not_taken_for_the_items():
    test = labelled_rows().rename(columns={"item": "sku", "label": "target"}).drop(columns="score")
    remedy, given = {"test_item_column": "sku"}, {"relevance_column": "target"}
    assert after_asking(LISTS, test, remedy=remedy, **given) == FULL
    with pytest.raises(InputError, match="no item column"):
        scores(LISTS, test, **SIZES)


def test_each_input_names_its_own_columns(cli, write):
    run = write("run", run_rows().to_csv(header=["visit", "aid"], index=False))
    test = write("test", run_rows(TRUTH).to_csv(header=["basket", "sku"], index=False))
    seen, items = pd.DataFrame({"who": [0], "what": [9]}), pd.DataFrame({"code": range(10), "n": 1})
    names = {"run_user_column": "visit", "run_item_column": "aid"}
    of_test = {"test_user_column": "basket", "test_item_column": "sku"}
    assert after_asking(run, TRUTH, remedy=names) == FULL
    assert after_asking(run, test, remedy=of_test, user_column="visit", item_column="aid") == FULL
    names |= of_test
    others = {"seen_user_column": "who", "seen_item_column": "what", "items_item_column": "code"}
    assert scores(run, test, items=items, seen=seen, k=3, **names, **others) == FULL
    flags = [word for key, name in names.items() for word in (f"--{key.replace('_', '-')}", name)]
    assert (
        "R,0.625"
        in cli("score", run, "--test", test, "--n-items", 10, "--format", "csv", *flags)[1]
    )
    with pytest.raises(InputError, match="no item column 'itm' in the test set"):
        scores(LISTS, run_rows(TRUTH), test_item_column="itm", **SIZES)


def nested_forms(make, write):
    given = [make(user, items) for user, items in LISTS.items()]
    yield from (given, pd.DataFrame(given), pd.json_normalize(given))
    yield write("lines", "\n".join(map(json.dumps, given)))
    yield write("parquet", pd.DataFrame(given).to_parquet())


@pytest.mark.parametrize(
    "make",
    [
        lambda u, x: {"input": {"userId": u}, "output": {"recommendedItems": x}, "error": None},
        lambda u, x: {"in": {"userId": u}, "out": {"items": x[::-1], "scores": [0.1, 0.2, 0.3]}},
        lambda u, x: {"user": {"id": u}, "recs": [{"id": i, "score": -n} for n, i in enumerate(x)]},
        lambda u, x: {"a": {"b": {"uid": u}}, "c": {"d": [{"item": {"id": i}} for i in x]}},
    ],
)
def test_the_only_fields_that_fit_are_found(make, write):
    for run in nested_forms(make, write):
        assert scores(run, TRUTH, **SIZES) == FULL


@pytest.mark.parametrize(
    ("make", "remedy"),
    [
        (
            lambda u, x: {"in": {"userId": u, "itemId": 9}, "out": {"items": x}},
            {"run_item_column": "out.items"},
        ),
        (lambda u, x: {"in": {"userId": u}, "out": {"zq": x}}, {"item_column": "out.zq"}),
        (lambda u, x: {"in": {"who": u}, "out": {"items": x}}, {"user_column": "in.who"}),
        (
            lambda u, x: {"user": u, "a": [{"item": 9}], "b": [{"item": i} for i in x]},
            {"run_item_column": "b.item"},
        ),
    ],
)
def test_other_fields_are_reached_by_a_dotted_name(make, remedy, write):
    for run in nested_forms(make, write):
        assert after_asking(run, TRUTH, remedy=remedy) == FULL


def test_two_lists_of_records_in_one_record():
    def entries(items):
        return [{"item_id": item, "score": -place} for place, item in enumerate(items)]

    table = [{"user": u, "recs": entries(LISTS[u]), "truth": entries(TRUTH[u])} for u in LISTS]
    for record in table:
        record["truth"] = [{"item_id": entry["item_id"]} for entry in record["truth"]]
    assert scores(table, table, **SIZES) == FULL


def test_a_message_lists_only_the_columns_that_a_frame_has():
    with pytest.raises(InputError, match=r"among 'who', 'what'\."):
        scores(pd.DataFrame({"who": [1], "what": [2]}), **SIZES)


def test_ids_with_whole_scores_in_no_order():
    ids = np.array(list(LISTS.values()))[:, [1, 0, 2]]
    counts = np.tile([7, 9, 4], (4, 1))
    assert scores((ids, counts.astype(float)), TRUTH, **SIZES) == FULL
    with pytest.raises(InputError, match=r"two runs, or ids.*\(item, score\) pairs"):
        scores((ids, counts), TRUTH, **SIZES)
    pairs = {u: list(zip(ids[u], counts[u], strict=True)) for u in LISTS}
    assert scores(pairs, TRUTH, **SIZES) == FULL
    for two in ([ids, counts], (ids, ids[:, [0, 2, 1]])):
        assert quietly(itemfair.score, two, **SIZES)["run"].nunique() == 2


def test_a_part_of_the_table_does_not_judge_by_its_scores():
    table = labelled_rows().rename(columns={"label": "zq"})
    top = run_rows(LISTS, "score")
    assert after_asking(top, table, remedy={"relevance_column": "zq"}) == FULL
    assert scores(table, table.query("zq == 1"), **SIZES) == FULL
    logits = table.assign(score=table["score"] - 0.7)
    assert after_asking(logits, logits.query("zq == 1"), remedy={"relevance_column": "zq"}) == FULL
    test = table.rename(columns={"score": "relevance", "zq": "clicked"})
    assert after_asking(LISTS, test, remedy={"relevance_column": "clicked"}) == FULL


def test_records_inside_an_answer(write):
    answer = {"count": 4, "results": [{"user": u, "items": items} for u, items in LISTS.items()]}
    assert scores(write("answer", json.dumps(answer)), TRUTH, **SIZES) == FULL


@pytest.mark.parametrize("truth", [[["b"], ["a", "d"]], [["b", "d"], ["a", "d"]], ["b", "a"]])
@pytest.mark.parametrize("as_text", [False, True])
def test_lists_beside_their_truth_are_clean_input(truth, as_text, tmp_path):
    lists = [["a", "b"], ["a", "c"]]
    frame = pd.DataFrame({"user": [1, 2], "recommendations": lists, "target_items": truth})
    frame.to_csv(tmp_path / "both.csv", index=False)
    table = tmp_path / "both.csv" if as_text else frame
    with warnings.catch_warnings(action="error", category=InputWarning):
        assert itemfair.per_user(table, table, n_items=4, k=2)["MRR"].tolist() == [0.5, 1]
