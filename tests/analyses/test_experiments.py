"""The experiments, the correlations and the verdicts on the paper's claims."""

from itertools import permutations

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy.stats import kendalltau
from support import TABLES, close, published, scores

from itemfair._analyses import registry
from itemfair._analyses.correlation.compute import exact_p
from itemfair._analyses.extremes.compute import Extremes, most_fair, most_unfair
from itemfair._analyses.inputs import AtK, Embeddings, Measures
from itemfair._analyses.insertion.compute import Insertion
from itemfair._analyses.limits import compute as limits
from itemfair._analyses.windows.compute import Windows
from itemfair._datasets.stored import Split, StoredRun, write_run
from itemfair._measures.table import RELEVANCE
from itemfair._report.results import Results


def computed(analysis, *arguments):
    table, *_ = registry.module(analysis, "compute").compute(*arguments).values()
    return table


def correlations(table):
    return computed("correlation", Results({"scores": table}))


def split_of(users, items, **parts):
    parts = dict.fromkeys(["train", "valid", "test"], ((), ())) | parts
    labels = (pa.array([str(x) for x in range(size)]) for size in (users, items))
    return Split(*labels, {name: tuple(np.array(x, int)) for name, x in parts.items()})


@pytest.fixture(scope="module")
def published_tests():
    return correlations(published())


@pytest.fixture(scope="module")
def insertion():
    return computed("insertion", Insertion(0.8, 0, None))


@pytest.mark.parametrize(
    ("dataset", "relevance", "fairness", "across", "significant"),
    [
        ("lastfm", (0.81, 1), (0.43, 1), (0.33, 0.62), 69),
        ("ml-1m", (0.52, 1), (0.81, 1), (0.14, 0.52), 88),
    ],
)
def test_correlations_of_the_published_scores(
    published_tests, dataset, relevance, fairness, across, significant
):
    tests = published_tests[published_tests["dataset"] == dataset]
    relevant = tests["measure_a"].isin(RELEVANCE).astype(int) + tests["measure_b"].isin(RELEVANCE)
    spans = tests["tau"].groupby(relevant).agg(["min", "max"]).round(2)
    assert list(spans.itertuples(index=False, name=None)) == [fairness, across, relevance]
    assert (len(tests), (tests["p_bh"] < 0.05).sum()) == (171, significant)
    assert tests["p_bonferroni"].min() == tests["p_holm"].min() == close(171 * 2 / 5040)


def test_rounding_noise_is_no_ranking():
    values = {"HR": [1, 2, 3], "P": [1, 3, 2], "II-D_ori": [0.3, 0.1 + 0.2, 0.3]}
    rows = [("d", model, m, v) for m, vs in values.items() for model, v in enumerate(vs)]
    tests = correlations(pd.DataFrame(rows, columns=["dataset", "model", "measure", "value"]))
    assert tests[["measure_a", "measure_b", "tau"]].to_numpy().tolist() == [
        ["HR", "P", close(1 / 3)]
    ]


def test_most_fair_serves_the_least_recommended_unseen_items():
    random = np.random.default_rng(0)
    seen = [set(random.permutation(12)[: random.integers(12)].tolist()) for _ in range(40)]
    counts = [0] * 12
    for known, row in zip(seen, most_fair(seen, 12, 3), strict=True):
        expected = sorted(set(range(12)) - known, key=lambda item: (counts[item], item))[:3]
        assert row[row >= 0].tolist() == expected
        for item in expected:
            counts[item] += 1


def test_most_unfair_starts_with_the_least_popular_items():
    assert most_unfair([{0, 1}, {0, 3}, {0, 1}], 4, 2).tolist() == [[2, 3], [2, 1], [2, 3]]


def test_a_window_is_a_list_of_its_own(tmp_path):
    run = [np.random.default_rng(user).permutation(15)[:9] for user in range(6)]
    split, (user, place) = split_of(6, 15, test=[range(6)] * 2), np.indices((6, 9)).reshape(2, -1)
    write_run(tmp_path / "run", StoredRun(user, np.ravel(run), place + 1, -1.0 * place), split)
    table = computed("windows", Windows(Measures()), split, tmp_path / "run")
    assert set(zip(table["first_rank"], table["last_rank"], strict=True)) == {
        (r, r + 4) for r in range(1, 6)
    }
    third = table[table["first_rank"] == 3].set_index("measure")["value"].to_dict()
    assert third == close(scores(np.array(run)[:, 2:7], [[u] for u in range(6)], n_items=15, k=5))


@pytest.mark.parametrize("users", [100, 500, 1000])
def test_insertion_has_the_papers_overlaps_and_end_points(insertion, users):
    rows = insertion[insertion["users"] == users]
    wide = rows.pivot(index=["direction", "fraction"], columns="measure", values="value")
    assert len(wide) == 22
    assert list(wide["QF_ori"]) == list(wide["FSat_ori"])
    assert list(wide["QF_our"]) == close(list(wide["FSat_our"]))
    assert list(wide["QF_our"]) == close(list(wide["Ent_our"]))
    assert wide["II-D_ori"].nunique() == 1
    fairer, unfairer = wide.loc["least_exposed"], wide.loc["most_exposed"]
    assert list(fairer["QF_our"]) == close(list(fairer.index))
    assert list(fairer.loc[0.0, RELEVANCE]) == close([1 / users] * 6)
    assert list(fairer.loc[1.0, RELEVANCE]) == [1] * 6
    assert list(fairer.loc[[0.0, 1.0], "Gini-w_our"]) == [1, 0]
    assert fairer.loc[1.0, "Gini-w_ori"] > 0.2 and fairer.loc[0.9, "Jain_our"] < 0.1
    np.testing.assert_array_equal(unfairer.loc[[0.0, 1.0]], fairer.loc[[1.0, 0.0]])
    # Replacing from the bottom leaves the first rank for last.
    assert (fairer.loc[0.1, "MRR"], unfairer.loc[0.9, "MRR"]) == (close(0.1 + 0.9 / users), 1)


@pytest.fixture(scope="module")
def on_insertion():
    return registry.module("insertion", "compute").compute(Insertion(0.8, 0, None))["claims"]


def verdicts(scores_table, *others):
    tables = {name: pd.DataFrame(columns=columns.split()) for name, columns in TABLES.items()}
    del tables["insertion"]
    datasets = list(scores_table["dataset"].unique())
    extremes = computed("extremes", Extremes(None), split_of(25, 33, train=[range(25)] * 2))
    tables |= {
        "scores": scores_table,
        "correlations": correlations(scores_table),
        "extremes": pd.concat(extremes.assign(dataset=name) for name in datasets),
        "datasets": pd.DataFrame({"dataset": datasets, "users": 25, "items": 33}),
    }
    of_each = [{k: x[x["dataset"] == name] for k, x in tables.items()} for name in datasets]
    claims = pd.concat([*others, *(computed("claims", Results(each)) for each in of_each)])
    return lambda words: set(claims["verdict"][claims["claim"].str.contains(words)])


def test_verdicts_on_the_papers_own_scores(on_insertion):
    on = verdicts(published(), on_insertion)
    for words in ("alike", "Ent_ori is", "II-D is", "leads on", "Repeatable", "coincide"):
        assert on(words) == {"holds"}, words
    assert on("Holm") == on("down the ranking") == {"not testable"}
    # QF_ori and FSat_ori do reach 1 once there are enough slots.
    assert on("reaches its fairest") == {"does not hold"}


def test_with_eight_models_a_correlation_can_pass_holm():
    table = published().query("dataset == 'lastfm'")
    eighth = table.query("model == 'BPR'").assign(model="eighth", value=lambda x: x["value"] * 0.99)
    assert verdicts(pd.concat([table, eighth]))("Holm") == {"does not hold"}


def test_verdicts_follow_the_scores():
    table = published().query("dataset == 'lastfm'").copy()
    table["model"] = table["model"].replace({"BPR": "Pop", "Pop": "BPR"})
    is_slim = table["model"] == "SLIM"
    table.loc[is_slim & table["measure"].isin(["Ent_ori", "II-D_ori", "Jain_our"]), "value"] = 0.9
    on = verdicts(table)
    for words in ("alike", "Ent_ori is", "II-D is", "leads on relevance"):
        assert on(words) == {"does not hold"}, words
    assert verdicts(table[is_slim])("leads on|alike") == {"not testable"}


@pytest.mark.parametrize("seed", range(6))
def test_exact_p_counts_the_orders_that_scipys_tau_finds_as_extreme(seed):
    a, b = np.random.default_rng(seed).permuted([[0, 0, 1, 2, 2], [0, 1, 1, 2, seed]], axis=1) * 1.0
    taus = np.abs([kendalltau(a, order).statistic for order in permutations(b)])
    assert exact_p(a, b) == close((taus >= taus[0] - 1e-12).mean())


def test_exact_p_values_stand_beside_the_papers():
    def tests(*rankings):
        rows = [
            ("d", f"m{model}", measure, value)
            for measure, values in zip(["HR", "NDCG"], rankings, strict=True)
            for model, value in enumerate(values)
        ]
        given = {"scores": pd.DataFrame(rows, columns=["dataset", "model", "measure", "value"])}
        results = Results(given | registry.module("correlation", "compute").compute(Results(given)))
        words = registry.module("correlation", "show").finding(results, "d")
        return results.table("correlations_exact").iloc[0], words

    tied, words = tests(*[[1.0] * 6 + [2]] * 2)
    assert (round(tied["p"], 3), tied["p_exact"], tied["p_exact_bh"]) == (0.014, 1 / 7, 1 / 7)
    assert "no longer be significant under Benjamini-Hochberg: HR with NDCG" in words
    untied, words = tests(*[np.arange(9.0)] * 2)
    assert untied["p_exact"] == close(2 / 362_880) and "the same verdicts" in words
    many, words = tests(*[[1.0] * 8 + [2]] * 2)
    assert np.isnan(many["p_exact_holm"]) and "no exact p-values" in words


def test_a_note_from_reading_the_embeddings_is_kept(write):
    path = write("vectors.csv", "item,title,x,y\na,Alien,1,0\nb,Brazil,0,1\nc,Casino,1,1\n")
    parts = dict.fromkeys(("train", "valid", "test"), (np.array([0, 1]), np.array([0, 1])))
    split = Split(pa.array(["u", "v"]), pa.array(["a", "b", "c"]), parts)
    measures = Measures(alpha=1, embeddings=Embeddings(str(path), None, None))
    (note,) = limits.compute(AtK(2, measures), split)["notes"]["note"]
    assert "'title' holds text" in note
    assert limits.compute(AtK(2, Measures()), split)["notes"].empty
