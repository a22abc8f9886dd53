"""What users stored keeps opening. Each format version has a folder in tests/stored, which never changes."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.files import copy_folder, csv_rows
from tests.support.places import ROOT
from tests.support.small_draws import bmsy

STORED = sorted((ROOT / "tests" / "stored").iterdir())


@pytest.mark.parametrize("stored", STORED, ids=lambda path: path.name)
def test_stored_results_and_study_open(stored):
    rows = csv_rows(stored / "trajectories.csv")
    ssb = np.array([float(row["ssb"]) for row in rows]).reshape(3, 5, 4)
    level = next(
        float(row["ssb"]) for row in csv_rows(stored / "benchmarks.csv") if row["benchmark"] == "msy"
    )
    matrix = pro2box.kobe(stored)
    assert_allclose(matrix.probability.sel(criterion="ssb"), (ssb[:, 1:] >= level).mean(axis=1))
    (only_doubt,) = {*matrix.notes, *matrix.warnings}
    assert "overconfident" in only_doubt  # the study has neither bootstraps nor a covariance
    assert_allclose(pro2box.project(stored / "study.toml")["ssb"].values[:, :, 0, -4:], ssb, rtol=1e-6)


def test_a_later_format_is_refused(tmp_path):
    where = copy_folder(STORED[0], tmp_path / "later")
    record = json.loads((where / "pro2box-run.json").read_bytes())
    (where / "pro2box-run.json").write_text(json.dumps(record | {"format": 99}), encoding="ascii")
    with pytest.raises(pro2box.InputError, match="later version"):
        pro2box.kobe(where)
    (where / "study.toml").write_text("format = 99\n", encoding="ascii")
    with pytest.raises(pro2box.InputError, match="later format"):
        pro2box.project(where / "study.toml")


def test_stored_results_of_a_production_model_open():
    stored = ROOT / "tests" / "stored" / "format-3" / "production"
    biomass = np.array([float(row["ssb"]) for row in csv_rows(stored / "trajectories.csv")]).reshape(3, 5, 4)
    draws = [{name: float(value) for name, value in row.items()} for row in csv_rows(stored / "draws.csv")]
    above = biomass[:, 1:] >= np.array([[bmsy(draw)] for draw in draws])
    assert 0 < above.mean() < 1
    assert_allclose(pro2box.kobe(stored).probability.sel(criterion="ssb"), above.mean(axis=1))
    assert_allclose(pro2box.project(stored / "study.toml")["ssb"].values[:, :, 0, -4:], biomass, rtol=1e-6)
