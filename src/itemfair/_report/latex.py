"""LaTeX for text, numbers and tables. The tables need only booktabs."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from itemfair._measures.standings import best_runs
from itemfair._measures.table import BY_NAME
from itemfair._report.numbers import alike

Rows = list[Sequence[str] | str]
RULE = r"\midrule"
_COLUMNS_A_BLOCK = 8
_SPECIAL = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    # After a line break, these would be taken for its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"
_LETTERS = "ßæÆøØœŒłŁ\u2013\u2014"


def escape(text: object) -> str:
    r"""Text that prints as it is. What pdflatex has no glyph for shows as its code point.

    >>> print(escape("my_model&50%"))
    my\_model\&50\%
    """

    def printable(character: str) -> str:
        base, *marks = list(unicodedata.normalize("NFD", character))
        is_accented = ord(character) < 0x180 and base.isascii() and marks and marks[0] in _ACCENTS
        if " " <= character <= "~" or is_accented or character in _LETTERS:
            return _SPECIAL.get(character, character)
        return " " if character.isspace() else f"{{[}}U+{ord(character):04X}{{]}}"

    return re.sub(r"-(?=-)", "-{}", "".join(map(printable, str(text))))


def prose(text: str) -> str:
    r"""A sentence, with its code, subscripts, quotes and exponents set properly.

    >>> print(prose("Jain_our is -1 with `tau: '1e-5'`."))
    Jain$_\mathrm{our}$ is $-$1 with \texttt{tau: '1e-5'}.
    """
    parts = enumerate(re.split(r"`([^`]+)`", text))
    return "".join(rf"\texttt{{{escape(x)}}}" if at % 2 else _words(x) for at, x in parts)


def _words(text: str) -> str:
    latex = re.sub(r"\\_(ori|our|scaled)\b", r"$_\\mathrm{\1}$", escape(text))
    latex = re.sub(r"(?<![\w'])'(?=\S)", "`", latex)
    latex = re.sub(r"\b(\d(?:\.\d+)?)e-0*(\d+)\b", r"$\1\\times10^{-\2}$", latex)
    latex = re.sub(r"(?<=[ (])-(?=\d)", "$-$", latex)
    latex = re.sub(r"\b([kp]) = ([\d.]*\d)", r"$\1 = \2$", latex)
    return re.sub(r"\btau\b", r"$\\tau$", latex)


def number(text: str) -> str:
    if match := re.fullmatch(r"(.+)e([-+]\d+)", text):
        return rf"{number(match[1])}$\times10^{{{int(match[2])}}}$"
    return text.replace("-", "$-$")


def whole(value: Any) -> str:
    return "" if pd.isna(value) else f"{int(value):,}"


def measure_label(name: str) -> str:
    measure = BY_NAME[name]
    arrow = r"$\uparrow$" if measure.higher_is_better else r"$\downarrow$"
    variant = measure.variant.replace("_", r"\,")
    return f"{arrow} {measure.label}" + (rf"$_\mathrm{{{variant}}}$" if variant else "")


def wrapped(share: float) -> str:
    """A column of running text, as a share of the line's width."""
    return rf"p{{{share}\linewidth}}"


def ragged(text: str) -> str:
    """Text for a wrapped column, with a ragged edge that needs no package."""
    return rf"\rightskip=0pt plus 4em\relax {text}"


def tabular(
    columns: str, header: Sequence[str], rows: Sequence[Sequence[str] | str], above: str = ""
) -> str:
    """A row that is one string is a rule or a space. `above` is a line over the header."""
    lines = [
        row if isinstance(row, str) else " & ".join(row) + r" \\" for row in [header, RULE, *rows]
    ]
    start = [rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}", rf"\toprule {above}".strip()]
    return "\n".join([*start, *lines, r"\bottomrule", r"\end{tabular}", ""])


def measure_table(runs: Sequence[str], cells: Mapping[str, Sequence[str]]) -> str:
    """A row for each measure and a column for each run. Many runs continue in a second block."""
    count = -(-len(runs) // _COLUMNS_A_BLOCK)
    width = -(-len(runs) // count)
    rows: Rows = []
    for start in range(0, len(runs), width):
        padding = [""] * max(0, start + width - len(runs))
        rows += [RULE, ["Measure", *map(escape, runs[start : start + width]), *padding], RULE]
        family = BY_NAME[next(iter(cells))].family
        for name, row in cells.items():
            if BY_NAME[name].family != family:
                family = BY_NAME[name].family
                rows.append(RULE)
            rows.append([measure_label(name), *row[start : start + width], *padding])
    return tabular("l" + "r" * width, rows[1], rows[3:])


def score_table(scores: pd.DataFrame, level_with_best: Collection[tuple[str, str]] = ()) -> str:
    """Runs x measures, the best in bold. A (run, measure) that is level with it gets a dagger."""
    cells = {}
    for name in scores:
        best = best_runs(scores[name], name) if len(scores) > 1 else []
        if len(best) == len(scores) or name.endswith("_width"):
            best = []
        cells[name] = [
            rf"\textbf{{{text}}}"
            if run in best
            else text + (r"\rlap{$^\dagger$}" if best and (run, name) in level_with_best else "")
            for run, text in zip(scores.index, map(number, alike(scores[name])), strict=True)
        ]
    return measure_table(list(scores.index), cells)
