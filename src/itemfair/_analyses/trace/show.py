"""The curves of training, with the epoch that was kept."""

from itemfair._report.numbers import joined, span
from itemfair._report.outline import Canvas, Figure, Outline, Results
from itemfair._report.style import WIDTH, literal, look, measure_label

_SHOWN = ["QF_our", "Jain_our", "Gini_our"]
_NEAR = 0.98  # of the best validation NDCG


def figures(study: Outline) -> list[Figure]:
    datasets = study.datasets if study.config["training"]["trace"] else []
    return [Figure("trace", dataset, "Training, epoch by epoch", _draw) for dataset in datasets]


def _draw(canvas: Canvas, results: Results, dataset: str) -> None:
    rows = results.table("trace", dataset)
    if rows.empty:
        canvas.set_size_inches(WIDTH, 0.6)
        canvas.text(0.5, 0.5, "No model here is trained in epochs.", ha="center")
        return
    canvas.set_size_inches(WIDTH, 3.9)
    titles = {"valid_ndcg": "Validation NDCG@10"} | {x: measure_label(x) for x in _SHOWN}
    axes = canvas.subplots(2, 2, sharex=True)
    for place, (model, runs) in enumerate(rows.groupby("model", sort=False)):
        for turn, (_, run) in enumerate(runs.groupby("seed", sort=False)):
            keys = ["epoch", "kept", "valid_ndcg"]
            wide = run.pivot(index=keys, columns="measure", values="value").reset_index()
            marks = look(place) | {"markevery": list(wide["kept"]), "markersize": 5.5}
            faint = {"alpha": 0.4, "linewidth": 0.6} if turn else {"label": literal(model)}
            for axis, name in zip(axes.flat, titles, strict=True):
                axis.plot(wide["epoch"], wide[name], mec="black", **marks, **faint)
    for axis, title in zip(axes.flat, titles.values(), strict=True):
        axis.set(title=title, xlabel="Epoch" if axis in axes[1] else "")
        axis.locator_params(axis="x", integer=True)
    canvas.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)


def finding(results: Results, dataset: str) -> str:
    rows = results.table("trace", dataset)
    rows = rows[rows["measure"] == _SHOWN[0]].dropna(subset="value")
    if rows.empty:
        return f"On {dataset}, no epoch has a score."
    epochs = "all epochs"
    if rows["valid_ndcg"].notna().any():
        best = rows.groupby(["model", "seed"])["valid_ndcg"].transform("max")
        rows = rows[rows["valid_ndcg"] >= _NEAR * best]
        epochs = f"the epochs within {1 - _NEAR:.0%} of the best validation NDCG"
    values = rows.groupby("model", sort=False)["value"]
    spans = joined(f"{span(each)} for {model}" for model, each in values)
    return f"On {dataset}, over {epochs}, {_SHOWN[0]} is {spans}."
