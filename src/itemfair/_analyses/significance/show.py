"""Which models cannot be told from the best."""

from itemfair._measures.multiple_tests import LEVEL
from itemfair._measures.standings import TRADEOFF, best_runs
from itemfair._report.numbers import joined
from itemfair._report.results import Results


def finding(results: Results, dataset: str) -> str:
    pairs = results.table("comparisons", dataset)
    if pairs.empty:
        return f"On {dataset} there is only one model."
    tests, untested = pairs.dropna(), "Runs that cover different users are not judged."
    if tests.empty:
        return f"On {dataset}, no two runs can be compared. {untested}"
    level, scores = results.level_with_best(dataset), results.wide("scores", dataset)
    significant = (tests["p_bh"] < LEVEL).sum()
    text = f"On {dataset}, {significant} of {len(tests)} differences are significant."
    if results.different_users(dataset):
        return f"{text} {untested}"
    for name in TRADEOFF:
        best = best_runs(scores[name], name)
        rivals = [m for m in scores.index if (m, name) in level and m not in best]
        if best:
            outcome = (
                f"cannot be told from {joined(rivals)}" if rivals else "differs from all others"
            )
            text += f" On {name}, the best ({joined(best)}) {outcome}."
    return text
