"""The audit against the published scores."""

import json

import numpy as np
import pandas as pd
from support import ROOT, TABLES, published, study

from itemfair._analyses.reproduction import compute, show
from itemfair._report.document import render
from itemfair._report.results import Results


def audited(scores, further=None, users=1859, values=None, histogram=934, rivals=None, **config):
    """The audit of a study on Lastfm that gave these scores."""
    given = study(datasets=["lastfm"], **config)
    seed_scores = pd.concat([scores.assign(seed=given.seeds[0]), further])
    fits = seed_scores[["dataset", "model", "seed"]].drop_duplicates()
    recipes = [given.recipe("lastfm", model) for model in fits["model"]]
    tables = {
        "scores": scores,
        "seed_scores": seed_scores,
        "notes": pd.DataFrame(columns=["dataset", "model", "level", "note"]),
        "training": fits.assign(
            hyperparameters=[json.dumps(values or each.hyperparameters) for each in recipes],
            best_epoch=np.where(fits["model"].isin(given.networks), 100, np.nan),
        ),
        "stopping": fits.assign(min_epochs=[each.schedule.min_epochs for each in recipes]),
        "rival_epochs": pd.DataFrame(rivals, columns=TABLES["rival_epochs"].split()),
        "test_histograms": pd.DataFrame(
            {"dataset": ["lastfm"], "items": histogram, "published": 934}
        ),
        "datasets": pd.DataFrame(
            [("lastfm", "preprocessed", users, 2823, 71355)],
            columns=["dataset", "stage", "users", "items", "interactions"],
        ),
    }
    settings, path = given.settings(compute.Audit, "lastfm"), ROOT / "data/published/scores.csv"
    made = compute.compute(settings, Results(tables), path)
    return Results(tables | {x: made[x].assign(dataset="lastfm") for x in made}), given.outline


def lastfm(**shifts):
    """The published scores, with each named model's QF_ori moved."""
    scores = published().query("dataset == 'lastfm'")
    moved = scores["model"].map(shifts).where(scores["measure"] == "QF_ori").fillna(0)
    return scores.assign(value=scores["value"] + moved)


def test_each_model_gets_a_verdict_and_the_count_leads():
    shifts = {"Pop": 4e-7, "SLIM": -6e-7, "BPR": np.inf, "NGCF": -0.005, "NeuMF": 0.02}
    results, outline = audited(lastfm(**shifts).replace(np.inf, np.nan))
    verdicts = results.table("reproduction_verdicts").set_index("model")
    assert verdicts["verdict"].to_dict() == {
        "Pop": "exact",
        "ItemKNN": "exact",
        "SLIM": "within 0.001",
        "BPR": "differs",  # it leaves a published score undefined
        "NGCF": "within 0.01",
        "NeuMF": "differs",
        "MultiVAE": "exact",
    }
    assert list(verdicts["matched"]) == [20, 20, 19, 19, 19, 19, 20]
    assert set(verdicts["scores"]) == {20} and verdicts["replayed"].all()
    assert list(verdicts.index[verdicts["min_epochs_inferred"]]) == ["NGCF"]
    assert show.headline(results, outline) == [
        "136 of 140 scores on lastfm match the paper to six decimals."
    ]
    (summary,) = show.summary(results, outline)
    assert "largest difference -0.005000 (QF_ori), epoch 100, held to at least 90" in summary
    assert "seed" not in summary + show.finding(results, "lastfm")
    assert r"NGCF$^\dagger$" in show.tables(outline)["reproduction_verdicts"].make(results)


def test_other_draws_data_or_hyperparameters_are_no_replay():
    for change in (
        {"seeds": [1]},
        {"users": 1000},
        {"histogram": 933},
        {"values": {"learning_rate": 1}},
    ):
        results, outline = audited(lastfm(), **change)
        verdicts = results.table("reproduction_verdicts").set_index("model")
        assert not verdicts["replayed"][outline.networks].any()
        assert "For more seeds" in show.summary(results, outline)[0]


def test_published_scores_are_set_beside_the_seeds_range():
    paper = lastfm().query("model in ['BPR', 'NGCF']")
    first = paper.assign(value=paper["value"] - 0.01)
    shift = np.where(paper["measure"] == "QF_ori", -0.005, 0.01)
    second = paper.assign(seed=2, value=paper["value"] + shift).query("model == 'BPR'")
    results, _ = audited(first, second, seeds=[1, 2], models=["BPR", "NGCF"])
    spread = results.table("reproduction_seeds")
    assert set(spread["model"]) == {"BPR"}
    assert list(spread["measure"][~spread["inside"]]) == ["QF_ori"]
    words = show.finding(results, "lastfm")
    assert "19 of 20 for BPR" in words and "For NGCF, one seed cannot decide" in words


def test_the_nearest_rival_explains_a_difference_and_is_no_match():
    epochs = [(30, 0.02), (40, 0.05), (50, -0.0), (60, -0.01)]
    rivals = pd.concat(
        lastfm(NGCF=shift).query("model == 'NGCF'").assign(seed=2020, epoch=at, kept=at == 40)
        for at, shift in epochs
    )
    further = rivals.query("epoch == 50").assign(seed=1, epoch=7)
    for given, nearest in ((rivals, (50, 0)), (rivals.query("epoch != 50"), (60, -0.01))):
        results, outline = audited(lastfm(NGCF=0.05), rivals=pd.concat([given, further]))
        (row,) = results.table("reproduction_rivals").itertuples()
        assert (row.epoch, round(row.largest_difference, 9)) == nearest
        verdict = results.table("reproduction_verdicts").set_index("model").loc["NGCF"]
        assert (verdict["verdict"], verdict["matched"]) == ("differs", 19)
        assert f"at the rival epoch {row.epoch}," in show.summary(results, outline)[0]


def test_each_tau_and_its_mark_stand_beside_the_papers():
    same = audited(lastfm())[0].table("reproduction_correlations")
    assert len(same) == 171 and same["published_significant"].sum() == 69
    assert same["tau"].equals(same["published_tau"].rename("tau"))
    results, outline = audited(lastfm(Pop=0.9))  # from least fair to fairest, on one measure
    tests = results.table("reproduction_correlations")
    moved = tests[tests["tau"] != tests["published_tau"]]
    assert len(moved) == 18 and (moved[["measure_a", "measure_b"]] == "QF_ori").any(axis=1).all()
    assert (moved["significant"] != moved["published_significant"]).any()
    assert "Of 171 values of Kendall's tau, 153 equal" in show.finding(results, "lastfm")
    taus = show.tables(outline)["reproduction_taus_lastfm"].make(results)
    assert taus.count("QF$_\\mathrm{ori}") == 18


def test_the_section_explains_only_what_this_study_used():
    provenance = {"finished": "", "python": "", "packages": {}, "commit": None}

    def section(**config):
        results, outline = audited(lastfm(), **config)
        return " ".join(render([show], [], outline, results, provenance).split())

    replayed, other = section(), section(as_published=False, seeds=[1])
    for words in ("73,728 threads", "four decimals", "held to at least 90"):
        assert words in replayed and words not in other
    for words in ("does not follow RecBole's departures", "not replayed"):
        assert words in other and words not in replayed
    assert "II-D depends only" in replayed and "Rival" not in replayed
