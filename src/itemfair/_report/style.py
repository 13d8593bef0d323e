"""The look of all figures: page width, vector type, and marks that do not rely on colour."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from itemfair._files.writing.atomic import replacing
from itemfair._measures.table import BY_NAME

WIDTH = 6.5  # inches, the report's line
# Okabe and Ito's palette for colour-blind readers, without its faint yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "os^Dv<P>Xph"
_DASHES = ("-", "--", "-.", ":")
_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}


@contextmanager
def saved(path: Path) -> Iterator[Figure]:
    """Yield an empty figure, and save it in the format that the path's suffix names."""
    with mpl.rc_context(_SETTINGS):
        canvas = Figure(layout="constrained")
        yield canvas
        undated = {"metadata": {"CreationDate": None}} if path.suffix == ".pdf" else {}
        with replacing(path) as temporary:
            canvas.savefig(temporary, format=path.suffix[1:], **undated)  # type: ignore[arg-type]


def look(place: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[place % len(_COLOURS)],
        "marker": _MARKERS[place % len(_MARKERS)],
        "linestyle": _DASHES[place % len(_DASHES)],
    }


def literal(text: str) -> str:
    """Text that Matplotlib neither reads as mathematics nor hides from a legend."""
    return ("\u200a" if text.startswith("_") else "") + text.replace("$", r"\$")


def measure_label(name: str) -> str:
    measure = BY_NAME[name]
    return measure.label + (rf"$_\mathrm{{{measure.variant}}}$" if measure.variant else "")
