"""What the report says of a study's claims and training."""

import json

import pandas as pd
from support import study

from itemfair._analyses.claims import show as claims
from itemfair._analyses.setup import show as setup
from itemfair._report.findings import FAILS, HOLDS, UNTESTABLE
from itemfair._report.results import Results


def test_a_claim_that_fails_is_named():
    verdicts = [("lastfm", "X", HOLDS), ("lastfm", "Y", FAILS), ("lastfm", "Z", UNTESTABLE)]
    verdicts += [("(insertion)", "Y", FAILS)]
    table = pd.DataFrame(verdicts, columns=["dataset", "claim", "verdict"]).assign(evidence="Why.")
    results = Results({"claims": table})
    assert claims.abstract(results, study().outline) == [
        "The original study's claims hold in 1 of 3 checks.",
        "The claim 'Y' does not hold on lastfm and synthetic lists.",
    ]
    assert claims.finding(results, "lastfm") == (
        "On lastfm, 1 of 2 testable claims hold. The claim 'Y' does not. Why."
    )


def test_each_optimiser_is_named_with_its_models():
    def words(**config):
        given = study(datasets=["lastfm", "ml-1m"], **config)
        fits = [
            (dataset, model, json.dumps(given.hyperparameters(dataset, model)))
            for dataset, models in given.models.items()
            for model in models
        ]
        training = pd.DataFrame(fits, columns=["dataset", "model", "hyperparameters"])
        return setup.optimisers(Results({"training": training}), given.outline)

    assert words(models=["Pop", "EASE", "Random"]) == ""
    assert words(models=["Pop", "BPR", "NGCF"]) == "The optimiser was Adam."
    own = {"BPR": {"per_dataset": {"ml-1m": {"learner": "sgd", "weight_decay": 1e-5}}}}
    assert words(models=["BPR", "NGCF"], model_catalogue=own) == (
        "The optimiser was Adam for BPR (on lastfm) and NGCF; "
        "SGD with a weight decay of 0.00001 for BPR (on ml-1m)."
    )


def test_only_the_quirks_that_act_are_explained():
    def words(dataset, *models, **config):
        return setup.quirks(study(datasets=[dataset], models=list(models), **config).outline)

    assert words("lastfm", "BPR", "NGCF") == "NGCF ranks with message dropout on."
    assert words("ml-1m", "BPR").startswith("The unstable sort by time")
    assert words("ml-100k", "Pop") == words("ml-1m", "Pop", as_published=False) == ""
