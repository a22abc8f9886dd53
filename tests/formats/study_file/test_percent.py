"""TACs in percent of the mean catch of some past years."""

import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.simulate import Stock
from tests.support.small_draws import CATCHES, posterior, write_draws
from tests.support.small_report import Model, write_study
from tests.support.studies import SEASONAL, TWO_BOX, first_year, future, study_of, write

RANGE = "[[scenario]]\ncatch_range = {{ percent = [20, 50, 15], of = [{}, {}] }}\n"


@pytest.mark.parametrize("model", [TWO_BOX, SEASONAL])
def test_the_tacs_are_parts_of_the_mean_catch(model, tmp_path):
    first, last = first_year(model) - 4, first_year(model) - 2
    results = pro2box.project(study_of(model, tmp_path, RANGE.format(first, last), runs=1))
    mean = (
        results["yield"].sel(scenario=1, run=0, box=1).values[-len(results.projected_years) - 4 :][:3].mean()
    )
    tacs = [0.2 * mean, 0.35 * mean, 0.5 * mean]
    assert_allclose([future(results, "yield", scenario)[0, 0] for scenario in (1, 2, 3)], tacs, rtol=1e-7)
    assert_allclose(results.basis.constant_tacs, tacs)
    assert results.scenarios[1] == results.basis.summaries[1] == f"TAC {tacs[1]:,.0f} (35%)"
    assert results.basis.descriptions[1].endswith(f"That is 35% of the mean catch of {first}-{last}.")


def test_a_production_model(tmp_path):
    write_draws(tmp_path / "draws.csv", posterior(2))
    head = '[assessment]\nproduction = "draws.csv"\n[projection]\nlast_year = 2026\n'
    results = pro2box.project(write(tmp_path / "study.toml", head + RANGE.format(2023, 2024)))
    assert_allclose(future(results, "yield", 3)[0], (CATCHES[2023] + CATCHES[2024]) / 4)


def test_the_catch_of_fixed_fleets_is_left_out(tmp_path):
    study = write_study(
        tmp_path, RANGE.format(2013, 2013), model := Model(), current_f='years = 2014\nfixed = "longline"'
    )
    trawl = model.landings(2013, 0, 1) + model.landings(2013, 1, 1)
    assert pro2box.project(study).basis.constant_tacs[2] == pytest.approx(trawl / 2, rel=1e-5)


@pytest.mark.parametrize("scale", [1.005, 1.02])
def test_a_grid_has_one_tac_if_its_members_agree(scale, tmp_path):
    for name, size in (("a", 1), ("b", scale)):
        Stock(bootstraps=0, scale=size).write(tmp_path / name)
    study = write(
        tmp_path / "study.toml", '[assessment]\ncontrol = "*/control.txt"\n' + RANGE.format(2017, 2019)
    )
    if scale < 1.01:
        alone = write(tmp_path / "a.toml", study.read_text(encoding="utf-8").replace("*", "a"))
        assert pro2box.kobe(study).labels == pro2box.project(alone).scenarios
    else:
        with pytest.raises(
            pro2box.InputError, match=r"mean catch of 2017-2019 .* differ by more than 1% \(for b\)"
        ):
            pro2box.kobe(study)
