"""Which files of a folder are PRO-2BOX's results, and what each holds."""

import os
from dataclasses import dataclass
from enum import Enum, auto
from itertools import product
from pathlib import Path

from pro2box.core.errors import refusal
from pro2box.formats.common.inputs import fold
from pro2box.formats.results.out_files.layout import LAYOUTS


class Holds(Enum):
    BENCHMARKS = auto()
    SERIES = auto()
    RATIO = auto()  # of SSB to a benchmark's
    CURRENT_F = auto()
    CURVE = auto()
    VULNERABILITY = auto()
    SSB_AT_AGE = auto()
    NATURAL = auto()


@dataclass(frozen=True)
class KnownFile:
    holds: Holds
    subject: str = ""  # the series, or the benchmark of a ratio
    box: int = 0
    is_summary: bool = False  # a .STA file


def _known_files() -> dict[str, KnownFile]:
    """By folded name. Some names serve both editions."""
    known: dict[str, KnownFile] = {}
    for layout, (box, boxes) in product(LAYOUTS.values(), ((0, 1), (0, 2), (1, 2))):
        stems = [
            ("BENCH", Holds.BENCHMARKS, ""),
            *((stem, Holds.SERIES, name) for name, stem in layout.series.items()),
            *((stem, Holds.RATIO, name) for name, stem in layout.ratios.items()),
            ("Fcurr", Holds.CURRENT_F, ""),
        ]
        for (stem, holds, subject), end in product(stems, ("OUT", "STA")):
            if holds is not Holds.RATIO or end == "STA":
                known[fold(layout.name(stem, box, boxes, end))] = KnownFile(holds, subject, box, end == "STA")
    others = {
        "SR_PARMS.OUT": Holds.CURVE,
        "sel.OUT": Holds.VULNERABILITY,
        "SELECTIVITY.OUT": Holds.VULNERABILITY,
        "SSbyage.OUT": Holds.SSB_AT_AGE,
        "M_values.OUT": Holds.NATURAL,
    }
    known |= {fold(name): KnownFile(holds) for name, holds in others.items()}
    return dict(sorted(known.items(), key=lambda item: item[1].holds is not Holds.BENCHMARKS))


KNOWN = _known_files()


def result_files(folder: Path) -> dict[str, Path]:
    """By name without letter case."""
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises on odd names)
        raise refusal("there is no such folder", "Name two folders that hold results.", str(folder))
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        name = fold(path.name)
        if name in KNOWN and path.is_file() and found.setdefault(name, path) != path:
            cause = f"it has both {found[name].name} and {path.name}"
            raise refusal(cause, "Remove the older one.", str(folder))
    if not found:
        raise refusal(
            "there are no result files of PRO-2BOX here, such as BENCH.OUT or SSBIO-1.STA",
            "Run the projection first. Only the results of run folders can be compared.",
            str(folder),
        )
    return {name: found[name] for name in KNOWN if name in found}
