"""What `itemfair score --groups` adds."""

from argparse import Namespace

import pandas as pd

from itemfair._analyses.item_groups.tables import EXPOSURES, MOST_SHOWN, latex_table, percentages
from itemfair._errors import InputError
from itemfair._report import terminal
from itemfair._scoring.outputs import save, writing


def check_group_flags(arguments: Namespace) -> None:
    has_file = arguments.per_group or arguments.plot_groups
    if has_file and not arguments.groups:
        raise InputError("--per-group and --plot-groups need a table of item and group: --groups.")
    if arguments.groups and not has_file and arguments.format in ("csv", "json"):
        raise InputError(
            f"--format {arguments.format} holds only the scores. Write the groups' shares with "
            "--per-group FILE."
        )


def show_groups(arguments: Namespace, shares: pd.DataFrame) -> str:
    """Write the files that are asked for, and return what follows the scores."""
    by_cutoff = [table for _, table in shares.groupby("k", sort=False)]
    if arguments.per_group:
        save(arguments.per_group, shares)
    if arguments.plot_groups:
        from itemfair._analyses.item_groups.picture import draw_groups
        from itemfair._report.style import saved

        with writing(arguments.plot_groups) as path, saved(path) as canvas:
            draw_groups(canvas, by_cutoff[0])
    text, total = "", shares["group"].nunique()
    for table in by_cutoff:
        for exposure, words in EXPOSURES.items():
            title = f"k = {table['k'].iloc[0]}: percentages, with exposure {words}"
            if arguments.format == "latex":
                text += f"\n% {title}\n{latex_table(table, exposure, total)}"
            elif arguments.format == "table":
                text += f"\n{title}\n{terminal.aligned(percentages(table, exposure))}"
    if arguments.format == "table" and total > MOST_SHOWN:
        text += f"These are the {MOST_SHOWN} largest of {total:,} groups. --per-group writes all.\n"
    return text
