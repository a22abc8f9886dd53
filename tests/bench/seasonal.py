"""Benchmarks of the seasonal model, at the size of ssfuture's published example."""

import gzip
import json
import time
from functools import partial

from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.assessment import ReportOptions, read_assessment
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job
from pro2box.seasonal.prepare import prepare
from pro2box.seasonal.projection import project_years
from tests.bench.measure import Cost, cost, show, side_by_side
from tests.support.files import PRO2BOX
from tests.support.places import SHARED
from tests.support.varied_report import report_text
from tests.support.varied_stock import Stock

_RUNS, _YEARS, _BOOTSTRAPS = 6000, 30, 300


def _study(path, report, harvest, simulations=_RUNS, bootstraps=0, by_run=False):
    past = read_assessment(report, InputFiles()).assessment.past
    last, name = past.years[-1], json.dumps(str(report.resolve()))
    harvests = {"F": "f_multiplier = 1", "catch": f"catch = {0.8 * past.yields[-3:].mean():.0f}"}
    path.write_text(
        f"[assessment]\nreport = {name}\nbootstraps = [{', '.join([name] * bootstraps)}]\n"
        f"[projection]\nlast_year = {last + _YEARS}\nsimulations = {simulations}\n"
        f"[current_f]\nyears = [{last - 2}, {last}]\n[output]\nlandings_by_run = {str(by_run).lower()}\n"
        f"[[scenario]]\n{harvests[harvest]}\n",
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
        show(title, cost([*PRO2BOX, "seasonal", "areas.toml"], scratch))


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
    commands = {
        "constant F": ("F",),
        "constant catch": ("catch",),
        "constant catch, 300 fits x 20": ("catch", each, _BOOTSTRAPS),
        "constant F, 4 x the runs": ("F", 4 * _RUNS),
        "constant F, with landings by run": ("F", _RUNS, 0, True),
    }
    for name, settings in commands.items():
        show(name, cost([*PRO2BOX, "seasonal", study(*settings).name], scratch))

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
