"""The engine against JABBA's own projections of real fits."""

import numpy as np
import pytest

import pro2box
from pro2box.core.errors import Findings
from pro2box.formats.production.draws_file import draws_from, draws_text
from pro2box.formats.production.jabba import read_fit
from pro2box.management.harvest import Harvest
from pro2box.management.shares import by_shares_of_f
from pro2box.production.projection import Projector, process_errors

pytest.importorskip("rdata")
pd = pytest.importorskip("pandas")
TAC = by_shares_of_f(1)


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
        limits = [*first_years, *[run] * 10][:10]
        harvests = [(Harvest if limit[0] == "F" else TAC.with_tac)(float(limit[1:])) for limit in limits]
        projector = Projector(range(10), draws, errors, {"current": np.ones(1)})
        ours = {name: values[0] for name, values in projector.series(harvests).items()}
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


def matrix(draws, text, tmp_path, **levels):
    """In percent, by criterion."""
    study = tmp_path / "study.toml"
    study.write_text(f"[assessment]\nproduction = '{draws}'\n{text}", encoding="utf-8")
    return dict(
        zip(("f", "ssb", "green"), 100 * pro2box.kobe(study, **levels).probability.values, strict=True)
    )


def test_the_published_matrix_for_swordfish(shared, tmp_path):
    text = (
        "[projection]\nlast_year = 2025\n[interim]\ncatch = { 2016 = 10256.955, 2017 = 10256.955, 2018 = 10256.955 }\n"
        "[[scenario]]\ncatch_range = [10000, 18000, 1000]"
    )
    ours = matrix(shared / "jabba" / "swo-south-draws.csv.gz", text, tmp_path)["green"][:, 3:]
    theirs = pd.read_csv(shared / "jabba" / "published-swo-pjmKobe.csv.gz").to_numpy()[:, 2:]
    assert abs(ours - theirs).max() < 6


def test_the_projection_inside_jags_with_plim(shared, tmp_path):
    theirs = pd.read_csv(shared / "jabba" / "bet-plim-jags.csv.gz")
    text = "[projection]\nlast_year = 2032\n[interim]\ncatch = { 2018 = 78000, 2019 = 78000 }\n"
    text += "".join(f"[[scenario]]\ncatch = {run[1:]}\n" for run in theirs.run.unique())
    draws = shared / "jabba" / "bet-plim-draws.csv.gz"
    green, low = (
        matrix(draws, text, tmp_path)["green"],
        100 - matrix(draws, text, tmp_path, ssb_level="0.4*msy")["ssb"],
    )
    assert abs(green.ravel() - 100 * theirs.green).max() < 3
    assert abs(low.ravel() - 100 * theirs.low).max() < 3
