"""Rules of the project as a whole."""

import tomllib

from tests.builders import ROOT


def test_requirements_repeat_the_package_dependencies():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert (ROOT / "requirements.txt").read_text().split() == declared
