"""This checkout against the baseline release."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bench import Bench, epochs_of, equal_epochs, jobs_of
from harness import BASELINE, NETWORKS, Version, measure, print_table

LASTFM_EPOCHS = {"BPR": 111, "NGCF": 117, "NeuMF": 67, "MultiVAE": 226}  # about as measured
_BOOK_X_EPOCHS = 8
_TIMES = [f"{BASELINE}, s", "Ours, s", "Ratio"]


def _both(bench: Bench, versions: list[Version], dataset: str, **config: Any) -> None:
    (before, old), (after, new) = (bench.study(version, dataset, **config) for version in versions)
    print_table([dataset, *_TIMES], [["The whole workflow", before, after, before / after]])
    for name, results in ((BASELINE, old), ("Ours", new)):
        print_jobs(name, results)


def print_jobs(name: str, results: Path) -> None:
    jobs = jobs_of(results)
    print(f"\n{name}: epochs {epochs_of(results)}, largest job {jobs['gb'].max():.2f} GB")
    print_table(["Longest jobs", "Seconds", "GB"], jobs.nlargest(8, "seconds").itertuples())


def demo(bench: Bench) -> None:
    """A first demo, which compiles its kernels. So it has to be the first part."""
    versions = [bench.baseline, bench.ours]
    _both(bench, versions, "ml-100k", **equal_epochs(bench.epochs))
    bench.have_kernels.update(versions)


def book_x(bench: Bench) -> None:
    versions = [bench.compiled(bench.baseline), bench.compiled(bench.ours)]
    epochs = bench.epochs or (100 if bench.whole else _BOOK_X_EPOCHS)
    _both(bench, versions, "book-x", **equal_epochs(epochs))


def shapes(bench: Bench) -> None:
    machine = measure("ours", "machine")
    print(
        f"\ntorch reaches {machine['flops'] / 1e9:.0f} GFLOP/s, {machine['bytes'] / 1e9:.0f} GB/s"
    )
    versions = [bench.compiled(bench.ours), bench.compiled(bench.baseline)]

    def rows() -> Iterator[list[Any]]:
        for dataset in bench.datasets:
            new, old = (bench.epoch_times(version, dataset) for version in versions)
            for model in NETWORKS:
                ours, theirs = new[model], old[model]
                times = [theirs["seconds"], ours["seconds"], theirs["seconds"] / ours["seconds"]]
                validation = [ours["validation"], ours["hit_rate"], ours["scored"]]
                yield [dataset, model, *times, *validation]

    validation = ["Of ours, validation", "Hit rate", "Share scored"]
    print_table(["An epoch", "Model", *_TIMES, *validation], rows())
    totals = []
    for dataset in bench.datasets:
        new, old = (bench.epoch_times(version, dataset) for version in versions)
        before, after = (
            sum(times[model]["seconds"] * n for model, n in LASTFM_EPOCHS.items()) / 3600
            for times in (old, new)
        )
        totals.append([dataset, before, after, before / after, new["peak_gb"]])
    _, before, after, _, memory = zip(*totals, strict=True)
    totals.append(["All", sum(before), sum(after), sum(before) / sum(after), max(memory)])
    print_table(["Estimate", f"{BASELINE}, hours", "Ours, hours", "Ratio", "Our most GB"], totals)
