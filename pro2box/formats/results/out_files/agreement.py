"""Do .OUT files that no record vouches for belong together? Each is summarised in a .STA file."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.errors import InputError, refusal
from pro2box.core.summary import STATISTICS, random_runs
from pro2box.formats.results.number_table import file_bytes
from pro2box.formats.results.out_files.layout import LAYOUTS
from pro2box.formats.results.out_files.read import OutFiles
from pro2box.twobox.outputs import THOUSAND

_TOLERANCE = 2e-3  # relative; the .OUT files have four digits
_NEGLIGIBLE = 1e-20
_COMPARED = [STATISTICS.index("run_0"), STATISTICS.index("mean")]


def require_agreement(
    files: OutFiles, series: Mapping[str, Array], reference: Mapping[str, Mapping[str, Array]]
) -> None:
    """`series` are (scenario, box, year, run)."""
    layout = LAYOUTS[files.edition]
    for box in range(files.boxes):
        for name, values in series.items():
            stem, unit = layout.series[name], THOUSAND if name == "yield" else 1
            _compare(values[:, box] * unit, files.find(stem, box, "STA"), files.path(stem, box))

        bench, columns = files.path("BENCH", box), layout.columns()
        values = np.array([reference[each.benchmark][each.quantity][box] for each in columns])
        # The original's BENCH.STA has some of the other quantities wrong.
        rows = np.array([each.quantity == "f" for each in columns])
        _compare(np.where(rows[:, np.newaxis], values, np.nan), files.find("BENCH", box, "STA"), bench)

        ssb_msy = reference["msy"]["ssb"][box]
        if (ssb_msy > 0).all():
            relative = ratio(series["ssb"][:, box], ssb_msy)
            summary = files.find(layout.ratios["msy"], box, "STA")
            _compare(relative, summary, bench, files.path(files.ssb_stem, box))


def _compare(values: Array, summary: Path | None, *sources: Path) -> None:
    """`values` (..., run) have a row each in `summary`. NaN on either side is passed over."""
    if summary is None:
        return
    found = np.stack([values[..., 0], random_runs(values).mean(axis=-1)], axis=-1).reshape(-1, 2)
    stated = _statistics(summary)[:, _COMPARED]
    if len(stated) != len(found) or (abs(found - stated) > _TOLERANCE * abs(stated) + _NEGLIGIBLE).any():
        raise _disagreement(summary, sources)


def _disagreement(summary: Path, sources: tuple[Path, ...]) -> InputError:
    others = " and ".join(path.name for path in (*sources[1:], summary))
    return refusal(
        f"this file does not agree with {others}, so they are not all as one run left them",
        "Run the projection again.",
        str(sources[0]),
    )


def _statistics(path: Path) -> Array:
    """The numbers that end each row, after its label."""
    rows = [
        line.split()[-len(STATISTICS) :] for line in file_bytes(path).splitlines()[1:] if b"Note" not in line
    ]
    table = [[_number(word) for word in row] for row in rows if len(row) == len(STATISTICS)]
    return np.array(table).reshape(-1, len(STATISTICS))


def _number(word: bytes) -> float:
    try:
        value = float(word)
    except ValueError:  # the original overflowed its column, or left the E out of an exponent
        return np.nan
    return value if np.isfinite(value) else np.nan
