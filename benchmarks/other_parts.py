"""The parts that compare neither whole studies nor epochs."""

import itertools
import math
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial

from bench import Bench
from harness import BASELINE, HERE, Failed, catalogue, measure, print_table, recipe, side_by_side

Found = dict[str, float]
_PEERS_SIZE = (100_000, 100_000)
_PEERS_HEADER = ["Library", "Ids", "CPU s", "Ratio", "GB", "NDCG"]


def search(bench: Bench) -> None:
    rows, split = [], bench.split("lastfm")
    for model in ("ItemKNN", "SLIM"):
        grid = catalogue()[model]["grid"]
        points = [dict(zip(grid, x, strict=True)) for x in itertools.product(*grid.values())]
        found = measure("ours", "search", split, recipe(model)[0], points)
        rows.append([model, len(points), found["alone"], found["shared"]])
    print_table(["Search", "Points", "One by one, s", "Shared, s"], rows)


def rivals(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for dataset in ("ml-100k", "lastfm"):
            split, ours = bench.split(dataset), bench.compiled(bench.ours)
            found = measure("epochs", "with_rivals", dataset, split, version=ours)
            added = found["on_rivals"] / (found["seconds"] - found["on_rivals"])
            yield [dataset, found["rivals"], found["seconds"], found["on_rivals"], f"{added:.1%}"]

    print_table(["Four networks", "Rivals", "Seconds", "Of which on rivals", "Added"], rows())


def scale(bench: Bench) -> None:
    dense, wide = [6000, 3300, 835_000], [100_000, 100_000, 2_000_000]
    cases = [
        ("SLIM", dense, "solver", recipe("SLIM")),
        ("ItemKNN, k = 1000", dense, "solver", ("ItemKNN", {"k": 1000, "shrink": 1})),
        ("ItemKNN, k = 300", wide, "solver", recipe("ItemKNN")),
        ("SLIM", wide, "solver", recipe("SLIM")),
        ("SLIM, alpha = 0.002", wide, "solver", ("SLIMElastic", {"alpha": 0.002, "l1_ratio": 0.1})),
        ("Non-repeatable MostFair, all cut-offs", [11_750, 9_462, 116_681], "fairest_lists", ()),
    ]
    rows = []
    for label, shape, function, arguments in cases:
        found = measure("ours", function, shape, *arguments)
        rows.append([label, *(f"{size:,}" for size in shape), found["seconds"], found["peak_gb"]])
    print_table(["Task", "Users", "Items", "Interactions", "Seconds", "GB"], rows)


def _peers(bench: Bench) -> str:
    if not bench.peers:
        raise Failed("Give --peers, a Python that has the libraries in envs/peers.txt.")
    return str(bench.peers.absolute())


def _peer_rows(library: str, ids: str, ours: Found, theirs: Found) -> Iterator[list[object]]:
    for name, found in (("itemfair", ours), (library, theirs)):
        ratio, ndcg = found["seconds"] / ours["seconds"], f"{found['ndcg']:.6f}"
        yield [name, ids, found["seconds"], ratio, found["peak_gb"], ndcg]


def rectools(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for ids, our_repeats, their_repeats in (("integers", 45, 15), ("text", 15, 3)):
            given = (*_PEERS_SIZE, ids == "text")
            ours = partial(measure, "scoring", "with_itemfair", *given, our_repeats)
            theirs = partial(measure, "scoring", "with_rectools", *given, their_repeats)
            found = side_by_side(ours, partial(theirs, python=_peers(bench)))
            yield from _peer_rows("RecTools", ids, *found)

    print_table(_PEERS_HEADER, rows())


def scoring(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for library, ids in (("ranx", "text"), ("LensKit", "integers")):
            ours = measure("scoring", "with_itemfair", *_PEERS_SIZE, ids == "text", threads=1)
            function = f"with_{library.lower()}"
            theirs = measure("scoring", function, *_PEERS_SIZE, python=_peers(bench), threads=1)
            yield from _peer_rows(library, ids, ours, theirs)

    print_table(_PEERS_HEADER, rows())
    grown = {n: measure("scoring", "with_itemfair", n, n) for n in (250_000, 500_000, 1_000_000)}
    rows = [[f"{n:,}", result["seconds"], result["peak_gb"]] for n, result in grown.items()]
    print_table(["Users and items", "CPU s", "GB"], rows)


def million(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for kind in ("distinct", "tied"):
            ours = partial(measure, "scoring", "with_scores", 1_000_000, kind, 8)
            old, new = side_by_side(partial(ours, version=bench.baseline), ours)
            ratio = new["seconds"] / old["seconds"]
            yield [kind, old["seconds"], new["seconds"], ratio, new["ndcg"] == old["ndcg"]]

    header = ["A million users' scores", f"{BASELINE}, CPU s", "Ours, CPU s", "Ours / theirs"]
    print_table([*header, "Same NDCG"], rows())


def joint(bench: Bench) -> None:
    found = {size: measure("scoring", "joint_measures", size) for size in (100_000, 1_000_000)}
    rows = [
        [f"{size:,}", x["paper"], x["joint"], x["joint"] / x["paper"], x["peak_gb"]]
        for size, x in found.items()
    ]
    print_table(["Users and items", "The 21, CPU s", "The 16, CPU s", "Ratio", "GB"], rows)


def _at_size(bench: Bench, work: str, repeats: int) -> None:
    """50,000 users beside 5,000, and then `repeats` times beside the baseline's once."""

    def solving(users: int, taste: str, repeats: int) -> Callable[..., Found]:
        return partial(measure, "scoring", work, users, taste, repeats)

    def rows() -> Iterator[list[object]]:
        for taste in ("shared", "local"):
            small, large = side_by_side(solving(5_000, taste, 24), solving(50_000, taste, 2))
            growth = [large[key] / (small[key] or math.nan) for key in ("seconds", "gb")]
            baseline = partial(solving(50_000, taste, 1), version=bench.baseline)
            old, new = side_by_side(baseline, solving(50_000, taste, repeats))
            is_same = math.isclose(new["objective"], old["objective"], rel_tol=1e-9)
            against = [old["seconds"], old["seconds"] / new["seconds"], is_same]
            yield [taste, small["seconds"], large["seconds"], large["gb"], *growth, *against]

    header = ["Taste", "5,000, CPU s", "50,000, CPU s", "GB", "Growth of time", "Of memory"]
    print_table([*header, f"{BASELINE}, CPU s", "Ratio", "Same objective"], rows())


def rerank(bench: Bench) -> None:
    _at_size(bench, "rerank", repeats=10)


def large_frontier(bench: Bench) -> None:
    _at_size(bench, "frontier", repeats=2)


def frontier(bench: Bench) -> None:
    command = [sys.executable, HERE / "frontier.py", "--mirror", bench.mirror]
    if subprocess.run(command, env=bench.ours.environment()).returncode:
        raise Failed("frontier.py failed")
