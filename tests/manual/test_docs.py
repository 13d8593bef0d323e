"""The docs' examples, run as they are printed."""

import doctest
import re
import shlex
import shutil

import pytest
import yaml
from support import ROOT, TABLES, study

import itemfair
from itemfair._scoring.options import Options

PAGES = [ROOT / name for name in ("README.md", "CONTRIBUTING.md", "config/README.md")]
PAGES += sorted(ROOT.glob("docs/*.md"))


def blocks(language):
    return [
        pytest.param(block, id=page.name)
        for page in PAGES
        for block in re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)
    ]


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("block", blocks("console"))
def test_commands(block, cli):
    command, _, shown = block.replace("\\\n", "").partition("\n")
    status, output, _ = cli(*shlex.split(command.removeprefix("$ itemfair ")))
    assert status == 0
    assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), output


@pytest.mark.parametrize("block", blocks("pycon"))
def test_python(block):
    example = doctest.DocTestParser().get_doctest(block, {"itemfair": itemfair}, "docs", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert result.attempted and not result.failed


@pytest.mark.parametrize("block", blocks("yaml"))
def test_configs(block):
    assert study(**yaml.safe_load(block)).models


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    def leads_somewhere(file, anchor):
        target = page.parent / file if file else page
        if not (target.exists() and anchor):
            return target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
        return anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]

    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text())
    assert [link for link in links if not leads_somewhere(*link)] == []


def test_the_public_surface_is_documented():
    api, workflow = ((ROOT / f"docs/{name}.md").read_text() for name in ("api", "workflow"))
    assert [n for n in [*itemfair.__all__, *Options.__annotations__] if f"`{n}" not in api] == []
    for name, columns in TABLES.items():
        assert f"| `{name}.csv` | `{columns.replace(' ', ', ')}`" in workflow
