"""Each network's range of scores over its rival epochs."""

from typing import Any

import pandas as pd

from itemfair._errors import counted
from itemfair._report.latex import escape, measure_label, number, tabular
from itemfair._report.numbers import joined, span
from itemfair._report.outline import Outline, Results, Table

_SHOWN = ["NDCG", "Jain_our", "QF_our", "Gini_our"]


def tables(study: Outline) -> dict[str, Table]:
    trained = [x for x in study.validated if set(study.models[x]) & set(study.networks)]
    return study.each("rivals", _table, trained)


def _values(results: Results, dataset: str, model: str, name: str) -> "pd.Series[float]":
    rows = results.of_first_seed("rival_epochs", dataset)
    return rows["value"][(rows["model"] == model) & (rows["measure"] == name)].dropna()


def _count(fit: Any) -> str:
    if fit.recorded == fit.rivals:
        return str(fit.rivals)
    return f"{fit.rivals} ({fit.recorded or 'not'} recorded)"


def _table(results: Results, dataset: str) -> str:
    rows = []
    for fit in results.of_first_seed("near_ties", dataset).itertuples():
        scores = [_values(results, dataset, fit.model, name) for name in _SHOWN]
        ranges = [number(span(values, ".4f")) if len(values) else "n/a" for values in scores]
        is_unknown = fit.rivals and not fit.recorded
        model = escape(fit.model) + r"$^\dagger$" * fit.stop_was_close
        rows.append(
            [model, str(fit.best_epoch), _count(fit), *([""] * 4 if is_unknown else ranges)]
        )
    return tabular("lrrcccc", ["Model", "Kept", "Rivals", *map(measure_label, _SHOWN)], rows)


def _close(fits: pd.DataFrame) -> list[str]:
    return list(fits["model"][fits["stop_was_close"].astype(bool)])


def _unrecorded(fits: pd.DataFrame) -> list[str]:
    return list(fits["model"][(fits["rivals"] > 0) & (fits["recorded"] == 0)])


def finding(results: Results, dataset: str) -> str:
    fits, name = results.of_first_seed("near_ties", dataset), "QF_our"
    if not fits["rivals"].any():
        return f"On {dataset}, no network has a rival epoch."
    ranges = {x: _values(results, dataset, x, name) for x in fits["model"][fits["recorded"] > 0]}
    spans = [f"{span(values)} for {model}" for model, values in ranges.items() if len(values)]
    sentences = [f"Over the kept epoch and its rivals, {name} is {joined(spans)}."] if spans else []
    if close := _close(fits):
        sentences.append(f"A near tie ended the training of {joined(close)}.")
    if unrecorded := _unrecorded(fits):
        sentences.append(f"The rivals of {joined(unrecorded)} are not recorded.")
    return " ".join(
        [f"On {dataset}, {counted(fits['rivals'].sum(), 'epoch')} came that near.", *sentences]
    )


def summary(results: Results, study: Outline) -> list[str]:
    lines = []
    for dataset in study.datasets:
        fits = results.of_first_seed("near_ties", dataset)
        if (close := _close(fits)) and not study.config["training"]["past_near_ties"]:
            lines.append(
                f"On {dataset}, a near tie ended the training of {joined(close)}. For the rival "
                "epochs after it, add --config 'training={past_near_ties: true}'."
            )
        if unrecorded := _unrecorded(fits):
            lines.append(
                f"On {dataset}, the rival epochs of {joined(unrecorded)} are not recorded, because "
                "an earlier version trained them. --forcerun train records them."
            )
    return ["\n".join(lines)] if lines else []
