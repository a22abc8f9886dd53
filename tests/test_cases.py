"""Whole runs against files that the original, or an independent implementation, wrote."""

import fnmatch
import importlib.util
import json
import re
import sys
import tarfile
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.files import PRO2BOX
from tests.support.places import CASES, SHARED

SIMULATED = ("conformance/simulated", "conformance/corrected", "original/cases", "faults/cases")
REFERENCE_CASES = [
    f"{group}/{path.parent.name}"
    for group in SIMULATED
    for path in sorted((SHARED / group).glob("*/case.json"))
]
# Most of our own cases are copies of those, and need not run twice.
OWN_CASES = sorted(
    {path.name for path in CASES.iterdir()} - {name.split("/")[-1] for name in REFERENCE_CASES}
)
NUMBER = re.compile(r"-?\d*\.\d{2,}(?:[ED][+-]\d+)?")


def values(line):
    return np.array([float(text.replace("D", "E")) for text in NUMBER.findall(line)])


def assert_same_file(name, expected, written, masks):
    assert len(written) == len(expected), name
    for row, (want, got) in enumerate(zip(expected, written, strict=True), 1):
        if name == "sel.OUT" and row > 1:  # the only file whose columns move
            np.testing.assert_allclose(
                *(np.array(line.split(), dtype=float) for line in (got, want)), rtol=1.1e-3
            )
            continue
        assert len(got) == len(want), (name, row)
        assert NUMBER.sub("", got).split() == NUMBER.sub("", want).split(), (name, row)
        wanted = values(want)
        allowed = np.maximum(1.1e-3 * np.abs(wanted), 1e-9 if "E" in want else 1.1e-3)
        if name.endswith(".STA") and len(wanted) == 6:
            allowed[5] = max(allowed[5], 2e-4 * abs(wanted[3]))
        for mask in masks:
            if row in mask.get("rows", [row]):
                allowed[[column in mask.get("columns", [column]) for column in range(1, len(wanted) + 1)]] = (
                    np.inf
                )
        assert (np.abs(values(got) - wanted) <= allowed).all(), (name, row)


@pytest.mark.parametrize("name", OWN_CASES)
def test_case(name, case, cli):
    info, control = json.loads((CASES / name / "case.json").read_text(encoding="utf-8")), case(name)
    assert cli(control, *info.get("options", []), input=info.get("stdin")).exit_code == 0
    with tarfile.open(CASES / name / "expected.tar.xz") as archive:
        assert sorted(archive.getnames()) == sorted(info["files"])
        for member in archive:
            expected = archive.extractfile(member).read().decode("ascii").splitlines()
            written = (control.parent / member.name).read_text(encoding="ascii").splitlines()
            masks = [mask for mask in info.get("masks", []) if fnmatch.fnmatchcase(member.name, mask["file"])]
            assert_same_file(member.name, expected, written, masks)


@pytest.fixture
def checker(shared, monkeypatch):
    """The reference cases' own judge, which applies their tolerances."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    spec = importlib.util.spec_from_file_location("check", shared / "conformance" / "check.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("group", SIMULATED)
def test_no_set_of_reference_cases_is_empty(shared, group):
    assert list((shared / group).glob("*/case.json"))


@pytest.mark.parametrize("name", REFERENCE_CASES)
def test_reference_case(name, shared, checker, cli, tmp_path, monkeypatch):
    def in_this_process(arguments, cwd, input, **_):
        monkeypatch.chdir(cwd)
        done = cli(*arguments, input=input)
        return SimpleNamespace(returncode=done.exit_code, stderr=done.output)

    checker.subprocess = SimpleNamespace(run=in_this_process)  # start-up would take longer than the cases
    differences, _ = checker.run_case(shared / name, [], tmp_path / "run")
    assert differences == []


@pytest.mark.parametrize("name", ["bluefin-2010", "bluefin-2010-v3"])
def test_real_case_through_the_command(name, shared, checker, tmp_path):
    differences, _ = checker.run_case(shared / "conformance" / "real" / name, PRO2BOX, tmp_path / "run")
    assert differences == []
