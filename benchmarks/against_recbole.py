"""This checkout against RecBole's own loaders and trainer."""

from collections.abc import Iterator
from typing import Any

from against_baseline import LASTFM_EPOCHS, print_jobs
from bench import Bench, epochs_of, equal_epochs
from harness import NETWORKS, catalogue, measure, print_table, recipe

_LARGE = ("ml-1m", "amazon-dm")
_SAMPLE_SECONDS = 5


def _epoch(bench: Bench, split: str, model: str, dataset: str) -> Any:
    limit = _SAMPLE_SECONDS * (10 if bench.whole else 1)
    return measure("stock_recbole", "epoch", split, *recipe(model, dataset), limit)


def lastfm(bench: Bench) -> None:
    """The whole workflow, against RecBole's fitting and ranking alone, at our numbers of epochs."""
    ours = bench.compiled(bench.ours)
    seconds, results = bench.study(ours, "lastfm", **equal_epochs(bench.epochs))
    split, epochs, totals = str(results / "lastfm/split"), epochs_of(results), []
    print(f"\nOur workflow takes {seconds:.0f} s")
    print_jobs("Ours", results)

    def rows() -> Iterator[list[Any]]:
        for model in catalogue():
            algorithm, values = recipe(model)
            if model not in NETWORKS:
                settings = values | {"epochs": 1, "eval_batch_size": 409_600}
                stock = measure("stock_recbole", "fit_and_rank", split, algorithm, settings)
                own = measure("ours", "fit_and_rank", split, algorithm, values, version=ours)
                totals.append(stock["seconds"])
                yield [model, "", "", "", totals[-1], "measured", stock["seconds"] / own["seconds"]]
                continue
            sample, count = _epoch(bench, split, model, "lastfm"), epochs[model]
            total, size, kind = count * sample["seconds"], sample["eval_batch_size"], "estimated"
            if bench.whole or bench.epochs:
                settings = values | {
                    "epochs": count,
                    "stopping_step": count,
                    "eval_batch_size": size,
                }
                stock = measure("stock_recbole", "fit_and_rank", split, algorithm, settings)
                total, kind = stock["seconds"], "measured"
            totals.append(total)
            yield [model, size, sample["seconds"], count, total, kind, ""]

    header = ["RecBole", "eval_batch_size", "An epoch, s", "Epochs", "In all, s", "Which is"]
    print_table([*header, "Ratio to our fit"], rows())
    print_table(
        ["RecBole, s", "Workflow, s", "Ratio"], [[sum(totals), seconds, sum(totals) / seconds]]
    )


def recbole(bench: Bench) -> None:
    """An epoch of each network, on the generated data."""
    datasets = [name for name in bench.datasets if bench.whole or name in _LARGE] or bench.datasets
    hours = [0.0, 0.0]

    def rows() -> Iterator[list[Any]]:
        for dataset in datasets:
            ours = bench.epoch_times(bench.compiled(bench.ours), dataset)
            for model in NETWORKS:
                stock = _epoch(bench, str(bench.generated(dataset)), model, dataset)
                times = [stock["seconds"], ours[model]["seconds"]]
                for side, seconds in enumerate(times):
                    hours[side] += seconds * LASTFM_EPOCHS[model] / 3600
                kind = "whole" if stock["is_whole"] else "scaled from a sample"
                yield [dataset, model, *times, times[0] / times[1], stock["eval_batch_size"], kind]

    header = [
        "An epoch",
        "Model",
        "RecBole, s",
        "Ours, s",
        "Ratio",
        "eval_batch_size",
        "RecBole's is",
    ]
    print_table(header, rows())
    row = [", ".join(datasets), *hours, hours[0] / hours[1]]
    print_table(["Estimate", "RecBole, hours", "Ours, hours", "Ratio"], [row])
