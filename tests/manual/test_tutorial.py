"""The tutorial, followed from top to bottom as it is printed."""

import re
import shlex
import shutil
import subprocess
import sys

from support import ROOT, need

PAGE = (ROOT / "docs/tutorial.md").read_text()
BLOCKS = re.findall(r"(.*?)^```(\w+)\n(.*?)^```", PAGE, re.M | re.S)


def run(project, line):
    program, *arguments = shlex.split(line)
    if program == "snakemake":
        return project.snakemake(*arguments)
    command = [sys.executable if program == "python" else program, *arguments]
    options = {"stdin": subprocess.DEVNULL, "text": True, "errors": "replace"}
    return subprocess.check_output(command, cwd=project.folder, **options)


def test_from_ratings_to_a_paper(new_project):
    need(shutil.which("pdflatex"), "pdflatex is not installed")
    folder, outputs = new_project.folder, []
    shutil.copytree(ROOT / "examples", folder / "examples")
    for text_before, language, block in BLOCKS:
        if saved := re.search(r"Save this as `(\S+)`", text_before):
            (folder / saved[1]).write_text(block)
        elif language == "sh":
            outputs.append(run(new_project, block))
        elif language == "csv":
            assert (folder / "examples/ratings.csv").read_text().startswith(block)
        else:
            assert block in outputs[-1], outputs[-1]

    assert (folder / "paper.pdf").read_bytes().startswith(b"%PDF")
    assert (
        "ItemKNN & SLIM & MyModel" in (folder / "reports/mine/tables/scores_films.tex").read_text()
    )
    assert "already seen" not in "".join(outputs)
    assert [path.name for path in folder.glob("reports/mine/**/*.*")] == ["scores_films.tex"]
    made = {path.stem for path in folder.glob("results/mine/*.csv")}
    assert made == {"scores", "comparisons"}
