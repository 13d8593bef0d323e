"""What the measures can reach on one dataset, and its runs' Gini-w and AI-D on those scales."""

from dataclasses import asdict

from itemfair._jobs.job import Job
from itemfair._jobs.parts import write_part
from itemfair._jobs.scoring import Scoring
from itemfair._measures.bounds import achievable
from itemfair._measures.ranges import range_rows, scaled_scores
from itemfair._measures.scores import all_scores


def run(job: Job) -> None:
    scoring, k = Scoring(job), job["k"]
    n, parameters = len(scoring.split.items), scoring.parameters
    full = (len(scoring.split.users),) * min(k, n)
    bounds = [{"measure": m} | asdict(b) for m, b in achievable(full, n, 1, parameters).items()]
    scaled = []
    for model, path in zip(job["models"], job.paths["runs"], strict=True):
        lists = scoring.lists(path).top(k)
        scores = scaled_scores(all_scores(lists, None, k, parameters), lists, parameters.gamma)
        scaled += [{"model": model, "measure": m, "value": value} for m, value in scores.items()]
    ranges = range_rows(full, n, parameters.gamma)
    write_part(job, {"bounds": bounds, "ranges": ranges, "scaled": scaled})
