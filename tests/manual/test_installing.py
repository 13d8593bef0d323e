"""The pinned environment."""

import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from support import ROOT

from itemfair._version import VERSION


def test_the_citation_has_the_packages_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == VERSION


def test_the_conda_file_stands_alone_with_the_same_pins():
    pins = (ROOT / "envs/requirements.txt").read_text().splitlines()
    *_, pip = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    assert pip["pip"] == [line for line in pins if not line.startswith("#")]


def pins():
    lines = (ROOT / "envs/requirements.txt").read_text().splitlines()
    return [Requirement(line) for line in lines if not line.startswith("#")]


def requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    return [Requirement(line) for line in project["dependencies"] + extras]


def test_the_pins_cover_the_project_and_name_no_index():
    assert all(re.fullmatch(r"==[\d.]+(post\d+)?", str(pin.specifier)) for pin in pins())
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins()}
    for wanted in requirements():
        assert wanted.name == "itemfair" or versions[wanted.name] in wanted.specifier


@pytest.mark.parametrize("listed", [pins, requirements])
def test_trec_eval_is_not_installed_on_arm_linux_where_it_has_no_wheel(listed):
    def on_linux(machine):
        platform = {"sys_platform": "linux", "platform_machine": machine}
        return {x.name for x in listed() if x.marker is None or x.marker.evaluate(platform)}

    assert on_linux("x86_64") - on_linux("aarch64") == {"pytrec-eval-terrier"}
