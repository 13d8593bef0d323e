"""The audit against the published scores."""

import json

import numpy as np
import pandas as pd
from support import ROOT, published, study

from itemfair._analyses.reproduction import compute, show
from itemfair._report.results import Results


def audited(scores, further=None, users=1859, values=None, **config):
    """The audit of a study on Lastfm that gave these scores."""
    given = study(datasets=["lastfm"], **config)
    seed_scores = pd.concat([scores.assign(seed=given.seeds[0]), further])
    fits = seed_scores[["dataset", "model", "seed"]].drop_duplicates()
    recipes = [given.recipe("lastfm", model) for model in fits["model"]]
    tables = {
        "scores": scores,
        "seed_scores": seed_scores,
        "training": fits.assign(
            hyperparameters=[json.dumps(values or each.hyperparameters) for each in recipes],
            best_epoch=np.where(fits["model"].isin(given.networks), 100, np.nan),
        ),
        "stopping": fits.assign(min_epochs=[each.schedule.min_epochs for each in recipes]),
        "datasets": pd.DataFrame(
            [("lastfm", "preprocessed", users, 2823, 71355)],
            columns=["dataset", "stage", "users", "items", "interactions"],
        ),
    }
    settings, path = given.settings(compute.Audit, None), ROOT / "data/published/scores.csv"
    return Results(tables | compute.compute(settings, Results(tables), path)), given.outline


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
    assert r"NGCF$^\dagger$" in show.tables(outline)["reproduction_verdicts"](results)


def test_other_draws_data_or_hyperparameters_are_no_replay():
    for change in ({"seeds": [1]}, {"users": 1000}, {"values": {"learning_rate": 1}}):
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
