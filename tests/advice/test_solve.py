import json

import pytest

import pro2box
from tests.support.files import edit
from tests.support.simulate import NO_TAC, Scenario
from tests.support.small_report import write_study
from tests.support.studies import two_box_study


@pytest.mark.parametrize("criterion", ["green", "f", "ssb"])
@pytest.mark.parametrize("hold", [False, True])
def test_the_answer_gives_its_probability_and_a_little_more_does_not(criterion, hold, folder):
    def ladder(*tacs):
        return folder(bootstraps=50, scenarios=[Scenario(f"2*1000 99*{tac}") for tac in tacs])

    answer = pro2box.solve(
        ladder(0), probability=0.7, year=2027, from_year=2022, criterion=criterion, hold=hold
    )
    pro2box.run(control := ladder(answer.value, answer.value + 1))
    years = range(2027, 2031 if hold else 2028)
    at, above = (
        pro2box.kobe(control.parent, years=years).probability.sel(criterion=criterion).values.min(axis=1)
    )
    assert at == answer.probability >= 0.7 > above


def test_the_largest_f_that_is_not_overfishing_is_the_benchmark(folder, cli):
    control = folder(bootstraps=0)
    answer = json.loads(
        cli(
            "solve",
            control,
            "--for",
            "f",
            "--criterion",
            "f",
            "--proxy",
            "f0.1",
            "--probability",
            1,
            "--year",
            2025,
            "--json",
        ).stdout
    )
    f01 = float(pro2box.project(control).benchmarks.sel(benchmark="f0.1", quantity="f", run=0, box=1))
    assert (answer["f"], answer["probability"]) == (round(f01, 4), 1)


@pytest.mark.parametrize(
    ("shares", "expected"), [(None, [0.4, 0.1, 0.4, 0.1]), ([1, 1, 2, 0], [0.25, 0.25, 0.5, 0])]
)
def test_fleets_and_zones_keep_their_shares(shares, expected, folder):
    def with_tacs(*tacs):
        rows = dict(zip([(1, 1), (1, 2), (2, 1), (2, 2)], (f"99*{tac!r}" for tac in tacs), strict=True))
        return folder(model="overlap", fleets=2, bootstraps=30, scenarios=[Scenario(rows)])

    answer = pro2box.solve(with_tacs(800, 200, 800, 200), probability=0.6, year=2030, box=2, shares=shares)
    assert [tac / answer.value for tac in answer.by_fleet.values()] == pytest.approx(expected)
    matrix = pro2box.kobe(pro2box.project(with_tacs(*answer.by_fleet.values())), box=2)
    assert float(matrix.probability.sel(criterion="green", scenario=1, year=2030)) == answer.probability


def test_placeholder_tacs_give_no_shares(folder):
    answer = pro2box.solve(
        folder(fleets=2, scenarios=[Scenario(NO_TAC, "99*0.1")]), probability=0.5, year=2030
    )
    assert "those of the landings in 2019" in answer.message


def test_no_answer_is_said_plainly(folder, cli):
    done = cli("solve", folder(), "--probability", 0.9, "--year", 2020, "--json")
    assert done.exit_code == 1
    assert json.loads(done.stdout)["tac"] is None
    assert "even with no fishing" in json.loads(done.stdout)["message"]
    assert (
        "no largest TAC"
        in pro2box.solve(folder(), probability=0.5, year=2020, criterion="f", f_limit=0.01).message
    )


@pytest.mark.parametrize(
    "options", [(60, 2025), (0.6, 2019), (0.6, 2025, "--from-year", 2026), (0.6, 2025, "--shares", "1,2")]
)
def test_impossible_questions(options, folder, cli):
    assert cli("solve", folder(), "--probability", options[0], "--year", *options[1:]).exit_code == 2


@pytest.mark.parametrize(("vary", "key"), [("tac", "catch"), ("f", "f_multiplier")])
def test_a_seasonal_study(vary, key, tmp_path):
    study = write_study(tmp_path, projection="simulations = 60")
    answer = pro2box.solve(study, probability=0.6, year=2018, vary=vary)
    edit(study, r"\Z", f"{key} = {answer.value}\n[[scenario]]\n{key} = {answer.value * 1.002}\n")
    pro2box.run(study)
    at, above = pro2box.kobe(tmp_path).probability.sel(criterion="green", year=2018).values
    assert at == answer.probability >= 0.6 > above


def test_several_studies_are_weighed(folder, cli):
    def ladder(name, natural, *tacs):
        return folder(name, bootstraps=30, natural=natural, scenarios=[Scenario(f"99*{tac}") for tac in tacs])

    pattern = ladder("a", 0.17, 0).parent.parent / "*" / "control.txt"
    ladder("b", 0.25, 1, 2)
    tac = json.loads(
        cli(
            "solve", pattern, "--weights", "1,4", "--probability", 0.6, "--year", 2030, "--json", "-j", 1
        ).stdout
    )["tac"]
    results = [
        pro2box.project(ladder(name, natural, tac, tac + 1)) for name, natural in (("a", 0.17), ("b", 0.25))
    ]
    at, above = pro2box.kobe(results, weights=[1, 4]).probability.sel(criterion="green", year=2030).values
    assert at >= 0.6 - 1e-12 > above


def test_overriding_years_that_every_scenario_fixes_is_warned_of(folder, cli):
    control = folder(scenarios=[Scenario(f"2*4000 99*{tac}") for tac in (1000, 2000)])
    asked = ("solve", control, "--probability", 0.6, "--year", 2030)
    warning = cli(*asked).stderr.splitlines()[-1]
    assert (warning.startswith("Warning:"), "2020-2021" in warning, "--from-year 2022" in warning) == (
        True,
    ) * 3
    assert "Warning" not in cli(*asked, "--from-year", 2022).stderr


def test_the_opening_years_of_the_user_guides_example(shared, cli):
    asked = (
        "solve",
        shared / "faults" / "solve-opening-year" / "c.txt",
        "--probability",
        0.6,
        "--year",
        2005,
        "--proxy",
        "spr3",
    )
    assert "2000-2001, and this answer overrides them" in cli(*asked).stderr
    assert "No TAC is low enough" in cli(*asked, "--from-year", 2002).stdout


def test_a_tac_that_cannot_be_taken_is_warned_of(folder):
    answer = pro2box.solve(
        folder(bootstraps=30), probability=0.3, year=2030, criterion="ssb", f_limit=0.25, ssb_level="1.2*msy"
    )
    assert answer.value and any("cannot be taken" in warning for warning in answer.warnings)


def test_an_fssb_may_be_called_assessment(tmp_path):
    def study(name):
        return write_study(
            tmp_path / name, f'[[fssb]]\nname = "{name}"\nprobability = 0.5\nthreshold = 1500\n[[scenario]]\n'
        )

    pro2box.run(study("Assessment"))
    expected = pro2box.kobe(study("own"), proxy="own").probability.values
    assert (pro2box.kobe(tmp_path / "Assessment", proxy="assessment").probability.values == expected).all()
    answers = [
        pro2box.solve(study(name), probability=0.5, year=2018, proxy=name).value
        for name in ("Assessment", "own")
    ]
    assert answers[0] == answers[1] > 0


def test_an_apical_f_and_a_multiple_of_current_f_are_not_one_search(folder, tmp_path):
    both = [folder(), two_box_study(tmp_path, "[[scenario]]\n")]
    with pytest.raises(pro2box.InputError, match="multiple of current F for a study file"):
        pro2box.solve(both, probability=0.6, year=2030, vary="f")


def test_scenario_1_matters_to_a_search_only_before_its_first_year(tmp_path):
    studies = [
        two_box_study(tmp_path / str(tac), f"[[scenario]]\ncatch = {tac}", bootstraps=0, end_year=2023)
        for tac in (3000, 4000)
    ]
    whole, later = (
        pro2box.solve(studies, probability=0.6, year=2023, from_year=each) for each in (None, 2023)
    )
    assert not any("pooled" in each for each in whole.warnings)
    assert "Scenarios" not in whole.question
    assert any('"scenario 1" is TAC 4,000 here' in each for each in later.warnings)
    assert later.question["Scenarios"]["Before 2023"].startswith("As in scenario 1")


def test_objectives_need_no_default_benchmark_that_all_studies_share(tmp_path):
    text = '[[scenario]]\n[[objective]]\nf = "msy"\nprobability = 0.6\nyears = 2015\n'
    studies = [
        write_study(tmp_path / name, f'{text}[reference_points]\ndefault = "{name}"', last_year=2015)
        for name in ("msy", "f0.1")
    ]
    assert pro2box.solve(studies).value == pro2box.solve(studies[0]).value > 0


def test_the_answer_has_the_f_limit_of_every_study(tmp_path):
    studies = [
        two_box_study(
            tmp_path / str(limit),
            f"[projection]\nf_limit = {limit}\n[[scenario]]",
            bootstraps=0,
            end_year=2023,
        )
        for limit in (2, 3)
    ]
    assert "an F limit of 2 or an F limit of 3" in pro2box.solve(studies, probability=0.6, year=2023).message


@pytest.mark.parametrize(("fleets", "count"), [(1, 0), (2, 1)])
def test_the_parts_of_a_tac_have_a_heading(fleets, count, folder, cli):
    tacs = Scenario({(1, fleet + 1): "99*500" for fleet in range(fleets)})
    control = folder(fleets=fleets, bootstraps=3, scenarios=[tacs])
    done = cli("solve", control, "--probability", 0.6, "--year", 2030)
    assert done.stdout.startswith("The largest constant TAC")
    assert done.stdout.count("The TAC by fleet") == count
