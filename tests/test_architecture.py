"""The rules of docs/architecture.md."""

import ast
import subprocess
import sys

import pytest

import pro2box
from tests.support.places import ROOT

MAY_IMPORT = {
    "core": set(),
    "twobox": {"core"},
    "seasonal": {"core"},
    "advice": {"core"},
    "formats": {"core", "twobox", "seasonal", "advice"},
    "jobs": {"core", "twobox", "seasonal", "advice", "formats"},
    "cli": {"core", "advice", "formats", "jobs"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_down(layer):
    trees = [ast.parse(path.read_bytes()) for path in (ROOT / "pro2box" / layer).rglob("*.py")]
    modules = [node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    assert {module.split(".")[1] for module in modules if module.startswith("pro2box.")} <= {
        layer,
        *MAY_IMPORT[layer],
    }


def test_a_run_loads_no_slow_library(folder):
    script = (
        "import sys; from pro2box.cli.main import program; program(sys.argv[1:], "
        "standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, str(folder()), "--quiet"], text=True
    ).split()
    assert "numpy" in loaded
    assert not {"scipy", "matplotlib", "jinja2", "distributed", "pro2box.seasonal"} & set(loaded)


def test_public_names_exist_and_are_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in pro2box.__all__:
        assert getattr(pro2box, name)
        assert name in manual
