"""The jobs that fit a model or search its grid."""

import json

from support import assert_same


def test_a_search_chooses_on_validation_and_a_diverged_point_loses(trained_project):
    project = trained_project

    def search(rates, neighbours):
        grids = {
            "BPR": {"embedding_size": [4], "learning_rate": rates},
            "ItemKNN": {"k": neighbours},
        }
        project.configure(model_catalogue={name: {"grid": grid} for name, grid in grids.items()})
        return sum(job.startswith("trial") for job in project.ran("setup"))

    project.configure(models=["ItemKNN", "BPR"], hyperparameters="search")
    project.configure(model_catalogue={"BPR": {"min_epochs": {"tiny": 3}}})
    assert (search([1e30, 0.01], [2, 20]), search([1e30, 0.05, 0.01], [2, 5, 20])) == (2, 1)
    log = project.folder / "results/t/logs/tiny/shared_search/ItemKNN.log"
    assert "Fitting 3 of 9" in log.read_text()
    trials, final = project.table("search"), project.table("training").set_index("model")
    assert trials.groupby("model").size().to_dict() == {"BPR": 3, "ItemKNN": 9}
    chosen = trials[trials["chosen"]].set_index("model")
    assert chosen["valid_ndcg"].to_dict() == trials.groupby("model")["valid_ndcg"].max().to_dict()
    assert_same(*(table[["hyperparameters", "valid_ndcg"]] for table in (chosen, final)))
    assert list(project.table("stopping")["min_epochs"]) == [3]
    (lost,) = trials["hyperparameters"][trials["valid_ndcg"].isna()]
    assert json.loads(lost)["learning_rate"] == 1e30
    assert "diverged" in (project.folder / "results/t/tiny/parts/train/BPR.json").read_text()
