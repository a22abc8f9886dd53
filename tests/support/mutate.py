"""Damage valid folders at random. To try many by hand: python -m tests.support.mutate 10000"""

import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from pro2box.cli.main import program
from tests.support import small_report
from tests.support.files import all_files
from tests.support.places import CASES, ROOT
from tests.support.simulate import Scenario, Stock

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
_JUNK = [
    "0",
    "1",
    "2",
    "-1",
    "-9",
    "0.5",
    "1.0",
    "99",
    "-999",
    "1e30",
    "1e-30",
    "1e308",
    "1e-320",
    "1e999",
    "2000000000",
]
_JUNK += [
    "2000000000*1",
    "0*1",
    "3*",
    "0,5",
    "NaN",
    "x",
    "#",
    '"',
    "'",
    ",,",
    "/",
    "\x00",
    "\x1a",
    "é",
    "\n",
    "true",
    "[]",
    '"a"',
]


def valid_folders(scratch):
    """Each as the name of its main file, and its files' bytes."""
    folders = [stock.write(scratch / str(number)) for number, stock in enumerate(_STOCKS)]
    folders += [CASES / name / "input" / "control.txt" for name in _CASES]
    folders += [
        small_report.write_study(scratch / "report", small_report.EVERY_OPTION),
        ROOT / "examples" / "albacore" / "study.toml",
    ]
    inputs = [
        {name: data for name, data in all_files(main.parent).items() if name.suffix not in (".csv", ".json")}
        for main in folders
    ]
    return [(main.name, files) for main, files in zip(folders, inputs, strict=True)]


def _damage_list(items, rng, junk):
    at, other = rng.randrange(len(items)), rng.randrange(len(items))
    match rng.choice(["drop", "repeat", "swap", "corrupt", "corrupt"]):
        case "drop":
            del items[at]
        case "repeat":
            items.insert(at, items[at])
        case "swap":
            items[at], items[other] = items[other], items[at]
        case _:
            items[at] = junk(items[at])


def damaged(data, rng):
    if not data.isascii():
        if rng.random() < 0.5:
            return data[: rng.randrange(len(data))]
        at = 4 * rng.randrange(len(data) // 4)
        return data[:at] + rng.choice([rng.randbytes(4), bytes(4), b"\0\0\xc0\x7f"]) + data[at + 4 :]
    lines = data.decode().splitlines()
    if rng.random() < 0.3:
        _damage_list(lines, rng, lambda line: line[: rng.randrange(len(line) + 1)])
    else:
        at = rng.choice([at for at, line in enumerate(lines) if line.strip() and not line.startswith("#")])
        tokens = (
            lines[at].split("  ")[0].split()
            if re.match(r"[-\d].*  [a-zA-Z]", lines[at])
            else lines[at].split()
        )
        _damage_list(
            tokens, rng, lambda token: rng.choice([*_JUNK, "-" + token, token + "0", token.replace(".", ",")])
        )
        lines[at] = " ".join(tokens)
    return "\n".join([*lines, ""]).encode()


def outcome(folders, seed):
    """Either "ran" or "refused"; anything else fails an assertion."""
    rng = random.Random(seed)
    main, files = rng.choice(folders)
    names = sorted(files)
    victim = rng.choices(
        names,
        [4 if name.stem in ("control", "study") else 2 if name.stem == "quotas" else 1 for name in names],
    )[0]
    files = {**files, victim: damaged(files[victim], rng)}
    with tempfile.TemporaryDirectory() as scratch:
        for name, data in files.items():
            (scratch / name).write_bytes(data)
        done = CliRunner().invoke(
            program, [str(Path(scratch) / main)], input="-1 -1\n", catch_exceptions=False
        )
        written = {name: data for name, data in all_files(Path(scratch)).items() if files.get(name) != data}
        story = f"seed {seed}, {victim}: {done.output}"
        if done.exit_code == 2:
            assert not written, story
            for error in done.stderr.split("Error: ")[1:]:
                assert re.match(rf"{re.escape(scratch)}.+?(, line \d+)?: \S", error), story
            return "refused"
    assert done.exit_code == 0, story
    assert written, story
    assert not set(written) & set(files), story
    for name, data in written.items():
        assert name.suffix == ".json" or not re.search(rb"(?i)\b(nan|inf)\b|\*\*", data), f"{name}: {story}"
        if (
            name.stem.startswith(("SS", "YIELD", "RECRT", "Fapex", "BIO"))
            and name.suffix == ".OUT"
            and "byage" not in name.stem
        ):
            assert len(set(map(len, data.splitlines()))) == 1, f"{name}: {story}"
            assert (np.array(data.split(), dtype=float) >= 0).all(), f"{name}: {story}"
    return "ran"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        valid = valid_folders(Path(home))
        print(dict(Counter(outcome(valid, seed) for seed in range(*map(int, sys.argv[1:])))))
