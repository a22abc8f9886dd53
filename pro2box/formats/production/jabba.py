"""A JABBA fit, as R saves it, turned into the columns of a file of draws."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.production.draws_file import LINE_OF_R

_PARTS = ("pars_posterior", "kobe", "yr", "catch", "settings")
_WITHOUT_READER = (
    f"load the fit in R, run this line, and give draws.csv to --from:\n  {LINE_OF_R}\n"
    "If the fit has a Plim, add plim = fit$settings$Plim after the year."
)


def read_fit(path: Path) -> dict[str, Array]:
    """By column: a value for each draw, or one for all."""
    file = str(path)
    fit = _the_fit(_r_objects(path), file)
    try:
        _refuse_other_dynamics(fit["settings"], file)
        return _columns(fit)
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        cause = f"a part of this JABBA fit is missing, or is not as JABBA writes it ({error})"
        raise refusal(cause, f"Save the fit again. Or {_WITHOUT_READER}", file) from None


def _r_objects(path: Path) -> Any:
    try:
        import rdata
    except ImportError:
        install = 'In the folder of pro2box, run: pip install ".[rdata]" (or: uv tool install ".[rdata]")'
        remedy = f"{install}\nOr {_WITHOUT_READER}"
        raise refusal("reading a file of R needs the library rdata", remedy, str(path)) from None
    data = InputFiles().read(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of R classes and encodings that do not matter here
            return rdata.conversion.convert(rdata.parser.parse_data(data), default_encoding="latin1")
    except MemoryError:
        raise
    except Exception:  # the library has no error of its own
        remedy = f"Check that it was saved by save() or saveRDS(), and copied whole. Or {_WITHOUT_READER}"
        raise refusal("the file is cut short, damaged or not a file of R", remedy, str(path)) from None


def _the_fit(content: Any, file: str) -> Mapping[str, Any]:
    """An .rds file holds one object, and an .rdata file any number, by name."""
    named = content if isinstance(content, Mapping) else {}
    fits = {
        str(name): each
        for name, each in {"": content, **named}.items()
        if isinstance(each, Mapping) and all(part in each for part in _PARTS)
    }
    if len(fits) > 1:
        raise refusal(
            f"the file has several fits: {', '.join(fits)}", "Save each in a file of its own.", file
        )
    if not fits:
        held = f" It has {', '.join(map(str, list(named)[:8]))}." if named else ""
        remedy = f"A fit is the result of fit_jabba(): a list with {', '.join(_PARTS)}.{held}"
        raise refusal("the file has no JABBA fit", remedy, file)
    return fits.popitem()[1]


def _refuse_other_dynamics(settings: Mapping[str, Any], file: str) -> None:
    for name, value in settings.items():
        if re.match(r"proc\.dyn|sele[xc]", name, re.IGNORECASE) and _is_on(value):
            what = "a process error that depends on biomass" if name == "proc.dyn" else "selectivity"
            cause = f"the fit uses {name} ({what}), which pro2box does not project"
            raise refusal(cause, "Fit the model without it.", file)


def _is_on(setting: Any) -> bool:
    return setting is not None and np.ravel(setting).tolist() not in ([], [False], ["none"])


def _columns(fit: Mapping[str, Any]) -> dict[str, Array]:
    years, posterior = np.asarray(fit["yr"], dtype=int).tolist(), fit["pars_posterior"]
    columns = {"year": years[-1]}
    columns |= {name: posterior[name] for name in ("K", "r", "m", "sigma2")}
    columns |= {name: fit["kobe"][name] for name in ("stock", "harvest")}
    columns["plim"] = fit["settings"]["Plim"]
    if (by_draw := _trajectories(fit, years)) is not None:
        columns["deviation"] = by_draw["Bdev"][-1]
        past = {name: by_draw[name] for name in ("stock", "harvest")}
    else:
        medians = fit["timeseries"][:, 0]
        past = {"stock": medians.loc[:, "BBmsy"], "harvest": medians.loc[:, "FFmsy"]}
    for name, values in past.items():
        columns |= {
            f"{name}_{year}": each for year, each in zip(years[:-1], np.asarray(values)[:-1], strict=True)
        }
    columns |= {f"catch_{year}": each for year, each in zip(years, np.ravel(fit["catch"]), strict=True)}
    return {
        name: np.broadcast_to(np.asarray(each, dtype=float), len(posterior)) for name, each in columns.items()
    }


def _trajectories(fit: Mapping[str, Any], years: list[int]) -> dict[str, Array] | None:
    """(year, draw), if the fit has them for these very draws. Its projections are in the same table."""
    table = fit.get("kbtrj")
    if table is None or "Bdev" not in table:
        return None
    own = table[(table["run"].astype(str) == str(fit["scenario"][0])) & table["year"].isin(years)]
    own = own.sort_values(["year", "iter"])
    if len(own) != len(years) * len(fit["kobe"]):
        return None
    by_draw = {
        name: own[name].to_numpy(float).reshape(len(years), -1) for name in ("stock", "harvest", "Bdev")
    }
    return by_draw if np.allclose(by_draw["stock"][-1], fit["kobe"]["stock"], rtol=1e-4) else None
