"""The computed tables of docs/conventions.md. `make conventions` writes them into the page."""

import dataclasses
import json
import math
import random
import re
import subprocess
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from peers import tools
from peers.tools import Case

import itemfair
from itemfair._files.writing.atomic import write_text

PAGE = Path(__file__).parents[2] / "docs/conventions.md"
ELSEWHERE = ("ranx", "LensKit", "RecTools", "implicit")  # in the peers' environment
TOLERANCE = 1e-7  # LensKit's ExposureGini adds in single precision
NOTHING = "-"

# What each tool calls the measure, with its default settings.
MEASURES = ("NDCG", "MAP", "Precision", "Recall", "Coverage", "Gini", "Entropy")
NAMES = {
    "itemfair": "NDCG MAP P R QF_ori Gini_ori Ent_our",
    "RecBole": "NDCG MAP Precision Recall ItemCoverage GiniIndex ShannonEntropy",
    "trec_eval": "ndcg_cut map_cut P recall - - -",
    "ranx": "ndcg map precision recall - - -",
    "LensKit": "NDCG AveragePrecision Precision Recall - ListGini -",
    "RecTools": "NDCG MAP Precision Recall CatalogCoverage - -",
    "implicit": "ndcg map precision - - - -",
    "Elliot": "nDCG MAP Precision Recall ItemCoverage Gini SEntropy",
}


def worked_run(n_users=48, n_items=60, k=5):
    """Skewed lists without ties. Each user has 1 to 9 relevant items, with grades from 1 to 3."""
    draw = random.Random(0).random  # the one method that Python keeps the same in every version
    run, test = [], []
    for user in range(n_users):
        taste = sorted(range(n_items), key=lambda item: (item + 1) ** 1.5 * -math.log(draw()))
        run += [(user, item, float(k - place)) for place, item in enumerate(taste[:k])]
        liked = sorted(taste[: 4 * k], key=lambda _: draw())[: 1 + int(9 * draw())]
        test += [(user, item, 1 + int(3 * draw())) for item in liked]
    return Case(run, test, n_items, k)


def binary(case):
    return replace(case, test=[(user, item, 1) for user, item, _ in case.test])


class Ours:
    """itemfair's scores for a case, and what the page's conversions need besides."""

    def __init__(self, case):
        run, self.test = case.frames()
        self.run, self.n, self.k = run.drop(columns="rank"), case.n_items, case.k
        self.recommended = self.run["item_id"].nunique()

    def _call(self, function, **options):
        with warnings.catch_warnings(action="ignore", category=itemfair.InputWarning):
            return function(self.run, self.test, **{"n_items": self.n, "k": self.k} | options)

    def score(self, measure, **options):
        return self._call(itemfair.score, **options).set_index("measure")["value"][measure]

    def users(self):
        """`per_user`, with r and min(r, k)."""
        table = self._call(itemfair.per_user)
        r = table["user"].astype(int).map(self.test.groupby("user_id").size())
        return table.assign(r=r, reachable=r.clip(upper=self.k))


def _ndcg_over_k_hits(ours):
    ideal, users = np.cumsum(1 / np.log2(np.arange(2, ours.k + 2))), ours.users()
    return (users["NDCG"] * ideal[users["reachable"] - 1] / ideal[-1]).mean()


@dataclass(frozen=True)
class Agreement:
    theirs: dict[str, str]  # each tool's measure
    ours: str
    compute: Callable[[Ours], float]
    is_graded: bool = False


AGREEMENTS = [
    Agreement(
        {
            "RecTools": "NDCG(divide_by_achievable=True)",
            "LensKit": "NDCG(weight=LogRankWeight(offset=1))",
            "Elliot": "nDCGRendle2020",
        },
        "`NDCG`",
        lambda ours: ours.score("NDCG"),
    ),
    Agreement({"RecTools": "NDCG"}, "The mean of `NDCG` · D(min(r, k)) / D(k)", _ndcg_over_k_hits),
    Agreement(
        {
            "trec_eval": "ndcg_cut",
            "ranx": "ndcg",
            "LensKit": 'NDCG(weight=LogRankWeight(offset=1), gain="rating")',
        },
        'With grades: `NDCG_graded`, from `gain="linear"`',
        lambda ours: ours.score("NDCG_graded", gain="linear"),
        is_graded=True,
    ),
    Agreement(
        {"ranx": "ndcg_burges", "Elliot": "nDCG, relevance_threshold: 1"},
        'With grades: `NDCG_graded`, from `gain="exponential"`',
        lambda ours: ours.score("NDCG_graded", gain="exponential"),
        is_graded=True,
    ),
    Agreement(
        {"trec_eval": "map_cut", "ranx": "map", "RecTools": "MAP"},
        "The mean of `MAP` · min(r, k) / r",
        lambda ours: ours.users().eval("MAP * reachable / r").mean(),
    ),
    Agreement(
        {"RecTools": "MAP(divide_by_k=True)"},
        "The mean of `MAP` · min(r, k) / k",
        lambda ours: ours.users().eval("MAP * reachable").mean() / ours.k,
    ),
    Agreement(
        {"Elliot": "MAP"},
        "The mean of `P` at the cut-offs 1 to k",
        lambda ours: ours.score("P", k=list(range(1, ours.k + 1))).mean(),
    ),
    Agreement(
        {"implicit": "precision"},
        "`P` · k / the mean of min(r, k)",
        lambda ours: ours.score("P") * ours.k / ours.users()["reachable"].mean(),
    ),
    Agreement(
        {"LensKit": "Recall"},
        "The mean of `R` · r / min(r, k)",
        lambda ours: ours.users().eval("R * r / reachable").mean(),
    ),
    Agreement(
        {"RecTools": "CatalogCoverage(normalize=True)"},
        "`QF_ori`",
        lambda ours: ours.score("QF_ori"),
    ),
    Agreement(
        {"RecTools": "CatalogCoverage", "Elliot": "ItemCoverage"},
        "`QF_ori` · n",
        lambda ours: ours.score("QF_ori") * ours.n,
    ),
    Agreement(
        {"RecBole": "ItemCoverage"},
        "`QF_ori` with `n_items` = n + 1",
        lambda ours: ours.score("QF_ori", n_items=ours.n + 1),
    ),
    Agreement(
        {"RecBole": "GiniIndex"},
        "`Gini_ori` with `n_items` = n + 1",
        lambda ours: ours.score("Gini_ori", n_items=ours.n + 1),
    ),
    Agreement(
        {"Elliot": "Gini"},
        "1 - `Gini_ori` · n / (n - 1)",
        lambda ours: 1 - ours.score("Gini_ori") * ours.n / (ours.n - 1),
    ),
    Agreement(
        {"LensKit": "ExposureGini(weight=LogRankWeight(offset=1))"},
        "`Gini-w_ori`",
        lambda ours: ours.score("Gini-w_ori"),
    ),
    Agreement(
        {"RecBole": "ShannonEntropy"},
        "`Ent_ori` / c, with `n_items` = c and `log_base` = e",
        lambda ours: (
            ours.score("Ent_ori", n_items=ours.recommended, log_base=math.e) / ours.recommended
        ),
    ),
    Agreement(
        {"Elliot": "SEntropy"},
        "`Ent_ori` with `n_items` = c and `log_base` = 2",
        lambda ours: ours.score("Ent_ori", n_items=ours.recommended, log_base=2),
    ),
]


@dataclass(frozen=True)
class Edge:
    """A tiny case whose precision shows what a tool does."""

    title: str
    case: Case
    meanings: dict[float, str]
    not_for: tuple[str, ...] = ()  # the tools that cannot be given it


def _third_user(title, run=(), test=(), not_for=()):
    """Beside one user with a hit and one with a miss."""
    case = Case([(0, 0, 1.0), (1, 0, 1.0), *run], [(0, 0, 1), (1, 1, 1), *test], n_items=9, k=1)
    return Edge(title, case, {1 / 2: "Left out", 1 / 3: "Scores 0", 2 / 3: "A hit"}, not_for)


_RANK_FOR_THEMSELVES = ("RecBole", "implicit", "Elliot")
EDGES = [
    _third_user("A list, and no test row", run=[(2, 0, 1.0)]),
    _third_user("One test row, of grade 0, and its item listed", [(2, 0, 1.0)], [(2, 0, 0)]),
    _third_user("A relevant item, and no list", test=[(2, 0, 1)], not_for=_RANK_FOR_THEMSELVES),
    Edge(
        "A short list: precision is over",
        Case([(0, 0, 1.0)], [(0, 0, 1), (0, 1, 1), (0, 2, 1)], n_items=9, k=2),
        {1 / 2: "k", 1: "Its length"},
        not_for=("RecBole", "implicit"),
    ),
]


def local_answer(tool, case, measure):
    if tool == "itemfair":
        return Ours(case).score(measure)
    return tools.answer(tool, case, measure)


def _name(tool, measure):
    return NAMES[tool].split()[MEASURES.index(measure)]


def _shown(value):
    return f"{value:.0f}" if value == round(value) else f"{value:.6f}"


def run_column(tool, answer):
    case = binary(worked_run())
    names = NAMES[tool].split()
    return [name if name == NOTHING else _shown(answer(tool, case, name)) for name in names]


def edge_column(tool, answer):
    def meaning(edge):
        value = answer(tool, edge.case, _name(tool, "Precision"))
        (words,) = (words for x, words in edge.meanings.items() if abs(x - value) < TOLERANCE)
        return words

    return [NOTHING if tool in edge.not_for else meaning(edge) for edge in EDGES]


def agreement_row(agreement, answer, without=()):
    """It is an error if any of the tools gives another value than we do."""
    case = worked_run() if agreement.is_graded else binary(worked_run())
    ours = agreement.compute(Ours(case))
    for tool, measure in agreement.theirs.items():
        if tool not in without and not abs((x := answer(tool, case, measure)) - ours) < TOLERANCE:
            raise ValueError(f"{tool}'s {measure} is {x}, but {agreement.ours} is {ours}.")
    theirs = "; ".join(f"{tool} `{measure}`" for tool, measure in agreement.theirs.items())
    return [theirs, agreement.ours, _shown(ours)]


def tables(answer):
    def by_tool(corner, titles, column):
        columns = [column(tool, answer) for tool in NAMES]
        return [[corner, *NAMES], *zip(titles, *columns, strict=True)]

    agreements = [agreement_row(agreement, answer) for agreement in AGREEMENTS]
    return {
        "run": by_tool("Measure", MEASURES, run_column),
        "agreements": [["There", "Here", "Both give"], *agreements],
        "edges": by_tool("A user has", [edge.title for edge in EDGES], edge_column),
    }


def _place(name):
    return re.compile(rf"(?<=<!-- computed: {name} -->\n)(\|.*\n)*")


def printed(name):
    """A table's rows, as the page has them."""
    header, _, *rows = _place(name).search(PAGE.read_text())[0].splitlines()
    return [row[2:-2].split(" | ") for row in (header, *rows)]


def main(peers_python):
    with subprocess.Popen(
        [peers_python, tools.__file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peers:

        def answer(tool, case, measure):
            if tool not in ELSEWHERE:
                return local_answer(tool, case, measure)
            question = tool, dataclasses.asdict(case), measure
            print(json.dumps(question), file=peers.stdin, flush=True)
            if not (line := peers.stdout.readline()):
                sys.exit(f"{peers_python} gave no answer for {tool}'s {measure}.")
            return float(line)

        computed = tables(answer)
    text = PAGE.read_text()
    for name, (header, *rows) in computed.items():
        lines = [f"| {' | '.join(row)} |\n" for row in (header, *rows)]
        lines.insert(1, "|---" * len(header) + "|\n")
        start, end = _place(name).search(text).span()
        text = text[:start] + "".join(lines) + text[end:]
    write_text(PAGE, text)


if __name__ == "__main__":
    main(*sys.argv[1:])
