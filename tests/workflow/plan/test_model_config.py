"""Checking the config's models."""

import pytest
from support import study

from itemfair import InputError


@pytest.mark.parametrize(
    ("name", "kind"),
    [("SASRec", "sequential"), ("FM", "context-aware"), ("kgat", "knowledge-aware")],
)
def test_recboles_other_models_are_told_apart_from_misspellings(name, kind):
    for changes in ({"models": [name]}, {"model_catalogue": {"own": {"algorithm": name}}}):
        with pytest.raises(
            InputError, match=rf"{name} .* RecBole's {kind} models.*`external_runs`"
        ):
            study(**changes)
    assert study(models=[name], model_catalogue={name: {"algorithm": "BPR"}}).networks == [name]
