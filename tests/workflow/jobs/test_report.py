"""The LaTeX and HTML reports."""

import shutil

from support import compile_latex, need


def test_the_report_compiles_and_its_tables_fit_another_document(finished, tmp_path):
    need(shutil.which("pdflatex"), "pdflatex is not installed")
    assert (finished.folder / "reports/t/report.pdf").read_bytes().startswith(b"%PDF")
    log = (finished.folder / "results/t/logs/pdf.log").read_text()
    assert "undefined" not in log and "Overfull" not in log
    best = finished.table("scores").query("measure == 'NDCG'")["value"].max()
    assert f"({best:.4f})" in (finished.folder / "reports/t/report.tex").read_text()
    tables = shutil.copytree(finished.folder / "reports/t/tables", tmp_path / "tables")
    compile_latex(tmp_path, "\n\n".join(rf"\input{{tables/{t.name}}}" for t in tables.iterdir()))
    assert not any(
        b"/Subtype /Image" in f.read_bytes() for f in finished.folder.glob("reports/t/figures/*")
    )


def test_the_report_speaks_only_of_its_study(finished):
    tex = (finished.folder / "reports/t/report.tex").read_text()
    prose = " ".join(tex.partition(r"\appendix")[0].split())
    assert "The optimiser was Adam. Training ran for at most 4 epochs." in prose
    absent = [
        "config",
        ".csv",
        "Joint measures",
        "Training noise",
        "RecBole's dep",
        "search_spaces",
    ]
    assert [words for words in absent if words in prose] == []


def test_the_html_report_has_captions(project):
    project.run("--report", "report.html")
    assert "asterisk marks" in " ".join((project.folder / "report.html").read_text().split())


def test_one_model_without_latex_from_another_folder(
    new_project, finished, project_at, tmp_path, monkeypatch
):
    project, tools = new_project, tmp_path / "bin"
    tools.mkdir()
    for tool in ("bash", "which"):
        (tools / tool).symlink_to(shutil.which(tool))
    elsewhere = tmp_path / "elsewhere"
    project_at(elsewhere).remember_figures_of(finished)
    shutil.copy(project.folder / "tiny.csv", elsewhere)
    project.configure(models=["Pop"])
    flags = ["--snakefile", str(project.folder / "Snakefile"), "--directory", str(elsewhere)]
    monkeypatch.setenv("PATH", str(tools))
    output = project.run(*flags)
    assert "install TeX Live" in output and not (elsewhere / "reports/t/report.pdf").exists()
    tex = (elsewhere / "reports/t/report.tex").read_text()
    assert "The model is Pop." in tex
    absent = ["BPR", "Correlation", "Significance", "dagger", "network", "epoch", "RecBole's"]
    assert [word for word in absent if word in tex] == []
