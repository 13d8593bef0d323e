"""The look of all figures: page width, vector type, and marks that do not rely on colour."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from itemfair._files.writing.atomic import replacing
from itemfair._measures.table import BY_NAME

# Matplotlib is imported only to draw, because a plan and a table would wait for it too.
if TYPE_CHECKING:
    import matplotlib.figure

    Canvas = matplotlib.figure.Figure
else:
    Canvas = Any

WIDTH = 6.5  # inches, the report's line
# Okabe and Ito's palette for colour-blind readers, without its faint yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "os^Dv<P>Xph"
_DASHES = ("-", "--", "-.", ":")
# Plain characters, because Matplotlib's mathematics would take half of a figure's time.
_SUBSCRIPTS = {"": "", "ori": "ₒᵣᵢ", "our": "ₒᵤᵣ"}
_RAISED = str.maketrans("\N{MINUS SIGN}0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}


@contextmanager
def saved(path: Path) -> Iterator[Canvas]:
    """Yield an empty figure, and save it in the format that the path's suffix names."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_SETTINGS):
        canvas = Figure(layout="constrained")
        yield canvas
        undated = {"metadata": {"CreationDate": None}} if path.suffix == ".pdf" else {}
        with replacing(path) as temporary:
            canvas.savefig(temporary, format=path.suffix[1:], **undated)  # type: ignore[arg-type]


def legend_entry(label: str, **style: Any) -> Any:
    from matplotlib.lines import Line2D

    return Line2D([], [], label=label, **style)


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
    return measure.label + _SUBSCRIPTS.get(measure.variant, f" ({measure.variant})")


def show_powers_of_ten(axis: Any) -> None:
    """Small numbers on this x or y axis get a common factor."""
    from matplotlib.ticker import ScalarFormatter

    class Formatter(ScalarFormatter):
        def get_offset(self) -> str:
            power = super().get_offset().partition("e")[2]
            return power and "\N{MULTIPLICATION SIGN}10" + power.translate(_RAISED)

    formatter = Formatter(useOffset=False)
    formatter.set_powerlimits((-2, 3))
    axis.set_major_formatter(formatter)
