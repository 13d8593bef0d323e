"""Checking the config's models against what RecBole and the solvers offer."""

from collections.abc import Iterable

from itemfair._datasets.protocol import Protocol
from itemfair._errors import InputError
from itemfair._models.recbole.defaults import default_hyperparameters, family, general_recommenders
from itemfair._models.registry import SOLVERS
from itemfair._workflow.plan.schema import Config, check_known, validate

# RecBole's keys for what a study sets once.
_OF_THE_STUDY = {
    "epochs": "training.max_epochs",
    "stopping_step": "training.patience",
    "train_batch_size": "training.batch_size",
    "seed": "seeds",
}


def check_models(config: Config, schema: Config) -> None:
    """Also gives every chosen model an entry in the catalogue, and every entry its algorithm."""
    models = config["model_catalogue"]
    for name in config["models"]:
        _check_algorithm(name, [*models, *_algorithms()], "model", "models")
        models.setdefault(name, {})
    for name, model in models.items():
        _check_model(name, model, config["dataset_catalogue"], schema)
    if config["hyperparameters"] == "search":
        _check_search(config)


def _check_search(config: Config) -> None:
    searched = [name for name in config["models"] if config["model_catalogue"][name].get("grid")]
    for dataset in config["datasets"] if searched else []:
        if not Protocol.of(config["dataset_catalogue"][dataset]).has_validation:
            raise InputError(
                f"{dataset} has no validation set, so `hyperparameters: search` has nothing to "
                f"choose by for {', '.join(searched)}: choosing on the test set would inflate the "
                "scores. Give the dataset a validation set, or set `hyperparameters: published` "
                "and state the values in `model_catalogue`."
            )


def _algorithms() -> list[str]:
    return sorted({*general_recommenders(), *SOLVERS})


def _check_algorithm(name: str, valid: list[str], noun: str, where: str) -> None:
    if name not in valid and (kind := family(name)):
        raise InputError(
            f"{name} (in {where}) is one of RecBole's {kind} models, and a study trains only "
            "general recommenders. Train it in RecBole on the study's split, and name its lists "
            "in `external_runs`: see docs/models.md."
        )
    check_known([name], valid, noun, where)


def _keys(algorithm: str) -> Iterable[str]:
    solver = SOLVERS.get(algorithm)
    return solver.defaults if solver else default_hyperparameters(algorithm)


def _check_keys(keys: Iterable[str], algorithm: str, where: str) -> None:
    """RecBole takes any key for any model, and ignores those that the model does not read."""
    for key in (key for key in keys if key not in _keys(algorithm)):
        if key in _OF_THE_STUDY:
            raise InputError(
                f"There is no hyperparameter '{key}' (in {where}). Set `{_OF_THE_STUDY[key]}`, "
                "which applies to all the networks."
            )
        if any(key in _keys(other) for other in _algorithms()):
            raise InputError(
                f"{algorithm} has no hyperparameter '{key}' (in {where}), so it would have no "
                f"effect. It takes: {', '.join(_keys(algorithm)) or 'none'}."
            )
        check_known([key], _keys(algorithm), "hyperparameter", where)


def _check_model(name: str, model: Config, datasets: Iterable[str], schema: Config) -> None:
    where = f"model_catalogue.{name}"
    algorithm = model.setdefault("algorithm", name)
    _check_algorithm(algorithm, _algorithms(), "algorithm", where)
    check_known(model.get("per_dataset", {}), datasets, "dataset", f"{where}.per_dataset")
    check_known(model.get("min_epochs", {}), datasets, "dataset", f"{where}.min_epochs")
    if algorithm in SOLVERS and "min_epochs" in model:
        raise InputError(f"{algorithm} has no epochs. Remove {where}.min_epochs.")
    grid = [{key: value} for key, values in model.get("grid", {}).items() for value in values]
    for values in (model.get("defaults", {}), *model.get("per_dataset", {}).values(), *grid):
        _check_keys(values, algorithm, where)
    for values in grid:
        validate(
            values, {"$defs": schema["$defs"], "$ref": "#/$defs/hyperparameters"}, [where, "grid"]
        )
