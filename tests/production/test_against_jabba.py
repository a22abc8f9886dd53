"""The engine against JABBA's own projections of real fits."""

import numpy as np
import pytest

from pro2box.core.errors import Findings
from pro2box.formats.production.draws_file import draws_from, draws_text
from pro2box.formats.production.jabba import read_fit
from pro2box.production.projection import process_errors, project

pytest.importorskip("rdata")
pd = pytest.importorskip("pandas")


@pytest.fixture(scope="module")
def fits(shared):
    def read(name, every):
        columns = {key: values[::every] for key, values in read_fit(shared / "jabba" / name).items()}
        return draws_from(name, draws_text(columns), Findings())[0]

    return {"swo": read("swo-south-200_jabba.rdata", 1), "bet": read("bigeye-2020_jabba.rdata", 50)}


@pytest.mark.parametrize(
    ("name", "first_years", "rho"),
    [
        ("swo-catch-det", ["C10058"] * 2, None),
        ("swo-catch", ["C10058"] * 2, 0),
        ("swo-catch-ar1", ["C10058"] * 2, 0.5),
        ("swo-f", ["F0.3"], 0),
        ("bet-public", ["C78000"] * 2, 0),
    ],
)
def test_with_jabbas_normals_it_gives_jabbas_projection(name, first_years, rho, fits, shared):
    draws = fits[name[:3]]
    normals = np.pad(np.loadtxt(shared / "jabba" / "normals-200x10.txt.gz").T, ((0, 0), (1, 0)))
    errors = 0 * normals if rho is None else process_errors(draws, rho, normals)
    for run, rows in pd.read_csv(shared / "jabba" / f"fw-{name}.csv.gz").groupby("run"):
        limits = [*first_years, *[run] * 10]

        def catch(year, biomass, limits=limits):
            return float(limits[year][1:]) * (biomass if limits[year][0] == "F" else np.ones(201))

        ours = project(draws, errors, catch)
        for column, values in (
            ("stock", ours["ssb"] / draws.bmsy),
            ("harvest", ours["f"] / draws.fmsy),
            ("Catch", ours["f"] * ours["ssb"]),
            ("Bdev", errors),
        ):
            theirs = rows.pivot(index="year", columns="iter", values=column).to_numpy()
            np.testing.assert_allclose(values[:, 1:], theirs, rtol=1e-10, atol=1e-14, err_msg=column)


def test_a_fit_has_the_past_of_each_draw_or_else_the_median(fits):
    # As R prints them: timeseries["2016", "mu", "BBmsy"], and the first row of kbtrj.
    assert fits["bet"].stock[-2, 0] == pytest.approx(0.7791505, rel=1e-5)
    assert np.isnan(fits["bet"].stock[:-1, 1:]).all()
    assert fits["swo"].past_biomass[0, 1] == pytest.approx(99084, abs=1)
    assert fits["bet"].catch[-1] == pytest.approx(76982.03, rel=1e-5)
