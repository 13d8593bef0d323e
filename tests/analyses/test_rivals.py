"""The scores at rival epochs, and the warning when they change an order."""

import pandas as pd
import pytest
from support import close, study

from itemfair._analyses.rivals import show
from itemfair._analyses.rivals.compute import DECISIVE, reversals
from itemfair._report.results import Results


def epochs(*values, measure="QF_our"):
    return [dict.fromkeys(DECISIVE, 0.5) | {"HR": 0.5, measure: value} for value in values]


@pytest.mark.parametrize(
    ("a", "b", "is_reversed"),
    [
        ([0.6, 0.4], [0.5], True),
        ([0.6, 0.55, 0.9], [0.5], False),
        ([0.6, 0.52], [0.5, 0.53], True),  # it takes a rival of each
        ([0.6, 0.3], [0.1 + 0.2], False),  # level, but for rounding
        ([0.6, float("nan")], [0.5], False),
    ],
)
def test_only_a_pair_whose_order_can_change_is_named(a, b, is_reversed):
    warnings = reversals({"A": epochs(*a), "far": epochs(0.01), "B": epochs(*b)})
    assert ["order of A and B on QF_our." in text for text in warnings] == [True] * is_reversed


def test_other_measures_raise_no_warning():
    assert not reversals({"A": epochs(0.6, 0.4, measure="HR"), "B": epochs(0.5)})


def test_a_close_stop_and_unrecorded_rivals_are_said():
    fits = [("BPR", 9, 2, 0, False), ("NGCF", 5, 0, 0, True)]
    names = ["model", "best_epoch", "rivals", "recorded", "stop_was_close"]
    near_ties = pd.DataFrame(fits, columns=names).assign(dataset="lastfm", seed=1)
    kept = near_ties.assign(measure="QF_our", value=0.5)
    results = Results({"near_ties": near_ties, "rival_epochs": kept})
    outline = study(datasets=["lastfm"]).outline
    (said,) = show.summary(results, outline)
    assert "ended the training of NGCF" in said and "of BPR are not recorded" in said
    assert "BPR & 9 & 2 (not recorded) &  &" in show.tables(outline)["rivals_lastfm"].make(results)


def test_a_study_scores_each_rival_as_the_run_that_keeps_it(trained_project):
    project = trained_project
    project.configure(models=["Pop", "BPR"], training={"rival_margin": 1})
    assert project.fitted("rivals", "scores") == ["BPR"]
    rivals, (fit,) = project.table("rival_epochs"), project.table("near_ties").itertuples()
    assert (fit.rivals, fit.recorded, len(rivals)) == (3, 3, 4 * 21)

    def scored():
        return list(project.table("scores").query("model == 'BPR'")["value"])

    assert list(rivals["value"][rivals["kept"]]) == close(scored())
    project.configure(training={"rival_margin": 0})
    assert project.fitted("rivals") == [] and project.table("rival_epochs")["kept"].all()
    project.configure(training={"max_epochs": 1})
    project.run("scores")
    assert list(rivals["value"][rivals["epoch"] == 1]) == close(scored())
