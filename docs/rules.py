"""Thins Snakemake's rule graph, from standard input, to the edges that a reader can follow."""

import re
import sys

graph = sys.stdin.read()
names = dict(re.findall(r'(\d+)\[label = "([\w.-]+)"', graph))
merged = {"solve": "train, solve", "train": "train, solve"}
names = {key: merged.get(name, name) for key, name in names.items()}
edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
report = {"document", "provenance", "notes", "pdf", "latex_table"}
report |= {name for name in names.values() if name.startswith("draw_")}
trained = {b for a, b in edges if a == "train, solve"}
kept = {(a, b) for a, b in edges if b not in report and not (a == "split" and b in trained)}
ends = {b for _, b in kept} - {a for a, _ in kept}
kept |= {(end, "figures, tables, document") for end in ends} | {
    ("figures, tables, document", "pdf")
}
print("digraph { rankdir=LR; nodesep=0.1; ranksep=0.35; edge[color=grey40, arrowsize=0.6]")
print("node[shape=box, style=rounded, fontname=Helvetica, fontsize=11, height=0.28]")
print(*(f'"{a}" -> "{b}"' for a, b in sorted(kept)), "}", sep="\n")
