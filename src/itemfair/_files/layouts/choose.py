"""From cells to a table, in the layout that the user states or that the evidence leaves."""

from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any

from itemfair._errors import InputError, option, suggest
from itemfair._files.formats.forms import Cells, Entries, LineHints, Lines, Wide
from itemfair._files.layouts.layout import Evidence, Layout, Strength
from itemfair._files.layouts.nested_columns import unnested
from itemfair._files.layouts.registry import LAYOUTS
from itemfair._files.table.column_names import by_usual_name, is_index, rank_columns, user_column
from itemfair._files.table.kinds import ITEMS, Kind, Reading
from itemfair._files.table.roles import without_ignored
from itemfair._files.table.table import Table


def _layout(name: str) -> Layout:
    layout: Layout = import_module(f"itemfair._files.layouts.{name}").LAYOUT
    return layout


def choose(cells: Cells) -> tuple[Layout, list[str]]:
    """The stated layout, the first that is certain, or the only likely one with notes. Or ask."""
    if stated := _stated(cells):
        return stated, []
    left: dict[str, Evidence] = {}
    for name in LAYOUTS:
        if weigh := _layout(name).evidence.get(type(cells)):
            evidence = weigh(cells)
            if evidence.strength is Strength.CERTAIN:
                return _layout(name), []
            if evidence.strength is not Strength.RULED_OUT:
                left[name] = evidence

    def that_are(strength: Strength) -> list[str]:
        return [name for name in left if left[name].strength is strength]

    likely, suspected = that_are(Strength.LIKELY), that_are(Strength.SUSPECTED)
    if suspected or len(likely) != 1:
        raise _question(cells, left, suspected)
    chosen = _layout(likely[0])
    return chosen, [
        f"{cells.name} {left[name].seen}. It was read as {chosen.holds}. "
        f"Say which with {_choices(cells.kind, [name, *likely])}"
        for name in that_are(Strength.HINTED)
    ]


def _stated(cells: Cells) -> Layout | None:
    """A layout that cannot read this form was stated for another step, or to no purpose."""
    layout = _layout(cells.reading.layout) if cells.reading.layout else None
    return layout if layout and type(cells) in layout.readers else None


def _question(cells: Cells, left: Mapping[str, Evidence], suspected: list[str]) -> InputError:
    sights = [left[name].seen for name in [*suspected, *left] if left[name].seen]
    advice = "".join(f"{evidence.advice} " for evidence in left.values() if evidence.advice)
    return InputError(
        f"{cells.name} {sights[0] if sights else 'can be read in several ways'}. "
        f"{advice}{'Or say' if advice else 'Say'} what it is with {_choices(cells.kind, left)}"
    )


def _choices(kind: Kind, names: Iterable[str]) -> str:
    told = "; ".join(f"{name} for {_layout(name).holds}" for name in names)
    return f"{option(kind.layout_option)}: {told}."


def as_table(cells: Table | Cells, kind: Kind, reading: Reading) -> Table:
    """What a format has opened, with one entry a row."""
    if isinstance(cells, Table):
        return unnested(without_ignored(cells, reading), kind, reading)
    if isinstance(cells, Lines) and not cells.head:
        return Table.of(cells.name)
    if isinstance(cells, Entries) and not cells.has_tuples and not _stated(cells):
        cells = cells.as_array() or cells
    return in_chosen_layout(cells)


def in_chosen_layout(cells: Cells) -> Table:
    layout, notes = choose(cells)
    return layout.readers[type(cells)](cells).with_notes(*cells.notes, *notes)


def narrowed(table: Table, kind: Kind, reading: Reading) -> Table:
    """A table with a column for each rank or each item, as one with a row for each pair."""
    user = user_column(table.header, kind, reading)
    if not len(table) or user is None or by_usual_name(table.header, "item", kind, reading):
        return table
    others = [at for at, title in enumerate(table.header) if at != user and not is_index(title)]
    wide = Wide(table.name, kind, reading, table, user, others, rank_columns(table.header))
    return in_chosen_layout(wide) if wide.cells and (wide.ranks or _stated(wide)) else table


def line_hints(kind: Kind, reading: Reading) -> LineHints:
    stated = _layout(reading.layout) if reading.layout else None

    def is_wide_header(titles: Sequence[str]) -> bool:
        if len(titles) < 3 or user_column(titles, kind, reading) is None:
            return False
        return stated.is_wide_header(titles) if stated else bool(rank_columns(titles))

    longer = [name for name in LAYOUTS if _layout(name).outgrows_header]
    return LineHints(
        is_other_header=is_wide_header,
        are_uneven=stated is not None and stated.has_uneven_lines,
        outgrow_header=stated is not None and stated.outgrows_header,
        are_single_ids=kind.is_listing and not (reading.header or stated),
        advice_on_long_lines=(
            f" If all are items, set {_choices(kind, longer)}" if kind.has_pairs else ""
        ),
    )


def check_layout_options(options: Mapping[str, Any]) -> None:
    for key, value in options.items():
        if key.endswith("_layout"):
            is_catalogue = key == ITEMS.layout_option
            valid = [name for name in LAYOUTS if _layout(name).names_users or not is_catalogue]
            if not isinstance(value, str) or value not in valid:
                raise InputError(f"{key} cannot be {value!r}. {suggest(str(value), valid)}")
