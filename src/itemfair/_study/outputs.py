"""The tables and figures that a study makes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from itemfair._study.code import digest

WINDOW_MODEL = "BPR"
INSERTION_USERS = (1000, 500, 100)

# Each result table's columns. Users script against these: only ever add tables.
TABLES = {
    "datasets": "dataset stage users items interactions sparsity",
    "scores": "dataset model k measure value",
    "correlations": "dataset measure_a measure_b tau p p_bh p_holm p_bonferroni",
    "extremes": "dataset recommender setting k measure value",
    "windows": "dataset model first_rank last_rank measure value",
    "insertion": "direction users fraction measure value",
    "reproduction": "dataset model measure published value difference",
    "claims": "dataset claim verdict evidence",
    "bounds": "dataset k measure unfairest fairest unfairest_exact fairest_exact",
    "training": "dataset model seed hyperparameters epochs best_epoch valid_ndcg",
    "search": "dataset model hyperparameters epochs valid_ndcg chosen",
    "notes": "dataset model level note",
    "comparisons": "dataset run_a run_b k measure value_a value_b difference p p_bh",
    "seed_scores": "dataset model seed k measure value",
    "seed_spread": "dataset model measure seeds mean std min max",
    "seed_stability": "dataset measure seeds tau_mean tau_min same_best",
    "ties": "dataset model k tied_share cutoff_share measure value value_random",
    "ranges": "dataset k measure unfairest fairest_low fairest_high width",
    "scaled": "dataset model k measure value",
    "lorenz": "dataset model k item_share exposure_share",
    "tradeoff": "dataset model k relevance fairness relevance_value fairness_value undominated",
}

_FIGURE_KINDS = {  # the category in the HTML report, and the title
    "correlation": ("Correlation", "Correlation between measures"),
    "mostfair_higher": ("Max and min", "MostFair, measures where higher is fairer"),
    "mostfair_lower": ("Max and min", "MostFair, measures where lower is fairer"),
    "mostunfair_higher": ("Max and min", "MostUnfair, measures where higher is fairer"),
    "mostunfair_lower": ("Max and min", "MostUnfair, measures where lower is fairer"),
    "windows": ("Sliding window", "Sliding window"),
    "least_exposed": ("Insertion", "Inserting least exposed, relevant items"),
    "most_exposed": ("Insertion", "Inserting most exposed, irrelevant items"),
    "reproduction": ("Reproduction", "Differences from the published scores"),
    "exposure": ("Extensions", "Exposure, and relevance against fairness"),
}
_INSERTIONS = ("least_exposed", "most_exposed")


@dataclass(frozen=True)
class Figure:
    kind: str
    subject: str  # a dataset, or the number of users of an insertion

    @property
    def name(self) -> str:
        return f"{self.kind}_{self.subject}"

    @property
    def category(self) -> str:
        return _FIGURE_KINDS[self.kind][0]

    @property
    def title(self) -> str:
        unit = " users" if self.kind in _INSERTIONS else ""
        return f"{_FIGURE_KINDS[self.kind][1]} ({self.subject}{unit})"


def figures(models: Mapping[str, Sequence[str]], published: Sequence[str]) -> list[Figure]:
    """For the models of each dataset. An analysis that lacks its models has no figure."""
    found = [Figure(kind, str(users)) for kind in _INSERTIONS for users in INSERTION_USERS]
    for dataset, names in models.items():
        possible = {
            "correlation": len(names) > 1,
            "windows": WINDOW_MODEL in names,
            "reproduction": dataset in published,
        } | dict.fromkeys(_INSERTIONS, False)
        found += [Figure(kind, dataset) for kind in _FIGURE_KINDS if possible.get(kind, True)]
    return found


def latex_tables(
    datasets: Sequence[str], published: Sequence[str], has_seeds: bool, has_grids: bool
) -> list[tuple[str, str | None]]:
    """Each table's kind, and its dataset if it is about one."""
    kinds = ["hyperparameters", "bounds", "scores", "claims", "ties", "scaled"]
    kinds += ["seeds", "stability"] if has_seeds else []
    return [
        *((kind, None) for kind in ("datasets", "limitations", "ranges")),
        *([("search_spaces", None)] if has_grids else []),
        *((kind, dataset) for kind in kinds for dataset in datasets),
        *(("reproduction", dataset) for dataset in published),
    ]


def table_name(kind: str, dataset: str | None) -> str:
    return f"{kind}_{dataset}" if dataset else kind


def file_name(model: str) -> str:
    """A model's name as it stands in paths: unchanged, unless a shell or Slurm could misread it.

    >>> file_name("BPR"), file_name("my_model&50%")[:-8]
    ('BPR', 'my_model_50-')
    """
    safe = re.sub(r"[^A-Za-z0-9._-]+", "_", model).strip("._-")
    return model if safe == model else f"{safe or 'run'}-{digest(model)[:8]}"
