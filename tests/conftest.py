import gc
import os
import shutil

import pytest
from click.testing import CliRunner
from hypothesis import settings

from pro2box.cli.main import program
from tests.support.places import CASES, ROOT, SHARED
from tests.support.simulate import Stock

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


def pytest_collection_finish():
    """As the command does: imports make many objects and no garbage, so the collector need not look at them."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path_factory, monkeypatch):
    """Inputs are looked for in the current folder first, so it must hold none."""
    monkeypatch.chdir(tmp_path_factory.mktemp("cwd"))
    monkeypatch.setenv("PRO2BOX_DEBUG", "1")
    # Processes that a test starts use this source too, whether or not it is installed.
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the reference data in ../shared are not here")
    return SHARED


@pytest.fixture
def cli():
    """Runs the command in this process."""

    def run(*arguments, input=None, **options):
        return CliRunner().invoke(
            program, list(map(str, arguments)), input=input, catch_exceptions=False, **options
        )

    return run


@pytest.fixture
def folder(tmp_path):
    """Writes a simulated run folder, and returns its control file."""
    return lambda name="run", **changes: Stock(**changes).write(tmp_path / name)


@pytest.fixture
def case(tmp_path):
    """Copies the inputs of a reference case, and returns its control file."""
    return lambda name: shutil.copytree(CASES / name / "input", tmp_path / name) / "control.txt"
