"""The groups' shares of exposure: for the report and for `itemfair score`."""

import numpy as np
import pandas as pd

from itemfair._analyses.item_groups.tables import EXPOSURES, largest
from itemfair._report.style import WIDTH, Canvas, literal, look

_LONGEST_NAME = 28
_BAR = 0.8  # of a row's height


def draw_groups(canvas: Canvas, shares: pd.DataFrame) -> None:
    """From the table of one cut-off."""
    from matplotlib.ticker import PercentFormatter

    groups, runs = largest(shares), list(shares["run"].unique())
    rows, total = np.arange(len(groups)), shares["group"].nunique()
    columns = max(1, min(5, 90 // (max(map(len, [*runs, "Relevant pairs"])) + 6)))
    canvas.set_size_inches(WIDTH, 1.1 + 0.27 * len(groups) + 0.16 * (len(runs) + 2) / columns)
    axes = canvas.subplots(1, 2, sharex=True, sharey=True)
    for axis, (exposure, words) in zip(axes, EXPOSURES.items(), strict=True):
        handles = [axis.barh(rows, groups["catalogue_share"], _BAR, color="#dddddd")]
        labels = ["Catalogue"]
        if groups["relevant_share"].notna().any():
            ends = rows - _BAR / 2, rows + _BAR / 2
            handles.append(axis.vlines(groups["relevant_share"], *ends, color="#444444"))
            labels.append("Relevant pairs")
        for place, run in enumerate(runs):
            values = shares[shares["run"] == run].set_index("group")[exposure][groups.index]
            offset = _BAR * ((place + 1) / (len(runs) + 1) - 0.5)
            style = look(place) | {"linestyle": "", "markersize": 3.5, "clip_on": False}
            handles += axis.plot(values.to_numpy(), rows + offset, **style)
            labels.append(literal(run))
        axis.set(title=f"Exposure {words}, at k = {shares['k'].iloc[0]}", xlabel="Share")
        axis.xaxis.set_major_formatter(PercentFormatter(1))
        axis.grid(axis="y", visible=False)
    axes[0].set_yticks(rows, [literal(_shortened(name)) for name in groups.index])
    axes[0].set(xlim=(0, None), ylim=(len(groups) - 0.5, -0.5))
    if total > len(groups):
        axes[0].set_ylabel(f"The {len(groups)} largest of {total:,} groups")
    canvas.legend(handles, labels, loc="outside lower center", ncols=columns)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
