"""`itemfair study`: Snakemake on this package's workflow, in the current folder."""

import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

from itemfair._workflow.plan.root import ROOT

_NEEDED = ("snakemake", "recbole", "torch", "numba", "ortools", "matplotlib", "pooch", "rich")
_SETS_CORES = re.compile(r"-[cje]|--(cores|jobs|executor|profile|workflow-profile)\b")
_HELP = """usage: itemfair study [--demo] [any Snakemake option]

Run the paper's study. Data, results and reports go under the current folder.

  --demo  run it on MovieLens 100K, which needs no download

examples:
  itemfair study --demo
  itemfair study --cores 8 --config 'datasets=[lastfm]' cutoff=5
  itemfair study --configfile my.yaml --dry-run
  itemfair study --workflow-profile slurm

All cores are used unless you say otherwise. `snakemake --help` lists the other options."""


def snakemake_arguments(given: list[str]) -> list[str]:
    words = [
        part
        for word in given
        if word != "--demo"
        for part in (
            word.split("=", 1) if re.match("--(configfile|workflow-profile)", word) else [word]
        )
    ]
    for place, word in enumerate(words[1:], 1):
        packaged = ROOT / "workflow/profiles" / Path(word).name
        if (
            words[place - 1] == "--workflow-profile"
            and not Path(word).exists()
            and packaged.is_dir()
        ):
            words[place] = str(packaged)
    # The last of these options ends the lists of those before it, so no target is swallowed.
    first = ["--snakefile", str(ROOT / "Snakefile")]
    if "--demo" in given:
        demo = str(ROOT / "config/demo.yaml")
        own = [place for place, word in enumerate(words) if word.startswith("--configfile")]
        if own:
            words.insert(own[-1] + 1, demo)  # before the user's files, which then win
        else:
            first = ["--configfile", demo, *first]
    return [*([] if any(map(_SETS_CORES.match, words)) else ["--cores", "all"]), *first, *words]


def main(arguments: list[str]) -> int:
    if {"-h", "--help"} & set(arguments):
        print(_HELP)
        return 0
    if absent := [name for name in _NEEDED if find_spec(name) is None]:
        print(
            f"itemfair: error: the study needs the `study` extra ({absent[0]} is not installed).\n"
            "Install as before, with [study] added: pip install '.[study]' in a clone, "
            "pip install 'WHEEL[study]', or pip install 'itemfair[study] @ git+URL'.",
            file=sys.stderr,
        )
        return 2
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *snakemake_arguments(arguments)])
