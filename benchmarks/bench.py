"""What the parts of one benchmark run share."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from harness import BASELINE, NETWORKS, ROOT, THREADS, Failed, Version, measure, recipe

from itemfair._models.recipe import Shape
from itemfair._models.registry import cost

_SHORTEST_SAMPLE = 3  # seconds of one core: quicker epochs are repeated
PUBLISHED = pd.read_csv(ROOT / "data/published/scores.csv")
SHAPES = {
    row.dataset: Shape(row.users, row.items, row.interactions)
    for row in pd.read_csv(ROOT / "data/published/datasets.csv").itertuples()
    if row.stage == "preprocessed"
}


@dataclass
class Bench:
    folder: Path
    mirror: Path
    peers: Path | None
    checkout: Path | None
    epochs: int | None
    whole: bool
    datasets: list[str]
    have_kernels: set[Version] = field(default_factory=set)
    _epochs: dict[tuple[Version, str], Any] = field(default_factory=dict)

    @cached_property
    def ours(self) -> Version:
        return Version(ROOT, self.new_folder("kernels"))

    @cached_property
    def baseline(self) -> Version:
        root = self.checkout or self.new_folder(BASELINE)
        if not self.checkout:
            archive = subprocess.run(["git", "-C", ROOT, "archive", BASELINE], capture_output=True)
            if archive.returncode:
                raise Failed(f"git cannot find {BASELINE}. Give a checkout of it as --baseline.")
            subprocess.run(["tar", "-x", "-C", root], input=archive.stdout, check=True)
        return Version(root, self.new_folder("kernels"))

    def new_folder(self, name: str) -> Path:
        return Path(tempfile.mkdtemp(prefix=f"{name}-", dir=self.folder))

    def compiled(self, version: Version) -> Version:
        if version not in self.have_kernels:
            measure("epochs", "compile_kernels", version=version)
            self.have_kernels.add(version)
        return version

    def study(self, version: Version, dataset: str, *targets: str, **config: Any) -> Any:
        """Run the workflow in a new folder. Returns its seconds and its results' folder."""
        folder, start = self.new_folder(dataset), time.perf_counter()
        self.snakemake(version, folder, dataset, targets, config)
        return time.perf_counter() - start, folder / "results/bench"

    def snakemake(
        self,
        version: Version,
        folder: Path,
        dataset: str,
        targets: Sequence[str],
        config: dict[str, Any],
        cores: int = THREADS,
    ) -> float:
        """Returns the CPU seconds of Snakemake and all its jobs."""
        config = config | {"name": "bench", "datasets": [dataset], "offline": True}
        (folder / "bench.json").write_text(json.dumps(config | {"mirror": str(self.mirror)}))
        demo = [version.root / "config/demo.yaml"] if dataset == "ml-100k" else []
        command = [sys.executable, "-m", "snakemake", *targets, "--cores", str(cores)]
        command += ["--snakefile", version.root / "Snakefile", "--directory", folder]
        command += ["--configfile", *demo, folder / "bench.json"]
        with (folder / "output.txt").open("w") as out:
            process = subprocess.Popen(command, env=version.environment(), stdout=out, stderr=out)
            _, process.returncode, usage = os.wait4(process.pid, 0)
        if process.returncode:
            raise Failed((folder / "output.txt").read_text()[-3000:])
        return usage.ru_utime + usage.ru_stime

    def split(self, dataset: str) -> str:
        _, results = self.study(self.ours, dataset, f"results/bench/{dataset}/split/test.parquet")
        return str(results / dataset / "split")

    def generated(self, dataset: str) -> Path:
        """Where `epoch_times` leaves the dataset's generated split."""
        return self.ours.kernels.with_name(f"{self.ours.kernels.name}-{dataset}")

    def epoch_times(self, version: Version, dataset: str) -> Any:
        """Each network's epoch at this dataset's shape. Ours goes first, and makes the data."""
        if (version, dataset) not in self._epochs:
            shape, plans = SHAPES[dataset], {}
            rates = PUBLISHED.query("dataset == @dataset and measure == 'HR'").set_index("model")
            for model in NETWORKS:
                seconds = cost(*recipe(model, dataset), shape, 4096).seconds
                repeats = min(9, max(1, round(_SHORTEST_SAMPLE / seconds)))
                plans[model] = (float(rates["value"][model]), repeats)
            self.generated(dataset).mkdir(exist_ok=True)
            size = [shape.users, shape.items, int(0.8 * shape.rows)]
            arguments = (dataset, size, str(self.generated(dataset)), plans)
            self._epochs[version, dataset] = measure(
                "epochs", "epochs", *arguments, version=version
            )
        return self._epochs[version, dataset]


def equal_epochs(epochs: int | None) -> dict[str, Any]:
    """The config under which every network trains for exactly this long."""
    return {"training": {"max_epochs": epochs, "patience": epochs}} if epochs else {}


def jobs_of(results: Path) -> pd.DataFrame:
    """Each job's seconds and GB, as Snakemake recorded them."""
    folder = results / "benchmarks"
    jobs = {
        str(path.relative_to(folder).with_suffix("")): pd.read_csv(path, sep="\t").iloc[0]
        for path in sorted(folder.rglob("*.tsv"))
    }
    table = pd.DataFrame(jobs).T[["s", "max_rss"]].apply(pd.to_numeric, errors="coerce")
    return pd.DataFrame({"seconds": table["s"], "gb": table["max_rss"] * 2**20 / 1e9})


def epochs_of(results: Path) -> dict[str, int]:
    epochs = pd.read_csv(results / "training.csv").set_index("model")["epochs"]
    return {model: int(epochs[model]) for model in NETWORKS}
