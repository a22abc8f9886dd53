"""Damage valid files at random, and see that each run is clean or refused.

To try many: python -m tests.support.mutate [FIRST_SEED] END_SEED
"""

import contextlib
import random
import re
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
from click.testing import CliRunner

from pro2box.cli.main import program
from pro2box.jobs.workers import workers
from tests.support import small_draws, small_posterior, small_report
from tests.support.damage import damaged
from tests.support.files import all_files
from tests.support.places import CASES, ROOT
from tests.support.simulate import Scenario, Stock
from tests.support.small_vpa import SmallVpa

_SMALL = {"bootstraps": 3, "first_year": 2008, "end_year": 2024}
_LIMITS = [Scenario("900 99*800"), Scenario(f="-999 99*0.1")]
_STOCKS = [
    Stock(**_SMALL, edition="2.01", patch=2),
    Stock(
        **_SMALL,
        model="overlap",
        fleets=2,
        discards=0.2,
        scenarios=_LIMITS,
        curves=("-7 6e5 0.8 0.3 0.2 0", "-8 4e5 0.9 0.3 0 0"),
    ),
    Stock(**_SMALL, model="diffusion", binary=False, last_year_cv=0.2, patch=2, weights=0, f_ratio=1),
    Stock(**_SMALL, model="sexes", first_age=0, curves=("1 0 0 0.1 0 0",), bias_correction=1),
    Stock(**_SMALL, binary=False, errors=2, weights=2, curves=("4 0 0 -50000 0 0",)),
]
_CASES = ["v2-bad-runs", "v2-curve-per-run", "v2-overlap-binary", "v3-vpa-text", "v3-errors-in-f"]
_VPAS = [
    SmallVpa(),
    SmallVpa(as_text=True),
    SmallVpa(zones=2),
    SmallVpa(zones=2, overlap=False, bootstraps=0),
]
_PRODUCTION = """[assessment]
production = "draws.csv"
[projection]
last_year = 2030
simulations = 2
[recruitment]
rho = 0.3
[interim]
catch = { 2025 = 5000 }
[[scenario]]
catch = 4500
[[scenario]]
tac_rule = { f = "msy", trigger = "msy", change = [0.8, 1.2] }
"""
_FORMAT_1 = ROOT / "tests" / "stored" / "format-1"
_RECORD = Path("pro2box-run.json")
_READ_BACK = r"pro2box-run|trajectories|history|benchmarks\.|BENCH|SStot|SSBIO|SSmsy|SSBMSY|Fapex|YIELD|Fcurr"
_NOT_FINITE = re.compile(rb"(?i)(?<![\w/\\'\"])-?(nan|inf|infinity)(?![\w.])|\*\*\*")
_SEEDS_A_TASK = 250


@dataclass(frozen=True)
class Subject:
    """Valid files, and the command that reads them."""

    arguments: tuple[str, ...]  # from the folder
    files: dict[Path, bytes]
    victims: list[Path]  # as often as each is to be damaged
    answer: bytes | None = None  # which no damage to a result may change


def _subject(folder, arguments, victims=".", skip=r"\.(csv|json|html)$"):
    files = {name: data for name, data in all_files(folder).items() if not re.search(skip, name.name)}
    weights = {"control": 4, "quotas": 2}
    chosen = [name for name in sorted(files) if re.search(victims, name.name) and files[name]]
    return Subject(arguments, files, [name for name in chosen for _ in range(weights.get(name.stem, 1))])


def _covariance_study(folder, file):
    numbers, cells = small_report.Model().simulate().numbers, [(0, 1), (0, 3), (1, 1), (1, 3)]
    cor = ["The determinant", " index name value std.dev"]
    covar = ["active-i active-j all-i all-j Par?-i Par?-j label-i label-j corr"]
    for at, (sex, age) in enumerate(cells):
        mean = numbers[2015, 0, sex, age]
        cor.append(f"{at + 1} Extra_Std {mean:.4e} {0.1 * mean:.4e} {'0.3 ' * at}1")
        covar.append(f"{at + 1} 0 9 9 Der Std NatAge_std_All_{('Fem', 'Mal')[sex]}_A_{age} _ {0.1 * mean}")
        covar += [f"{at + 1} {other + 1} 9 9 Der Der a b 0.3" for other in range(at)]
    small_report.write_study(folder, f'[initial_numbers]\ncovariance = "{file}"\n{small_report.STATUS_QUO}')
    (folder / file).write_text("\n".join(cor if file == "ss.cor" else covar) + "\n", encoding="ascii")
    return _subject(folder, ("study.toml",), re.escape(file))


def _example_study(path):
    """With few runs, to be quick."""
    text = re.sub(rb"(?m)^simulations = \d+", b"simulations = 3", path.read_bytes())
    # The first assessment of a grid is enough.
    text = re.sub(rb"(?m)^weights = .*", b"weights = [1]", text)
    subject = _subject(path.parent, (path.name,), re.escape(path.name))
    folders = sorted({name.parent for name in subject.files})[:2]
    files = {name: data for name, data in subject.files.items() if name.parent in folders}
    return replace(subject, files=files | {Path(path.name): text})


def _posterior_study(folder):
    """A Stock Synthesis Report with the three files of its MCMC."""
    draws = [small_posterior.Draw(female_m=m, size_of_stock=4 * m) for m in (0.25, 0.3, 0.35)]
    small_posterior.write(folder, small_posterior.Draw().report(), small_posterior.files(draws))
    last = draws[0].last
    (folder / "study.toml").write_text(
        f'[assessment]\nreport = "Report.sso"\nmcmc = "mcmc"\n[projection]\nlast_year = {last + 3}\n'
        f"simulations = 1\n[current_f]\nyears = [{last - 1}, {last}]\n{small_report.STATUS_QUO}",
        encoding="ascii",
    )
    return _subject(folder, ("study.toml",), "posterior")


def _production_study(folder, rows, victims="csv"):
    small_draws.write_draws(folder / "draws.csv", rows, digits=5)
    (folder / "study.toml").write_text(_PRODUCTION, encoding="ascii")
    return _subject(folder, ("study.toml",), victims, skip="^$")


def _jabba_fit(folder, rows):
    """Not compressed, so that the damage reaches the values."""
    import rdata

    folder.mkdir()
    rdata.write_rds(folder / "fit.rds", small_draws.jabba_fit(rows), compression=None)
    return _subject(folder, ("init", "new", "--from", "fit.rds"))


def _assessment(vpa, folder):
    return _subject(folder, ("init", "new", "--from", vpa.write(folder).name))


def _results(subject, folder, with_record=True, run=True):
    _write(folder, subject.files)
    assert not run or _invoke(folder, subject.arguments).exit_code == 0
    victims = _READ_BACK if with_record else f"{_READ_BACK}|control|quotas"
    results = _subject(folder, ("kobe", ".", "--csv", "kobe.csv"), victims, "^$" if with_record else "json")
    assert _invoke(folder, results.arguments).exit_code == 0
    return replace(results, answer=(folder / "kobe.csv").read_bytes() if with_record else None)


def subjects(scratch):
    """By kind of file."""
    controls = [stock.write(scratch / str(number)) for number, stock in enumerate(_STOCKS)]
    controls += [CASES / name / "input" / "control.txt" for name in _CASES]
    folders = [_subject(control.parent, (control.name,)) for control in controls]
    fit = small_report.write_study(scratch / "report", small_report.EVERY_OPTION).parent
    studies = [_subject(each, ("study.toml",), "toml") for each in (fit, _FORMAT_1)]
    # An example that names files of another folder cannot be copied alone.
    examples = [path for path in sorted(ROOT.glob("examples/*/*.toml")) if b'"../' not in path.read_bytes()]
    rows = small_draws.posterior(4, plim=0.25)
    draws = [
        _production_study(scratch / "whole", rows),
        _production_study(scratch / "plain", small_draws.without_past(rows)),
    ]
    return {
        "run folder": folders,
        "study file": [
            *studies,
            *map(_example_study, examples),
            _production_study(scratch / "keys", rows, "toml"),
        ],
        "posterior": [_posterior_study(scratch / "mcmc")],
        "draws": draws,
        "JABBA": [_jabba_fit(scratch / "jabba", rows)],
        "Report": [_subject(each, ("study.toml",), "Report") for each in (fit, _FORMAT_1)],
        "covariance": [_covariance_study(scratch / file, file) for file in ("ss.cor", "covar.sso")],
        "VPA-2BOX": [_assessment(vpa, scratch / f"vpa{number}") for number, vpa in enumerate(_VPAS)],
        "stored results": [
            _results(folders[0], scratch / "a"),
            _results(folders[0], scratch / "b", with_record=False),
            _results(folders[1], scratch / "c", with_record=False),
            _results(studies[0], scratch / "d"),
            _results(draws[0], scratch / "f"),
            _results(_subject(_FORMAT_1, (), skip="^$"), scratch / "e", run=False),
        ],
    }


def _write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def _invoke(folder, arguments):
    # Scratch files need not outlast a power cut.
    with contextlib.chdir(folder), mock.patch("os.fsync"), warnings.catch_warnings(action="error"):
        return CliRunner().invoke(
            program, arguments, input="-1 -1\n", env={"PRO2BOX_DEBUG": "1"}, catch_exceptions=False
        )


def outcome(by_kind, seed):
    """The kind of file, and "ran" or "refused"; anything else fails an assertion."""
    rng = random.Random(seed)
    kind = list(by_kind)[seed % len(by_kind)]
    subject = rng.choice(by_kind[kind])
    victim = rng.choice(subject.victims)
    files = subject.files | {victim: damaged(victim, subject.files[victim], rng)}
    with tempfile.TemporaryDirectory() as scratch:
        _write(Path(scratch), files)
        done = _invoke(scratch, subject.arguments)
        written = {name: data for name, data in all_files(Path(scratch)).items() if files.get(name) != data}
    changed = set(files[victim].splitlines()) - set(subject.files[victim].splitlines())
    story = f"seed {seed}, {victim} with {str(changed)[:200]}: {done.stderr}"
    if done.exit_code == 2:
        assert not written, story
        for error in done.stderr.split("Error: ")[1:]:
            assert re.match(r"(\S+\.\w+|\.|mcmc)(, line \d+)?: \S", error), story
        return kind, "refused"
    assert done.exit_code == 0, story
    assert written, story
    assert not set(written) & set(files), story
    assert not _NOT_FINITE.search(done.stdout_bytes), story
    if subject.answer and victim != _RECORD:
        assert written[Path("kobe.csv")] == subject.answer, story
    for name, data in written.items():
        _check_numbers(name, data, f"{name}: {story}")
    return kind, "ran"


def _check_numbers(name, data, story):
    if name == _RECORD:
        assert not re.search(rb": -?(NaN|Infinity)", data), story
    elif name.suffix == ".csv":
        header, *rows = (line.split(b",") for line in re.sub(rb'"[^"]*"', b"", data).splitlines())
        for title, cells in zip(header, zip(*rows, strict=True), strict=False):
            if title not in (b"label", b"name", b"benchmark", b"fleet"):
                assert not {b"nan", b"inf", b"-inf"} & set(cells), story
            if name.stem in ("trajectories", "kobe") and title in (b"ssb", b"yield", b"f", b"p_green"):
                assert (np.array(cells, dtype=float) >= 0).all(), story
    else:
        assert not _NOT_FINITE.search(data), story
    if re.fullmatch(r"(SS(?!byage)|YIELD|RECRT|Fapex|BIO).*\.OUT", name.name):
        assert len(set(map(len, data.splitlines()))) == 1, story
        assert (np.array(data.split(), dtype=float) >= 0).all(), story


@cache
def _subjects_of_this_process():
    with tempfile.TemporaryDirectory() as home:
        return subjects(Path(home))


def try_seeds(seeds):
    """Goes on after a fault, and prints it."""
    counts, by_kind = Counter(), _subjects_of_this_process()
    for seed in seeds:
        try:
            counts[outcome(by_kind, seed)] += 1
        except Exception as error:
            counts["all", "FAULT"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(f"Seed {seed}, {place.filename}:{place.lineno}: {error!r:.600}", flush=True)
    return counts


if __name__ == "__main__":
    wanted = range(*map(int, sys.argv[1:]))
    tasks = [wanted[at : at + _SEEDS_A_TASK] for at in range(0, len(wanted), _SEEDS_A_TASK)]
    with workers(len(tasks)) as executor:
        total = sum(executor.map(try_seeds, tasks), Counter())
    for (kind, result), count in sorted(total.items()):
        print(f"{kind}: {count} {result}")
    sys.exit(1 if total["all", "FAULT"] else 0)
