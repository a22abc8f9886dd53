"""A JABBA fit, as R saves it, turned into the columns of a file of draws."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import InputError, refusal
from pro2box.core.words import listed
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.production.draws_file import LINE_OF_R

RObject = Any  # as the library rdata parses it
_PARTS = ("pars_posterior", "kobe", "yr", "catch", "settings")
_WITHOUT_READER = (
    f"load the fit in R, run this line, and give draws.csv to --from:\n  {LINE_OF_R}\n"
    "If the fit has a Plim, add plim = fit$settings$Plim after the year."
)


def read_fit(path: Path) -> dict[str, Array]:
    """By column: a value for each draw."""
    file = str(path)
    with warnings.catch_warnings(action="ignore"):  # of R's classes and encodings, which do not matter here
        content = _parsed(path)
        try:
            fit = _the_fit(content, file)
            _refuse_other_dynamics(_parts(fit["settings"]), file)
            return _columns(fit)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # the library has no error of its own
            cause = f"a part of this JABBA fit is missing, or is not as JABBA writes it ({error})"
            raise refusal(cause, f"Save the fit again. Or {_WITHOUT_READER}", file) from None


def _parsed(path: Path) -> RObject:
    try:
        import rdata
    except ImportError:
        install = 'In the folder of pro2box, run: pip install ".[rdata]" (or: uv tool install --reinstall ".[rdata]")'
        remedy = f"{install}\nOr {_WITHOUT_READER}"
        raise refusal("reading a file of R needs the library rdata", remedy, str(path)) from None
    data = InputFiles().read(path)
    try:
        return rdata.parser.parse_data(data).object
    except MemoryError:
        raise
    except Exception:
        remedy = f"Check that it was saved by save() or saveRDS(), and copied whole. Or {_WITHOUT_READER}"
        raise refusal("the file is cut short, damaged or not a file of R", remedy, str(path)) from None


def _value(item: RObject) -> Any:
    from rdata.conversion import convert

    return convert(item, default_encoding="latin1")


def _parts(item: RObject) -> dict[str, RObject]:
    """By name, of a list, a data frame or a saved workspace. It may hold things that cannot be converted."""
    if item.info.type.name == "VEC":
        names = item.attributes and _parts(item.attributes).get("names")
        return dict(zip(map(str, _value(names)), item.value, strict=True)) if names else {}
    parts = {}
    while item.info.type.name == "LIST" and item.tag:
        name = str(_value(item.tag))
        parts[name], item = item.value
    return parts


def _the_fit(content: RObject, file: str) -> dict[str, RObject]:
    """An .rds file holds one object, and an .rdata file any number, by name."""
    named = _parts(content)
    candidates = {"": named} | {name: _parts(each) for name, each in named.items()}
    fits = {name: each for name, each in candidates.items() if all(part in each for part in _PARTS)}
    if len(fits) > 1:
        raise refusal(f"the file has several fits: {listed(fits)}", "Save each in a file of its own.", file)
    if not fits:
        held = f" This file has {listed(named)}." if named else ""
        remedy = f"A fit is the result of fit_jabba(): a list with {', '.join(_PARTS)}.{held}"
        raise refusal("the file has no JABBA fit", remedy, file)
    return fits.popitem()[1]


def _refuse_other_dynamics(settings: Mapping[str, RObject], file: str) -> None:
    for name, item in settings.items():
        if re.match(r"proc\.dyn|sele[xc]", name, re.IGNORECASE) and _is_on(_value(item)):
            what = "a process error that depends on biomass" if name == "proc.dyn" else "selectivity"
            cause = f"the fit uses {name} ({what}), which pro2box does not project"
            raise refusal(cause, "Fit the model without it.", file)


def _is_on(setting: Any) -> bool:
    return setting is not None and np.ravel(setting).tolist() not in ([], [False], ["none"])


def _numbers(item: RObject) -> Array:
    """NaN for NA."""
    return np.ma.filled(np.ma.asarray(_value(item), dtype=float), np.nan).ravel()


def _columns(fit: Mapping[str, RObject]) -> dict[str, Array]:
    years, posterior, kobe = (
        list(map(int, _numbers(fit["yr"]))),
        _parts(fit["pars_posterior"]),
        _parts(fit["kobe"]),
    )
    columns: dict[str, Any] = {"year": years[-1]}
    columns |= {name: _numbers(posterior[name]) for name in ("K", "r", "m", "sigma2")}
    columns |= {name: _numbers(kobe[name]) for name in ("stock", "harvest")}
    columns["plim"] = _numbers(_parts(fit["settings"])["Plim"])
    if (past := _trajectories(fit, years, columns["stock"])) is not None:
        columns["deviation"] = past.pop("Bdev")[-1]
    else:
        medians = _value(fit["timeseries"])[:, 0]
        past = {"stock": np.asarray(medians.loc[:, "BBmsy"]), "harvest": np.asarray(medians.loc[:, "FFmsy"])}
    for name, values in past.items():
        columns |= {f"{name}_{year}": each for year, each in zip(years[:-1], values[:-1], strict=True)}
    columns |= {f"catch_{year}": each for year, each in zip(years, _numbers(fit["catch"]), strict=True)}
    return {name: np.broadcast_to(each, len(columns["K"])) for name, each in columns.items()}


def _trajectories(fit: Mapping[str, RObject], years: list[int], last_stock: Array) -> dict[str, Array] | None:
    """(year, draw), if the fit has them for these very draws. Its projections are in the same table."""
    table = _parts(fit["kbtrj"]) if "kbtrj" in fit else {}
    if "Bdev" not in table:
        return None
    year, draw = _numbers(table["year"]), _numbers(table["iter"])
    is_own = np.asarray(_value(table["run"]), dtype=str) == str(_value(fit["scenario"])[0])
    rows = np.flatnonzero(is_own & np.isin(year, years))
    if len(rows) != len(years) * len(last_stock):
        return None
    in_order = rows[np.lexsort((draw[rows], year[rows]))].reshape(len(years), -1)
    by_draw = {name: _numbers(table[name])[in_order] for name in ("stock", "harvest", "Bdev")}
    return by_draw if np.allclose(by_draw["stock"][-1], last_stock, rtol=1e-4) else None
