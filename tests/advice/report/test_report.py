import os
import shutil
import tarfile

import pytest

import pro2box
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.advice.sources import pool_sources
from tests.support.files import csv_rows
from tests.support.places import CASES, ROOT
from tests.support.simulate import Scenario
from tests.support.small_draws import posterior, write_draws
from tests.support.small_report import write_study
from tests.support.studies import two_box_study, write

CSS = "css selector"
HOSTILE = "=1+1 <script>document.title='x'</script> $a^$, 漁"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    driver = shutil.which("chromedriver")
    if driver is None:
        if os.environ.get("CI"):
            pytest.fail("CI needs chromedriver")
        pytest.skip("chromedriver is not on the path")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking"]
    flags += [
        "disable-component-update",
        "disable-sync",
        f"user-data-dir={tmp_path_factory.mktemp('profile')}",
    ]
    for flag in flags + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def drawn_figures(browser):
    return browser.execute_script(
        "return [...document.images].filter(i => i.naturalWidth > 300).map(i => i.closest('figure').id)"
    )


def test_the_page_shows_its_figures_and_tables(browser, folder, cli, tmp_path):
    scenarios = [Scenario("99*2500"), Scenario("99*9000"), Scenario(f="99*-2")]
    folders = [
        folder(name, bootstraps=20, natural=m, scenarios=scenarios).parent
        for name, m in (("low &amp; M", 0.2), ("high", 0.25))
    ]
    pro2box.batch(folders, "control.txt", jobs=1)
    assert (
        cli("report", *folders, "-o", tmp_path / "report.html", "--figures", tmp_path / "figures").exit_code
        == 0
    )
    names = [
        "probability",
        "catch-and-risk",
        "medians",
        "kobe-phase",
        "ssb",
        "f",
        "recruits",
        "landings",
        "curves",
    ]
    assert sorted(path.name for path in (tmp_path / "figures").iterdir()) == sorted(
        f"{n}.{kind}" for n in names for kind in ("png", "pdf")
    )

    browser.get((tmp_path / "report.html").as_uri())
    assert drawn_figures(browser) == [f"figure-{name}" for name in names]
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    matrix = pro2box.kobe(folders).probability
    for criterion in matrix.axes["criterion"]:
        cells = [int(cell.text) for cell in browser.find_elements(CSS, f"#matrix-{criterion} td")]
        assert cells == pytest.approx(100 * matrix.sel(criterion=criterion).values.ravel(), abs=0.5001)
    text = browser.find_element(CSS, "body").text
    for words in (
        "low &amp; M",
        "geometric mean F of 2016-2018",
        "2. TAC 9,000",
        "Runs in any year",
        "F40%",
        "(D1)",
    ):
        assert words in text


def test_figures_of_an_earlier_report_are_named(cli, tmp_path):
    figures = tmp_path / "figures"
    figures.mkdir()
    (figures / "map.pdf").write_bytes(b"%PDF-1.4 the user's own")
    for scenarios in (2, 1):
        study = write_study(tmp_path, "[[scenario]]\n" * scenarios)
        done = cli("report", study, "-o", tmp_path / "report.html", "--figures", figures)
        assert ("from an earlier run" in done.stderr) == (scenarios == 1)
    assert "replaced: catch-and-risk.pdf, catch-and-risk.png, medians.pdf, medians.png." in done.stderr


def test_labels_stay_text(browser, cli, tmp_path):
    cli("seasonal", write_study(tmp_path, f"[[scenario]]\nname = '''{HOSTILE}'''\n"))
    cli("report", tmp_path, "-o", tmp_path / "report.html", "--title", "<b>Advice</b>")
    browser.get((tmp_path / "report.html").as_uri())
    assert browser.title == "<b>Advice</b>"
    assert HOSTILE in browser.find_element(CSS, "#matrix-green tbody th").text
    assert len(drawn_figures(browser)) == 6
    cli("kobe", tmp_path, "--csv", tmp_path / "kobe.csv")
    assert {row["label"] for name in ("kobe.csv", "summary.csv") for row in csv_rows(tmp_path / name)} == {
        f"'{HOSTILE}"
    }


def test_the_originals_results_without_their_inputs(tmp_path):
    with tarfile.open(CASES / "v2-sexes-ages" / "expected.tar.xz") as archive:
        for member in archive:
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    pro2box.report(tmp_path, tmp_path / "report.html", box=2)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<figure") == 7
    assert "no curves are drawn" in page
    assert "over both sexes" in page


def test_a_study_with_hardly_any_history(tmp_path):
    pro2box.run(ROOT / "examples" / "albacore" / "study.toml", output_dir=tmp_path)
    pro2box.report(tmp_path, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "In 2016 under scenario 1" in page
    assert page.count("<figure") == 8


def test_a_production_model_has_no_weight_at_age(tmp_path, monkeypatch):
    monkeypatch.setattr("pro2box.advice.report.page.pictures", lambda *given: [])
    write_draws(tmp_path / "draws.csv", posterior(3))
    text = "[assessment]\nproduction = 'draws.csv'\n[projection]\nlast_year = 2026\n[[scenario]]\n"
    pro2box.report(write(tmp_path / "study.toml", text), tmp_path / "report.html")
    assert "weight at age" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_curves_are_those_of_the_stock_that_is_asked_for(tmp_path):
    study = two_box_study(tmp_path, "[[scenario]]\n", model="overlap", transfer=(0, 0), bootstraps=0)
    (member,) = pool_sources([study], (), None, LevelOptions(box=2), with_curves=True).members
    curves, results = member.curves, member.results
    first, second = results.reference["msy"]["yield"][:, 0]
    assert first != pytest.approx(second, rel=0.01)
    assert curves.equilibrium_yield.max() == pytest.approx(second, rel=1e-3)
    assert curves.past_ssb == pytest.approx(results.series["ssb"].history[1, : len(curves.past_ssb), 0])
