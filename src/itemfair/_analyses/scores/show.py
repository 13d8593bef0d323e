"""The main tables, and who leads in them."""

from collections import Counter
from functools import partial
from itertools import product

from itemfair._measures.standings import TRADEOFF, best_runs
from itemfair._measures.table import BY_NAME, FAIRNESS, RELEVANCE
from itemfair._report import latex
from itemfair._report.numbers import brief, joined, span
from itemfair._report.outline import Outline, Results, Table

_MAIN = ["NDCG", "HR", "Jain_our", "QF_our", "Gini_our"]


def tables(study: Outline) -> dict[str, Table]:
    found = study.each("scores", _scores, reads=["scores", "comparisons"])
    for k in study.further_cutoffs:
        found |= study.each(f"scores_at{k}", partial(_further_scores, k=k))
    return found


def _further_scores(results: Results, dataset: str, k: int) -> str:
    return latex.score_table(results.scores_at(dataset, k))


def _scores(results: Results, dataset: str) -> str:
    scores = results.wide("scores", dataset)
    return latex.score_table(scores, results.level_with_best(dataset))


def has_daggers(results: Results, study: Outline) -> bool:
    return any(results.level_with_best(dataset) for dataset in study.datasets)


def abstract(results: Results, study: Outline) -> list[str]:
    return [_headline(results, dataset) for dataset in study.datasets]


def _headline(results: Results, dataset: str) -> str:
    scores, leaders = results.wide("scores", dataset), []
    for name in TRADEOFF:
        best = best_runs(scores[name], name)
        who = f"{joined(best)} ({brief(scores[name][best[0]])})" if best else "no model (undefined)"
        leaders += [name, who]
    text = "On {}, the best {} is that of {}, and the fairest {} that of {}".format(
        dataset, *leaders
    )
    return text + (
        ", but the runs cover different users." if results.different_users(dataset) else "."
    )


def finding(results: Results, dataset: str) -> str:
    scores = results.wide("scores", dataset)
    if len(scores) < 2:
        return f"{scores.index[0]} is the only model on {dataset}, so nothing is compared."
    sentences = [_headline(results, dataset)]
    for family, names in {"relevance": RELEVANCE, "fairness": FAIRNESS}.items():
        best = [best_runs(scores[name], name) for name in names]
        best = [models for models in best if 0 < len(models) < len(scores)]
        for model, wins in Counter(m for models in best for m in models).most_common(1):
            sentences.append(
                f"{model} leads on {wins} of the {len(best)} {family} measures that "
                "separate the models."
            )
    defined = scores[["Jain_our", "QF_our", "Ent_our"]].dropna(axis=1, how="all")
    spans = [f"{span(defined[name])} for {name}" for name in defined]
    if spans:
        sentences.append(f"The same lists score {joined(spans)}.")
    return " ".join(sentences)


def summary(results: Results, study: Outline) -> list[str]:
    texts = []
    for dataset, k in product(study.datasets, [study.config["k"], *study.further_cutoffs]):
        scores = results.scores_at(dataset, k)[_MAIN]
        scores.index.name, scores.columns.name = None, f"{dataset}, k = {k}"
        scores.columns = scores.columns.map(lambda x: ("↑ " if BY_NAME[x].sign > 0 else "↓ ") + x)
        texts.append(scores.to_string(float_format="{:.4f}".format, na_rep="n/a", col_space=11))
    return texts
