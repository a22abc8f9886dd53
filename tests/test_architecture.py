"""The rules of docs/architecture.md."""

import ast
import graphlib
import subprocess
import sys
from collections import Counter

import pytest

import pro2box
from tests.support.places import CASES, ROOT

MAY_IMPORT = {
    "core": set(),
    "management": {"core"},
    "twobox": {"core", "management"},
    "seasonal": {"core", "management"},
    "production": {"core", "management"},
    "advice": {"core", "management"},
    "formats": {"core", "management", "twobox", "seasonal", "production", "advice"},
    "jobs": {"core", "management", "twobox", "seasonal", "production", "advice", "formats"},
    "cli": {"core", "management", "advice", "formats", "jobs"},
}
MOST_MODULES_IN_A_FOLDER = 15


def import_graph(package):
    """The package's modules that each one imports, at its top or inside a function."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in package.rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        named = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                named |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import"
                named |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        graph[module] = named & set(paths)
    return graph


@pytest.fixture(scope="module")
def imports():
    return import_graph(ROOT / "pro2box")


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_down(layer, imports):
    allowed = tuple(f"pro2box.{name}" for name in (layer, *MAY_IMPORT[layer]))
    for module, imported in imports.items():
        if module.startswith(f"pro2box.{layer}."):
            assert [name for name in imported if not name.startswith(allowed)] == [], module


def test_no_circle_of_imports(imports):
    assert set(graphlib.TopologicalSorter(imports).static_order()) == set(imports)


def test_a_circle_through_a_late_import_would_be_found(tmp_path):
    (tmp_path / "stock").mkdir()
    (tmp_path / "stock" / "a.py").write_text("from stock import b\n", encoding="utf-8")
    (tmp_path / "stock" / "b.py").write_text("def late():\n    import stock.a\n", encoding="utf-8")
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(import_graph(tmp_path / "stock")).prepare()


def test_folders_are_small():
    sizes = Counter(path.parent for path in (ROOT / "pro2box").rglob("[!_]*.py"))
    assert {folder: size for folder, size in sizes.items() if size > MOST_MODULES_IN_A_FOLDER} == {}


def test_a_plain_run_loads_no_slow_library():
    """Each kind of mixing and of curve has searches of its own, so one folder is not enough."""
    script = (
        "import sys; from pro2box.cli.main import program\n"
        "for number, control in enumerate(sys.argv[1:]):\n"
        "    program([control, '--quiet', '--output-dir', str(number)], standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    cases = "v2-D14-two-line", "v3-diffusion-benchmarks", "v3-sexes-random", "v3-fit-autocorrelation"
    controls = [CASES / case / "input" / "control.txt" for case in cases]
    loaded = set(subprocess.check_output([sys.executable, "-c", script, *controls], text=True).split())
    assert {"numpy", "pyparsing"} <= loaded
    assert not {"scipy", "psutil", "matplotlib", "jinja2", "distributed", "pro2box.seasonal"} & loaded


def test_a_study_loads_no_other_model():
    script = "import sys, pro2box.cli.solve, pro2box.jobs.models.production\nprint(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not {"pro2box.seasonal", "pro2box.twobox", "pro2box.formats.ss3", "pyparsing"} & loaded


def test_numpy_is_not_loaded_before_the_command_has_limited_its_threads():
    script = "import sys, pro2box.cli.main; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False"]


def test_public_names_exist_and_are_documented():
    manual = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    for name in pro2box.__all__:
        assert getattr(pro2box, name)
        assert name in manual
