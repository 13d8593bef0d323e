"""The layout that docs/architecture.md adds works with its one file and one line."""

import re
import sys

import pytest
from support import ROOT, close, scores, study

from itemfair import InputError
from itemfair._files import layouts
from itemfair._files.layouts.registry import LAYOUTS
from itemfair._workflow.records.digests import reached_from


@pytest.fixture
def with_arrows(write, tmp_path, monkeypatch):
    page = (ROOT / "docs/architecture.md").read_text()
    section = page.partition("## Adding a layout")[2].partition("\n## ")[0]
    module, line = re.findall(r"^```python\n(.*?)^```", section, re.M | re.S)
    write("added/arrows.py", module)
    monkeypatch.setattr(layouts, "__path__", [*layouts.__path__, str(tmp_path / "added")])
    before = list(LAYOUTS)
    exec(line, {"LAYOUTS": LAYOUTS})
    yield
    LAYOUTS[:] = before
    sys.modules.pop(f"{layouts.__name__}.arrows", None)


def test_the_new_layout_is_recognised(with_arrows, write):
    run, test = write("run", "ann -> 3 1 5\nbob -> 3 2\n"), {"ann": [1], "bob": [3]}
    expected = scores({"ann": [3, 1, 5], "bob": [3, 2]}, test, n_items=9)
    assert scores(run, test, n_items=9) == close(expected)
    assert scores(run, test, n_items=9, run_layout="arrows") == close(expected)


def test_the_command_and_the_config_take_its_name(with_arrows, cli, capsys):
    with pytest.raises(SystemExit):
        cli("score", "--help-all")
    assert "arrows" in capsys.readouterr().out
    own = {"path": "mine.txt", "dataset_layout": "arrows"}
    assert study(dataset_catalogue={"mine": own}).models
    with pytest.raises(InputError, match="Did you mean 'arrows'"):
        study(dataset_catalogue={"mine": own | {"dataset_layout": "arrow"}})


def test_a_change_to_any_layout_reruns_the_jobs_that_read():
    reached = reached_from("itemfair._files.read")
    assert {f"{layouts.__name__}.{name}" for name in LAYOUTS} <= set(reached)
