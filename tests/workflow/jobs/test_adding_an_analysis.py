"""An analysis is a folder, a rule and a line."""

import re

from projects import work
from support import ROOT, close

from itemfair._analyses import registry


def test_the_analysis_that_the_docs_add(project):
    page = (ROOT / "docs/architecture.md").read_text()
    section = page.partition("## Adding an analysis")[2].partition("\n## ")[0]
    files = re.findall(r"^`(\S+)`[^\n]*:\n\n```\w*\n(.*?)^```", section, re.M | re.S)
    assert len(files) == 5
    for name, content in files:
        (project.folder / name).parent.mkdir(exist_ok=True)
        path = project.folder / name
        if name.endswith("registry.py"):
            path.write_text(path.read_text().replace("ANALYSES =", f"{content}ANALYSES ="))
        else:
            project.append(name, "\n\n" + content if path.exists() else content)
    assert work(project.ran()) == {"overlap_on tiny"}
    bpr, pop = (project.stored(f"runs/{model}").query("rank <= 10") for model in ("BPR", "Pop"))
    share = project.table("overlap").set_index(["model", "other"])["share"]["BPR", "Pop"]
    assert 0 < share == close(len(bpr.merge(pop, on=["user", "item"])) / len(bpr))
    reports = project.folder / "reports/t"
    assert "tables/overlap_tiny.tex" in (reports / "report.tex").read_text()
    assert f"BPR & Pop & {share:.3f}" in (reports / "tables/overlap_tiny.tex").read_text()


def test_no_analysis_is_named_outside_its_folder_and_its_rule():
    paths = [*ROOT.glob("src/itemfair/**/*.py"), *ROOT.glob("src/itemfair/**/*.j2")]
    paths += [ROOT / f"workflow/rules/{name}.smk" for name in ("common", "job", "report")]
    paths += ROOT.glob("workflow/profiles/*/*")
    for name in registry.ANALYSES:
        naming = re.compile(rf"analyses\.{name}\b|\b{name}_on\b|^ +{name}: \w+$", re.M)
        # The scorer's commands call the same computations.
        others = [path for path in paths if not {name, "_scoring"} & set(path.parts)]
        found = [p for p in others if p.suffix != ".py" or "_analyses" in p.read_text()]
        assert [path for path in found if naming.search(path.read_text())] == [], name
