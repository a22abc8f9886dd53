"""The CSV file of a production model's posterior draws (docs/reference/production.md, "The file of draws")."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, refusal
from pro2box.formats.common import size_limits
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.packed import read_unpacked
from pro2box.formats.common.ranges import AMOUNT, RATE, Range
from pro2box.formats.production.csv_table import CsvTable, read_csv_table
from pro2box.production.draws import Draws, with_medians

R_SUFFIXES = (".rdata", ".rda", ".rds")
LINE_OF_R = 'write.csv(cbind(year = max(fit$yr), fit$pars_posterior, fit$kobe), "draws.csv")'
COLUMNS = {
    "year": Range(1, size_limits.LATEST_YEAR),
    "K": Range(1e-6, size_limits.LARGEST_VALUE),
    "r": Range(1e-6, 20),
    "m": Range(1e-3, 50),
    "sigma2": Range(0, 4),
    "stock": Range(1e-9, 100),
    "harvest": RATE,
}
_OPTIONAL = {"deviation": Range(-10, 10), "plim": Range(0, 1, open_high=True)}
_PAST = {"stock": COLUMNS["stock"], "harvest": RATE, "catch": AMOUNT}


def read_draws(path: Path, inputs: InputFiles, findings: Findings) -> tuple[Draws, range]:
    """Also the years of data that the file has."""
    if path.suffix.lower() in R_SUFFIXES:
        remedy = f'Make a study and its file of draws with: pro2box init study --from "{path}"'
        raise refusal("this is a file of R, and not a CSV file of draws", remedy, str(path))
    data = read_unpacked(path, inputs, size_limits.MOST_TEXT_BYTES)
    return draws_from(str(path), data, findings)


def draws_from(file: str, data: bytes, findings: Findings) -> tuple[Draws, range]:
    table = read_csv_table(file, data, list(COLUMNS))
    given = {name: allowed for name, allowed in _OPTIONAL.items() if table.index(name) is not None}
    remedy = f"A file of draws needs {', '.join(COLUMNS)}. From a JABBA fit, this line of R writes it:\n  {LINE_OF_R}"
    past = {
        name.lower(): _PAST[found[1].lower()]
        for name in table.header
        if (found := re.fullmatch(r"(stock|harvest|catch)_[0-9]{4}", name, re.IGNORECASE))
    }
    columns = table.numbers(COLUMNS | given | past, findings, remedy)
    last = _last_year(table, columns["year"])
    if len(fox := np.flatnonzero(abs(columns["m"] - 1) < 1e-9)):
        raise table.error(fox[0], "m is 1, where the model is not defined", "For Fox's model, write 1.001.")
    first = min([last, *(int(name[-4:]) for name in past)])
    years = range(first, last + 1)
    columns |= {f"{name}_{last}": columns[name] for name in ("stock", "harvest")}
    # Catch is the draw's own, unless the file has the catch that was observed.
    columns.setdefault(f"catch_{last}", np.full(len(table.lines), np.nan))
    if missing := [f"{name}_{year}" for year in years for name in _PAST if f"{name}_{year}" not in columns]:
        remedy = f"The past needs stock_, harvest_ and catch_ for each year from {first} to {last - 1}."
        raise refusal(f"there is no column {missing[0]}", remedy, file)
    return _as_draws(columns, years), years


def _last_year(table: CsvTable, years: Array) -> int:
    if len(wrong := np.flatnonzero(years != round(years[0]))):
        cause = f"year is {years[wrong[0]]:g}, but must be the same whole number in every row"
        raise table.error(wrong[0], cause, "Give one row for each draw, for the last year of data.")
    return int(years[0])


def _as_draws(columns: Mapping[str, Array], years: range) -> Draws:
    count = len(columns["K"])
    stock, harvest, catch = (
        with_medians(np.array([columns[f"{name}_{year}"] for year in years])) for name in _PAST
    )
    # A past year that is the same in all draws, unlike the last, is only the fit's median.
    is_median = (np.ptp(stock, axis=1) == 0) & (np.ptp(harvest, axis=1) == 0) & (np.ptp(stock[-1]) > 0)
    stock[is_median, 1:] = harvest[is_median, 1:] = np.nan
    draws = Draws(
        capacity=with_medians(columns["K"]),
        r=with_medians(columns["r"]),
        shape=with_medians(columns["m"]),
        variance=with_medians(columns["sigma2"]),
        plim=with_medians(columns.get("plim", np.zeros(count))),
        deviation=np.append(0, columns.get("deviation", np.zeros(count))),
        stock=stock,
        harvest=harvest,
        catch=catch,
    )
    if np.isnan(catch[-1, 0]):
        catch[-1] = with_medians((stock[-1] * harvest[-1] * draws.msy)[1:])
    return draws


def draws_text(columns: Mapping[str, Array]) -> bytes:
    """The file of these columns. The past has six digits, since it has most of the values."""
    row = ",".join("%r" if name in COLUMNS | _OPTIONAL else "%.6g" for name in columns).replace("%r", "%d", 1)
    rows = np.column_stack(np.broadcast_arrays(*columns.values())).tolist()
    return "".join([",".join(columns) + "\n", *(row % tuple(values) + "\n" for values in rows)]).encode()
