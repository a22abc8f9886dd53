"""Benchmarks of the seasonal model, at the size of ssfuture's published example."""

import gzip
import json
import sys
import time
from functools import partial

from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.assessment import ReportOptions, read_assessment
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job
from pro2box.seasonal.prepare import prepare
from pro2box.seasonal.projection import project_years
from tests.bench.measure import Cost, cost, estimate, show, side_by_side, times, times_the_memory
from tests.support.files import PRO2BOX
from tests.support.places import SHARED
from tests.support.varied_report import report_text
from tests.support.varied_stock import Stock

_RUNS, _YEARS, _BOOTSTRAPS = 6000, 30, 300


def _study(path, report, harvest, simulations=_RUNS, bootstraps=0, by_run=False, scenarios=1):
    past = read_assessment(report, InputFiles()).assessment.past
    last, name = past.years[-1], json.dumps(str(report.resolve()))
    harvests = {"F": "f_multiplier = 1", "catch": f"catch = {0.8 * past.yields[-3:].mean():.0f}"}
    path.write_text(
        f"[assessment]\nreport = {name}\nbootstraps = [{', '.join([name] * bootstraps)}]\n"
        f"[projection]\nlast_year = {last + _YEARS}\nsimulations = {simulations}\n"
        f"[current_f]\nyears = [{last - 2}, {last}]\n[output]\nlandings_by_run = {str(by_run).lower()}\n"
        + f"[[scenario]]\n{harvests[harvest]}\n"
        * scenarios,
        encoding="utf-8",
    )
    return path


def _timed(work):
    start = time.perf_counter()
    work()
    return Cost(time.perf_counter() - start, None)


def _engine(study_file, one_at_a_time=False):
    prepared = prepare(open_job(study_file, Options()).study)
    harvests = prepared.study.scenarios[0].harvests
    pieces = (
        [slice(run, run + 1) for run in range(len(prepared.fit_of_run))]
        if one_at_a_time
        else prepared.pieces()
    )
    return partial(
        _timed, lambda: [sum(1 for _ in project_years(prepared, harvests, piece)) for piece in pieces]
    )


def _run(study_file):
    return cost([*PRO2BOX, "seasonal", study_file.name], study_file.parent)


def _command(title, study_file, fewer_scenarios=None):
    found = _run(study_file)
    show(
        title,
        found,
        fewer_scenarios and times_the_memory(found, fewer_scenarios),
        estimate(study_file, found),
    )
    return found


def _four_areas(scratch):
    """Indian Ocean yellowfin if it is at hand, or else a much smaller simulated stock."""
    report = SHARED / "ss3" / "corpus" / "yellowfin-io-4area" / "Report.sso.gz"
    name = report.parent.name
    if not report.exists():
        report, name = scratch / "Report.sso", "simulated"
        report.write_text(
            report_text(Stock(areas=4, durations=(0.25,), first=1, last=40, cycle=4)), encoding="ascii"
        )
    past = read_assessment(
        report, InputFiles(), ReportOptions(steps_per_year=4, calendar=(1, 1952))
    ).assessment.past
    last = past.years[-1]
    print(f"Four areas and four steps a year ({name}): 1,000 runs, 15 years (target: 1,000 MB)")
    for title, harvest in {
        "constant F": "",
        "constant catch": f"catch = {0.8 * past.yields[-3:].mean():.0f}",
    }.items():
        (scratch / "areas.toml").write_text(
            f"[assessment]\nreport = {json.dumps(str(report.resolve()))}\nsteps_per_year = 4\ncalendar = [1, 1952]\n"
            f"[projection]\nlast_year = {last + 15}\nsimulations = 1000\n"
            f"[current_f]\nyears = [{last - 2}, {last}]\nby_fleet = true\n[[scenario]]\n{harvest}\n",
            encoding="utf-8",
        )
        _command(title, scratch / "areas.toml")


def seasonal(scratch, report, repeats):
    study = partial(_study, scratch / "study.toml", report)
    each = _RUNS // _BOOTSTRAPS
    engines = {
        "constant F": _engine(study("F")),
        "constant catch": _engine(study("catch")),
        "constant F, 300 fits x 20": _engine(study("F", each, _BOOTSTRAPS)),
        "constant catch, 300 fits x 20": _engine(study("catch", each, _BOOTSTRAPS)),
        "constant F, 4 x the runs": _engine(study("F", 4 * _RUNS)),
    }
    found = side_by_side(engines, 2 * repeats)
    single, plain = _engine(study("F"), one_at_a_time=True)(), found["constant F"].seconds
    print(f"Seasonal engine: {_RUNS:,} runs, {_YEARS} years")
    for name, spent in found.items():
        target = " (target: at most 6)" if name == "constant catch" else ""
        show(
            name,
            spent,
            f"{spent.seconds / plain:.1f} x constant F{target}",
        )
    show(
        "constant F, one run at a time",
        single,
        f"{single.seconds / plain:.0f} x constant F (target: at least 30)",
    )

    print("Seasonal command (target: 500 MB)")
    one = _command("constant F", study("F"))
    _command("constant F, 10 scenarios", study("F", scenarios=10), one)
    _command("constant catch", study("catch"))
    _command("constant catch, 300 fits x 20", study("catch", each, _BOOTSTRAPS))
    _command("constant F, 4 x the runs", study("F", 4 * _RUNS))
    whole = study("catch", by_run=True)
    project = [sys.executable, "-c", f"import pro2box; pro2box.project({whole.name!r})"]
    found = side_by_side({"project": partial(cost, project, scratch), "all": partial(_run, whole)}, repeats)
    show("pro2box.project, constant catch", found["project"])
    show(
        "the same, with all files",
        found["all"],
        times(found["all"], found["project"], "that", 2),
        estimate(whole, found["all"]),
    )

    _four_areas(scratch)

    unpack = gzip.decompress if report.suffix == ".gz" else bytes
    readers = {
        "split": lambda: unpack(report.read_bytes()).splitlines(),
        "read": lambda: read_assessment(report, InputFiles()),
    }
    found = side_by_side({name: partial(_timed, work) for name, work in readers.items()}, 3 * repeats)
    print("Reading the Report")
    show("unpack and split into lines", found["split"])
    show(
        "read",
        found["read"],
        f"{found['read'].seconds / found['split'].seconds:.1f} x that (target: at most 5)",
    )
