"""The table of popularity bias."""

from itemfair._errors import counted
from itemfair._report import latex
from itemfair._report.outline import Outline, Results, Table


def tables(study: Outline) -> dict[str, Table]:
    return study.each("popularity_bias", _scores) if study.config["popularity"] else {}


def _scores(results: Results, dataset: str) -> str:
    return latex.score_table(results.wide("popularity_bias", dataset))


def finding(results: Results, dataset: str) -> str:
    tail = results.table("long_tail", dataset).iloc[0]
    return (
        f"On {dataset}, the long tail holds {tail['items']:,} of {tail['catalogue']:,} items, "
        f"each with at most {counted(int(tail['highest_popularity']), 'user')}."
    )
