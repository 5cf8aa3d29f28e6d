"""Rules of the project as a whole."""

import ast
import tomllib

from tests.builders import ROOT


def test_requirements_repeat_the_package_dependencies():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert (ROOT / "requirements.txt").read_text().split() == declared


def test_the_core_never_imports_the_dashboard():
    offences, sources = [], list((ROOT / "dvbcore").rglob("*.py"))
    for path in sources:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [getattr(node, "module", None) or alias.name for alias in node.names]
                if {m.split(".")[0] for m in modules} & {"streamlit", "ui", "pages", "app"}:
                    offences.append(f"{path.relative_to(ROOT)}:{node.lineno}")
    assert sources
    assert offences == []
