"""Measure itemfair beside its baseline release, RecBole, RecTools, ranx and LensKit. Linux only.

Tables are printed in Markdown as they are measured.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import against_baseline
import against_recbole
import other_parts
from bench import SHAPES, Bench
from harness import BASELINE, ROOT, Failed

# They run in this order. The demo must find no compiled kernels.
TRAINING = {
    "demo": against_baseline.demo,
    "shapes": against_baseline.shapes,
    "slowdown": against_baseline.slowdown,
    "lastfm": against_recbole.lastfm,
    "book-x": against_baseline.book_x,
    "recbole": against_recbole.recbole,
}
PARTS = TRAINING | {
    "reruns": against_baseline.reruns,
    "rivals": other_parts.rivals,
    "million": other_parts.million,
    "scale": other_parts.scale,
    "search": other_parts.search,
    "rectools": other_parts.rectools,
    "scoring": other_parts.scoring,
    "joint": other_parts.joint,
    "frontier": other_parts.frontier,
    "large-frontier": other_parts.large_frontier,
    "rerank": other_parts.rerank,
}
GROUPS = {"training": list(TRAINING), "models": ["lastfm"], "workflow": ["lastfm"]}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=[*PARTS, *GROUPS], default=list(PARTS), help="default: all")
    add("--mirror", type=Path, default=ROOT / "data/raw", help="holds lastfm/ and book-x/")
    add("--peers", type=Path, help="a Python that has the libraries in envs/peers.txt")
    add("--baseline", type=Path, help=f"a checkout of {BASELINE} (default: made with git)")
    add("--keep", type=Path, help="a folder in which to leave the workflows' results")
    add(
        "--datasets", nargs="+", choices=SHAPES, default=list(SHAPES), help="the shapes to generate"
    )
    add("--epochs", type=int, help="train every network on real data for exactly this long")
    add("--whole", action="store_true", help="sample less, which takes about three hours")
    return parser.parse_args()


def main() -> int:
    given, failures = _arguments(), 0
    wanted = {part for name in given.only for part in GROUPS.get(name, [name])}
    with tempfile.TemporaryDirectory() as scratch:
        folder = (given.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        checkout = given.baseline and given.baseline.resolve()
        places = (folder, given.mirror.resolve(), given.peers, checkout)
        bench = Bench(*places, given.epochs, given.whole, given.datasets)
        for name in filter(wanted.__contains__, PARTS):
            print(f"\n## {name}", flush=True)
            start = time.perf_counter()
            try:
                PARTS[name](bench)
            except Failed as failure:
                failures += 1
                print(f"\nThis part failed: {failure}")
            print(f"\n({time.perf_counter() - start:.0f} s)", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
