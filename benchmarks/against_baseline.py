"""This checkout against the baseline release."""

import compileall
import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from bench import SHAPES, Bench, epochs_of, equal_epochs, jobs_of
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


def reruns(bench: Bench) -> None:
    """The demo, and two changes to it. Both versions run at once, on a core each."""
    versions = [Version(x.root, bench.new_folder("kernels")) for x in (bench.baseline, bench.ours)]
    folders = {version: bench.new_folder("reruns") for version in versions}
    for version in versions:
        compileall.compile_dir(version.root / "src", quiet=1)

    def both(label: str, *targets: str, **config: Any) -> list[Any]:
        def run(version: Version) -> float:
            return bench.snakemake(version, folders[version], "ml-100k", targets, config, cores=1)

        with ThreadPoolExecutor() as pool:
            before, after = pool.map(run, versions)
        return [label, before, after, before / after]

    def with_own_run(skipped: int) -> list[Any]:
        """BPR's lists without their first items stand for a user's own."""
        for folder in folders.values():
            run = pd.read_parquet(folder / "results/bench/ml-100k/runs/BPR.parquet")
            run[run["rank"] > skipped].drop(columns="rank").to_csv(folder / "own.csv", index=False)
        label, own = "A changed external run, to its table", {"Own": {"ml-100k": "own.csv"}}
        return both(label, "reports/bench/tables/scores_ml-100k.tex", external_runs=own, gamma=0.7)

    def rows() -> Iterator[list[Any]]:
        yield both("The first run")
        yield both("Another gamma, to the whole report", gamma=0.7)
        with_own_run(skipped=1)
        yield with_own_run(skipped=2)

    print_table(["On the demo", f"{BASELINE}, CPU s", "Ours, CPU s", "Ratio"], rows())


def book_x(bench: Bench) -> None:
    versions = [bench.compiled(bench.baseline), bench.compiled(bench.ours)]
    epochs = bench.epochs or (100 if bench.whole else _BOOK_X_EPOCHS)
    _both(bench, versions, "book-x", **equal_epochs(epochs))


def shapes(bench: Bench) -> None:
    machine = measure("ours", "machine")
    print(
        f"\ntorch reaches {machine['flops'] / 1e9:.0f} GFLOP/s, {machine['bytes'] / 1e9:.0f} GB/s"
    )
    ours, totals = bench.compiled(bench.ours), []

    def rows() -> Iterator[list[Any]]:
        for dataset in bench.datasets:
            times = bench.epoch_times(ours, dataset)
            hours = sum(times[model]["seconds"] * n for model, n in LASTFM_EPOCHS.items()) / 3600
            totals.append([dataset, hours, times["peak_gb"]])
            for model in NETWORKS:
                keys = ("seconds", "validation", "hit_rate", "scored")
                yield [dataset, model, *(times[model][key] for key in keys)]

    header = ["An epoch", "Model", "Seconds", "Of which validation", "Hit rate", "Share scored"]
    print_table(header, rows())
    _, hours, memory = zip(*totals, strict=True)
    print_table(["Estimate", "Hours", "Most GB"], [*totals, ["All", sum(hours), max(memory)]])


def slowdown(bench: Bench) -> None:
    """Both versions at once on one core, so that a shared machine's drift slows them alike."""
    versions = [bench.compiled(bench.baseline), bench.compiled(bench.ours)]

    def cpu_seconds(model: str, dataset: str, version: Version) -> float:
        shape = SHAPES[dataset]
        arguments = (model, dataset, [shape.users, shape.items, int(0.8 * shape.rows)])
        return measure("epochs", "on_one_core", *arguments, version=version, threads=1)["seconds"]

    def rows() -> Iterator[list[Any]]:
        for dataset, model in itertools.product(bench.datasets, NETWORKS):
            with ThreadPoolExecutor() as pool:
                before, after = pool.map(partial(cpu_seconds, model, dataset), versions)
            yield [dataset, model, before, after, after / before]

    print_table(["An epoch", "Model", f"{BASELINE}, CPU s", "Ours, CPU s", "Ours / theirs"], rows())
