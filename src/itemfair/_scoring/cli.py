"""The `itemfair` command. Nothing heavy is imported before the arguments are parsed."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

from itemfair._errors import InputError, flag
from itemfair._scoring.options import DECLARED, SWITCH, Option, Values
from itemfair._version import VERSION

_EXAMPLES = {
    "score": """examples:
  itemfair score run.csv --test test.csv --items items.csv
  itemfair score bpr.parquet knn.tsv.gz --n-items 2823 -k 5 -k 10 --format csv
  itemfair score run.trec --test qrels.txt --n-items 50000 --format latex
  cat run.csv | itemfair score - --items train.csv --plot exposure.pdf""",
    "compare": """examples:
  itemfair compare bpr.csv knn.csv --test test.csv --items items.csv
  itemfair compare runs/*.parquet --n-items 2823 --permutations 10000""",
    "frontier": """examples:
  itemfair frontier bpr.csv --test test.csv --items items.csv --seen train.csv
  itemfair frontier --test test.csv --n-items 2823 --plot frontier.pdf""",
    "rerank": """examples:
  itemfair rerank top50.csv -k 10 --strength 0.5 -o fairer.csv""",
}
_PURPOSES = {
    "score": "Score recommendation lists for relevance and individual item fairness.",
    "compare": "Test whether runs differ, by swapping their lists user by user.",
    "frontier": "Find how fair any lists can be at each relevance, and how far off runs are.",
    "rerank": "Pick each user's k items from a deeper list, for more even exposure.",
}
_USAGES = {
    "score": "RUN [RUN ...] (--items FILE | --n-items N)",
    "compare": "RUN RUN [RUN ...] (--items FILE | --n-items N)",
    "frontier": "[RUN ...] --test FILE (--items FILE | --n-items N)",
    "rerank": "RUN --strength X",
}
_FORMATS = ("table", "csv", "json", "latex")
_output = partial(Option, Values("FILE"), everyday=True)
_rare_output = partial(Option, Values("FILE"))
# The flags that no function has as an argument.
_OUTPUTS = [
    ("--per-user", _output("write each user's relevance, as CSV or .parquet", "score")),
    ("--per-item", _output("write each item's exposure, as CSV or .parquet", "score")),
    ("--per-group", _rare_output("write each group's shares, as CSV or .parquet", "score")),
    ("--ties", _rare_output("write the scores under a random tie-break", "score")),
    ("--plot", _output("draw Lorenz curves and the trade-off: .pdf, .png or .svg", "score")),
    ("--plot-groups", _rare_output("draw each group's shares at the first k", "score")),
    ("--plot", _output("draw the frontier and the runs: .pdf, .png or .svg", "frontier")),
    ("-o --output", _output("write the points, as CSV or .parquet", "frontier")),
    ("-o --output", _output("CSV or .parquet (default: CSV on standard output)", "rerank")),
]
_REQUIRED = {"frontier": "--test", "rerank": "--strength"}


class _Once(argparse.Action):
    """Other commands take -k several times, so a second must not silently replace the first."""

    def __call__(self, parser: Any, namespace: Any, values: Any, *_: Any, **__: Any) -> None:
        if getattr(namespace, self.dest) not in (None, values):
            raise argparse.ArgumentError(self, "give one value, and run the command for each")
        setattr(namespace, self.dest, values)


class _HelpAll(argparse.Action):
    def __call__(self, parser: Any, *_: Any, **__: Any) -> None:
        build_parser(lists_all=True).parse_args([self.const, "--help"])


def _add_flag(group: Any, flags: str, option: Option, command: str, lists_all: bool) -> None:
    values, help = option.values, option.help
    how: dict[str, Any] = {"type": values.type, "metavar": values.placeholder}
    if values is SWITCH:
        how = {"action": "store_true"}
    elif flags == "-k" and command in ("frontier", "rerank"):
        how["action"] = _Once
    elif values.repeats:
        how["action"], help = "append", f"{help}; may be repeated"
    if values.choices:
        help += f": {', '.join(values.choices)}"
    if option.needs:
        help += f"; needs {flag(option.needs)}"
    if option.default is not None:
        help += f" (default: {str(option.default).removesuffix('.0')})"
    help = help if option.everyday or lists_all else argparse.SUPPRESS
    group.add_argument(*flags.split(), help=help, required=flags == _REQUIRED.get(command), **how)


def _add_flags(parser: argparse.ArgumentParser, command: str, lists_all: bool) -> None:
    runs: Any = {"frontier": "*", "rerank": 1}.get(command, "+")
    formats = "CSV, TSV, Parquet, xlsx, JSON, TREC; - for stdin"
    parser.add_argument("runs", nargs=runs, metavar="RUN", help=formats)
    rest = "list all options, such as those for unusual files"
    parser.add_argument("--help-all", action=_HelpAll, nargs=0, const=command, help=rest)
    output = parser.add_argument_group("output")
    reading = parser.add_argument_group("files (detected unless given)")
    if command != "rerank":
        forms = "table (default), csv, json or latex"
        output.add_argument(
            "--format", choices=_FORMATS, default="table", metavar="NAME", help=forms
        )
    flags = [(reading if x.reading else parser, flag(name), x) for name, x in DECLARED.items()]
    for group, names, option in [*flags, *((output, *each) for each in _OUTPUTS)]:
        if command in option.commands.split():
            _add_flag(group, names, option, command, lists_all)


def build_parser(lists_all: bool = False) -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="itemfair",
        description="Measure how fairly a recommender spreads exposure over individual items.",
        epilog="examples:" + "".join(x.removeprefix("examples:") for x in _EXAMPLES.values()),
        formatter_class=layout,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"itemfair {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, purpose in _PURPOSES.items():
        command = commands.add_parser(
            name,
            help=purpose,
            usage=f"%(prog)s {_USAGES[name]} ...",
            description=purpose,
            epilog=_EXAMPLES[name],
            formatter_class=layout,
            allow_abbrev=False,  # or a new flag could break a script that shortens an old one
        )
        _add_flags(command, name, lists_all)
    # Listed for --help only: itemfair.__main__ hands this command to the workflow.
    commands.add_parser("study", help="Run the paper's study in this folder, with Snakemake.")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parsed = build_parser().parse_args(arguments)
    from itemfair._scoring import commands, frontier_commands

    module = commands if hasattr(commands, parsed.command) else frontier_commands

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        output, read, notes = getattr(module, parsed.command)(parsed)
        print(output, end="", flush=True)
    except InputError as error:
        print(f"itemfair: error: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as after `| head`; Python would try the pipe again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    for line in read:
        print(f"read: {line}", file=sys.stderr)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    return 0
