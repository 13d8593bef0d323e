"""The `itemfair` command. Nothing heavy is imported before the arguments are parsed."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import Any

from itemfair._errors import InputError
from itemfair._files.layouts.registry import LAYOUTS
from itemfair._version import VERSION

_EXAMPLES = {
    "score": """examples:
  itemfair score run.csv --test test.csv --items items.csv
  itemfair score bpr.parquet knn.tsv.gz --n-items 2823 -k 5 -k 10 --format csv
  itemfair score run.trec --test qrels.txt --n-items 50000 --format latex
  cat run.csv | itemfair score - --items train.csv --plot exposure.pdf""",
    "compare": """examples:
  itemfair compare bpr.csv knn.csv --test test.csv --items items.csv
  itemfair compare runs/*.parquet --n-items 2823 --permutations 10000 --format csv""",
    "frontier": """examples:
  itemfair frontier bpr.csv knn.csv --test test.csv --items items.csv --seen train.csv
  itemfair frontier --test test.csv --n-items 2823 --fairness Ent_our --plot frontier.pdf""",
    "rerank": """examples:
  itemfair rerank top50.csv -k 10 --strength 0.5 -o fairer.csv""",
}
_PURPOSES = {
    "score": "Score recommendation lists for relevance and individual item fairness.",
    "compare": "Test whether runs differ, by swapping their lists user by user.",
    "frontier": "Find how fair any lists can be at each relevance, and how far off runs are.",
    "rerank": "Pick each user's k items from a deeper list, for more even exposure.",
}
_FORMATS = "CSV, TSV, Parquet, xlsx, JSON, TREC; - for stdin"
_HEADERS = {
    "run": "user,item,rank",
    "test": "user,item,rating",
    "items": "item",
    "embeddings": "item,x,y",
    "seen": "user,item",
}


class _Once(argparse.Action):
    """Other commands take -k several times, so a second must not silently replace the first."""

    def __call__(self, parser: Any, namespace: Any, values: Any, *_: Any, **__: Any) -> None:
        if vars(namespace).setdefault(f"first_{self.dest}", values) != values:
            raise argparse.ArgumentError(self, "give one value, and run the command for each")
        setattr(namespace, self.dest, values)


def _add_inputs(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument
    runs: Any = {"frontier": "*", "rerank": 1}.get(command, "+")
    add("runs", nargs=runs, metavar="RUN", help=_FORMATS)
    add("--items", metavar="FILE", help="the catalogue: ids, or any table with an item column")
    add("--n-items", type=int, metavar="N", help="the catalogue's size, instead of --items")
    if command == "frontier":
        add("--test", metavar="FILE", required=True, help="relevant items")
    elif command != "rerank":
        add("--test", metavar="FILE", help="relevant items; without it, only fairness is scored")
    if command != "rerank":
        add(
            "--only-test-users", action="store_true", help="score every run on the test users alone"
        )
    add("--seen", metavar="FILE", action="append", help="training interactions; may be repeated")
    add("--drop-seen", action="store_true", help="remove seen items before the cut-off")
    misses = "count a repeated or invented item as a miss without exposure, not as an error"
    add("--invalid-as-misses", action="store_true", help=misses)
    add("--users", metavar="FILE", help="the ids of the rows of an array, one a line")
    if command in ("frontier", "rerank"):
        add("-k", type=int, default=10, action=_Once, help="cut-off (default: 10)")
    else:
        add("-k", type=int, action="append", help="cut-off; may be repeated (default: 10)")
    if command != "rerank":
        add("--format", choices=["table", "csv", "json", "latex"], default="table")


def _add_measures(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument_group("measures").add_argument
    add("--threshold", type=float, metavar="X", help="lowest relevant rating (default: above 0)")
    if command == "frontier":
        for role, default, others in (
            ("relevance", "NDCG", "HR, MRR, P, MAP or R"),
            ("fairness", "Jain_our", "Jain_ori, Ent_our, Gini_our or Gini_ori"),
        ):
            add(f"--{role}", metavar="NAME", default=default, help=f"{default} (default), {others}")
        return
    add("--gain", metavar="NAME", help="linear or exponential: add NDCG_graded")
    add("--gamma", type=float, metavar="X", help="patience in II-D and AI-D (default: 0.8)")
    add("--alpha", type=float, metavar="X", help="VoCD's largest cosine distance (default: 2)")
    add("--beta", type=float, metavar="X", help="disparity that VoCD tolerates (default: 0)")
    add("--embeddings", metavar="FILE", help="item vectors, for an alpha under 2")
    add("--log-base", type=float, metavar="X", help="of Ent_ori (default: the catalogue's size)")
    add("--popularity", action="store_true", help="add ARP, APLT and Novelty, from --seen")
    add("--tail", type=float, metavar="X", help="the long tail's share of the items (default: 0.8)")


def _add_groups(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("groups of items").add_argument
    add("--groups", metavar="FILE", help="a table of item and group: adds each group's shares")
    add("--per-group", metavar="FILE", help="write those shares, as CSV or .parquet")
    add("--plot-groups", metavar="FILE", help="draw them at the first k: .pdf, .png or .svg")
    add("--group-column", metavar="NAME", help="the name of the group column")
    add("--group-separator", metavar="MARK", help="between groups in one cell, such as '|' or none")
    add("--groups-item-column", metavar="NAME", help="for that input alone")
    add("--groups-header", metavar="NAMES", help="for a file without one, such as item,group")


def _add_reading(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument_group("files (detected unless given)").add_argument
    unread = {"frontier": ["embeddings"], "rerank": ["embeddings", "test", "relevance"]}

    def read(*kinds: str) -> list[str]:
        return [kind for kind in kinds if kind not in unread.get(command, [])]

    for role in read("user", "item", "rank", "score", "round", "relevance"):
        add(f"--{role}-column", metavar="NAME", help=f"the name of the {role} column")
    add("--model-column", metavar="NAME", help="make a run of each model that this column names")
    for kind in read(*_HEADERS):
        for role in ("user", "item", "round") if kind in ("run", "test", "seen") else ("item",):
            add(f"--{kind}-{role}-column", metavar="NAME", help="for that input alone")
    add("--ignore-columns", metavar="NAMES", help="read the inputs without these, such as fold,y")
    for kind in read(*_HEADERS):
        text = f"for a file without one, such as {_HEADERS[kind]}"
        add(f"--{kind}-header", metavar="NAMES", help=text)
    for kind in read("run", "test", "seen"):
        add(f"--{kind}-layout", metavar="NAME", help=", ".join(LAYOUTS))
    add("--items-layout", metavar="NAME", help="one that names users, such as adjacency")
    add("--separator", metavar="MARK", help="such as ';', tab or space")
    add("--decimal", metavar="MARK", help="'.' or ','")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--sheet", metavar="NAME", help="of a workbook with several")


def build_parser() -> argparse.ArgumentParser:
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
    parsers = {}
    for name, purpose in _PURPOSES.items():
        parsers[name] = commands.add_parser(
            name,
            help=purpose,
            description=purpose,
            epilog=_EXAMPLES[name],
            formatter_class=layout,
            allow_abbrev=False,  # or a new flag could break a script that shortens an old one
        )
        _add_inputs(parsers[name], name)
        if name != "rerank":
            _add_measures(parsers[name], name)
        _add_reading(parsers[name], name)
    # Listed for --help only: itemfair.__main__ hands this command to the workflow.
    commands.add_parser("study", help="Run the paper's study in this folder, with Snakemake.")

    _add_groups(parsers["score"])
    add = parsers["score"].add_argument_group("further output").add_argument
    add("--scaled", action="store_true", help="add Gini-w and AI-D rescaled to their ranges")
    add("--joint", action="store_true", help="add the 16 joint measures of fairness and relevance")
    add("--per-user", metavar="FILE", help="write each user's relevance, as CSV or .parquet")
    add("--per-item", metavar="FILE", help="write each item's exposure, as CSV or .parquet")
    add("--ties", metavar="FILE", help="write the scores under a random tie-break")
    add("--plot", metavar="FILE", help="draw Lorenz curves and the trade-off: .pdf, .png or .svg")
    add("--seed", type=int, metavar="N", help="of the random tie-break (default: 2020)")
    add = parsers["compare"].add_argument_group("the test").add_argument
    add("--permutations", type=int, metavar="N", help="(default: 2000)")
    add("--seed", type=int, metavar="N", help="(default: 2020)")
    add = parsers["frontier"].add_argument_group("the frontier").add_argument
    way = "DPFR's target, from the most relevant end (0) to the fairest (1) (default: 0.5)"
    add("--balance", type=float, metavar="X", default=0.5, help=way)
    add("--points", type=int, metavar="N", help="the most points to find (default: 20)")
    add("-o", "--output", metavar="FILE", help="write the points, as CSV or .parquet")
    add("--plot", metavar="FILE", help="draw the frontier and the runs: .pdf, .png or .svg")
    add = parsers["rerank"].add_argument_group("re-ranking").add_argument
    way = "from 0 (the top k) to 1 (the most even exposure)"
    add("--strength", type=float, metavar="S", required=True, help=way)
    add("-o", "--output", metavar="FILE", help="CSV or .parquet (default: CSV on standard output)")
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
