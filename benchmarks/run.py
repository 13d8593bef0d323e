"""Measure itemfair beside RecBole, ranx and LensKit, and print Markdown tables. Linux only."""

import argparse
import itertools
import math
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from harness import ROOT, THREADS, measure, print_table, timed

MODELS = yaml.safe_load((ROOT / "config/models.yaml").read_text())["model_catalogue"]
# RecBole's speed depends much on eval_batch_size. The first is its default; the last is the
# stock setting here, which ranks about 1,450 users at once.
EVAL_BATCHES = (4096, 40_960, 409_600, 4_096_000)
USERS, ITEMS, TRAINING_ROWS = 1859, 2823, 58_817


def recipe(model: str, dataset: str = "lastfm") -> tuple[str, dict[str, Any]]:
    entry = MODELS[model]
    values = entry.get("defaults", {}) | entry.get("per_dataset", {}).get(dataset, {})
    return entry.get("algorithm", model), values


def workflow(folder: Path, mirror: str | None, *targets: str) -> None:
    places = [f"mirror={Path(mirror or ROOT / 'data/raw').resolve()}", "offline=True"]
    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", ROOT / "Snakefile"]
    command += ["--directory", folder, "--cores", str(THREADS), "--config", "datasets=[lastfm]"]
    done = subprocess.run([*command, *places], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-1500:])


def with_recbole(split: str, model: str, function: str, batch: int, **more: int) -> Any:
    algorithm, values = recipe(model)
    settings = values | {"eval_batch_size": batch} | more
    return measure("stock_recbole", function, split, algorithm, settings)


def floor(model: str, machine: dict[str, float]) -> float | None:
    """Seconds an epoch for its dense products and Adam's memory traffic alone."""
    values, steps = recipe(model)[1], math.ceil(TRAINING_ROWS / 4096)
    nodes, cells = USERS + ITEMS, USERS * ITEMS
    if model == "BPR":
        flops, updated = (
            2 * cells * values["embedding_size"],
            steps * nodes * values["embedding_size"],
        )
    elif model == "NGCF":
        widths = [values["embedding_size"], *values["hidden_size_list"]]
        forward = 4 * nodes * sum(a * b for a, b in itertools.pairwise(widths))
        flops, updated = (
            (3 * steps + 1) * forward + 2 * cells * sum(widths),
            steps * nodes * widths[0],
        )
    elif model == "NeuMF":
        widths = [128, *values["mlp_hidden_size"], 1]
        products = [a * b for a, b in itertools.pairwise(widths)]
        flops = 12 * TRAINING_ROWS * sum(products) + 2 * cells * (sum(products[1:]) + 64)
        updated = 2 * steps * nodes * 128
    elif model == "MultiVAE":
        flops, updated = (
            8 * cells * values["mlp_hidden_size"][0],
            2 * ITEMS * values["mlp_hidden_size"][0],
        )
    else:
        return None
    return flops / machine["flops"] + 28 * updated / machine["bytes"]


def models(split: str, whole: bool) -> float:
    """Compare each model, and return RecBole's total. Unless `whole`, it trains only briefly."""
    machine = measure("ours", "machine")
    print(f"\n{machine['flops'] / 1e9:.0f} GFLOP/s, {machine['bytes'] / 1e9:.0f} GB/s")
    rows, trainings = [], []
    for model in MODELS:
        algorithm, values = recipe(model)
        recbole = partial(with_recbole, split, model)
        epochs = 1 if model == "Pop" else 300 if whole else 20 if model == "MultiVAE" else 5
        stock = recbole("fit_and_rank", EVAL_BATCHES[-1], epochs=epochs)
        trainings.append([model, stock["total"], stock["epochs"], f"{stock['ndcg']:.4f}"])
        if model == "Pop":
            continue
        ours = measure("ours", "fit_and_rank", split, algorithm, values)
        best = stock["seconds"]
        if stock["epochs"]:  # for the others, fitting takes nearly all of the time
            probes = {batch: recbole("ranking_time", batch)["seconds"] for batch in EVAL_BATCHES}
            fastest = min(probes, key=probes.__getitem__)
            best = min(best, recbole("fit_and_rank", fastest, epochs=5)["seconds"])
        seconds, least = ours["seconds"], floor(model, machine)
        rows.append([model, stock["seconds"], seconds, stock["seconds"] / seconds, best / seconds])
        rows[-1] += [
            stock["peak_gb"],
            ours["peak_gb"],
            seconds / least if least else "",
        ]
    header = ["Model", "RecBole, s", "Ours, s", "Ratio", "Ratio at RecBole's best eval batch"]
    print_table([*header, "RecBole, GB", "Ours, GB", "Ours over the floor"], rows)
    print_table(["RecBole's training", "Seconds", "Epochs", "NDCG"], trainings)
    return sum(row[1] for row in trainings)


def whole_workflow(folder: Path, mirror: str | None, recbole_seconds: float) -> None:
    seconds = timed(lambda: workflow(folder, mirror))
    results = folder / "results/paper"
    jobs = {
        path.stem: pd.read_csv(path, sep="\t").iloc[0]
        for path in sorted((results / "benchmarks").rglob("*.tsv"))
        if path.parent.name != "score"
    }
    epochs = pd.read_csv(results / "training.csv").set_index("model")["epochs"].dropna().astype(int)
    rows = [
        [name, job["s"], epochs.get(name, ""), job["max_rss"] * 2**20 / 1e9]
        for name, job in jobs.items()
    ]
    print_table(["Job", "Seconds", "Epochs", "GB"], rows)
    print_table(
        ["RecBole, s", "Workflow, s", "Ratio"],
        [[recbole_seconds, seconds, recbole_seconds / seconds]],
    )


def searches(split: str) -> None:
    rows = []
    for model in ("ItemKNN", "SLIM"):
        grid = MODELS[model]["grid"]
        points = [dict(zip(grid, x, strict=True)) for x in itertools.product(*grid.values())]
        found = measure("ours", "search", split, recipe(model)[0], points)
        rows.append([model, len(points), found["alone"], found["shared"]])
    print_table(["Search", "Points", "One by one, s", "Shared, s"], rows)


def scale() -> None:
    dense, wide = [6000, 3300, 835_000], [100_000, 100_000, 2_000_000]
    cases = [
        ("SLIM", dense, "solver", recipe("SLIM")),
        ("ItemKNN, k = 1000", dense, "solver", ("ItemKNN", {"k": 1000, "shrink": 1})),
        ("ItemKNN, k = 300", wide, "solver", recipe("ItemKNN")),
        ("SLIM", wide, "solver", recipe("SLIM")),
        ("SLIM, alpha = 0.002", wide, "solver", ("SLIMElastic", {"alpha": 0.002, "l1_ratio": 0.1})),
        ("Non-repeatable MostFair, all cut-offs", [11_750, 9_462, 116_681], "fairest_lists", ()),
    ]
    rows = []
    for label, shape, function, arguments in cases:
        found = measure("scale", function, shape, *arguments)
        rows.append([label, *(f"{size:,}" for size in shape), found["seconds"], found["peak_gb"]])
    print_table(["Task", "Users", "Items", "Interactions", "Seconds", "GB"], rows)


def shapes() -> None:
    networks, rows = ["BPR", "NGCF", "NeuMF", "MultiVAE"], []
    counts = pd.read_csv(ROOT / "data/published/datasets.csv").query("stage == 'preprocessed'")
    for dataset, _, users, items, interactions in counts.to_numpy().tolist():
        shape = [users, items, int(0.8 * interactions)]
        found = [measure("scale", "epoch", shape, *recipe(model, dataset)) for model in networks]
        rows.append([dataset, *(x["seconds"] for x in found), max(x["peak_gb"] for x in found)])
    print_table(["Seconds an epoch", *networks, "Most GB"], rows)


def scoring(peers: str) -> None:
    size = (100_000, 100_000)
    found = {
        "itemfair, integer ids": measure("scoring", "with_itemfair", *size),
        "itemfair, text ids": measure("scoring", "with_itemfair", *size, True),
        "ranx, text ids": measure("scoring", "with_ranx", *size, python=peers),
        "LensKit, integer ids": measure("scoring", "with_lenskit", *size, python=peers),
    }
    rows = []
    for name, result in found.items():
        ratio = result["seconds"] / found[f"itemfair,{name.partition(',')[2]}"]["seconds"]
        rows.append([name, result["seconds"], ratio, result["peak_gb"], f"{result['ndcg']:.6f}"])
    print_table(["Library", "Seconds", "Ratio", "GB", "NDCG"], rows)
    grown = {n: measure("scoring", "with_itemfair", n, n) for n in (250_000, 500_000, 1_000_000)}
    rows = [[f"{n:,}", result["seconds"], result["peak_gb"]] for n, result in grown.items()]
    print_table(["Users and items", "Seconds", "GB"], rows)


def main() -> None:
    parts = ["scoring", "scale", "shapes", "search", "models", "workflow"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--mirror", help="a folder that holds lastfm/ (default: data/raw)")
    parser.add_argument("--peers", required=True, help="a Python that has ranx and LensKit")
    parser.add_argument("--keep", help="a new folder in which to leave the workflow's results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        split = f"{scratch}/results/paper/lastfm/split"
        if {"search", "models", "workflow"} & set(arguments.only):
            workflow(Path(scratch), arguments.mirror, "results/paper/lastfm/split/test.parquet")
        if "scoring" in arguments.only:
            scoring(str(Path(arguments.peers).absolute()))
        if "scale" in arguments.only:
            scale()
        if "shapes" in arguments.only:
            shapes()
        if "search" in arguments.only:
            searches(split)
        if "workflow" in arguments.only:
            folder = Path(arguments.keep or f"{scratch}/whole").resolve()
            folder.mkdir(parents=True)
            whole_workflow(folder, arguments.mirror, models(split, whole=True))
        elif "models" in arguments.only:
            models(split, whole=False)


if __name__ == "__main__":
    main()
