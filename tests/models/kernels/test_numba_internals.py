"""A Numba that lacks one of the private names is refused, with the remedy."""

import tomllib

import pytest
from numba.core import caching, cpu
from support import ROOT

from itemfair import InputError
from itemfair._models.kernels import numba_internals
from itemfair._models.kernels.compiling import helper, kernel


def one():
    return 1


def test_the_remedy_names_the_packages_own_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert numba_internals.SUPPORTED in project["optional-dependencies"]["study"]


def test_a_cache_that_cannot_be_stamped_is_not_used(monkeypatch):
    monkeypatch.setattr(caching.IndexDataCacheFile, "__init__", lambda *_, **__: None)
    with pytest.raises(InputError, match=r"no `.*_source_stamp`.*pip install 'numba>="):
        kernel(one)


@pytest.mark.parametrize("decorator", [kernel, helper])
def test_a_lost_option_is_named_before_anything_compiles(decorator, monkeypatch):
    monkeypatch.setattr(cpu, "CPUTargetOptions", object)
    with pytest.raises(InputError, match=r"no `.*_nrt`"):
        decorator(one)
