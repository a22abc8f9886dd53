"""The names, headers and column order of each edition's result files."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    """One benchmark quantity: its heading in BENCH.OUT, and its row label in BENCH.STA."""

    benchmark: str
    quantity: str
    label: str


@dataclass(frozen=True)
class FileLayout:
    series: dict[str, str]  # file stems by series
    ratios: dict[str, str]  # by benchmark
    always_numbered: bool
    statistics_header: str
    curve_header: str
    curve_type_widths: tuple[int, int]
    bench_header: str  # with the SPR targets left to fill in
    bench_rows: dict[str, dict[str, str]]  # labels by benchmark and quantity
    has_newer_files: bool

    def name(self, stem: str, box: int, boxes: int, extension: str) -> str:
        """`box` counts from 0."""
        return f"{stem}-{box + 1}.{extension}" if self.always_numbered or boxes > 1 else f"{stem}.{extension}"

    def columns(self, spr_targets: Sequence[float] = (0.2, 0.3, 0.4)) -> list[Column]:
        percents = _percents(spr_targets)
        return [
            Column(benchmark, quantity, label.format(*percents))
            for benchmark, labels in self.bench_rows.items()
            for quantity, label in labels.items()
        ]

    def header(self, spr_targets: Sequence[float]) -> str:
        return self.bench_header.format(*_percents(spr_targets))


def _percents(targets: Sequence[float]) -> list[str]:
    return [f"{int(100 * target + 1e-9):2d}" for target in targets]


_FULL = ("f", "yield", "yield_per_recruit", "ssb_per_recruit", "spr", "ssb")
_NO_YIELD = ("f", "yield_per_recruit", "ssb_per_recruit", "spr", "ssb")
_NO_SPR = ("f", "yield", "yield_per_recruit", "ssb_per_recruit", "ssb")
_NEITHER = ("f", "yield_per_recruit", "ssb_per_recruit", "ssb")


def _rows(quantities: Sequence[str], labels: str) -> dict[str, str]:
    return dict(zip(quantities, labels.split("|"), strict=True))


def _for_each_target(text: str) -> list[str]:
    return [text.replace("@", f"{{{index}}}") for index in range(3)]


def _spr_rows(quantities: Sequence[str], labels: str) -> dict[str, dict[str, str]]:
    return {
        f"spr{number}": _rows(quantities, text) for number, text in enumerate(_for_each_target(labels), 1)
    }


def _stems(ssb: str, spawners: str) -> dict[str, str]:
    return {
        "ssb": ssb,
        "yield": "YIELD",
        "fishable_biomass": "BIO_f",
        "biomass": "BIO_t",
        "spawners": spawners,
        "recruits": "RECRT",
        "f": "Fapex",
    }


LAYOUTS = {
    "2.01": FileLayout(
        series=_stems("SSBIO", "SSNUM"),
        ratios={"msy": "SSBMSY", "f0.1": "SSBF01", "spr1": "SSBF20", "spr2": "SSBF30", "spr3": "SSBF40"},
        always_numbered=True,
        statistics_header="LOWER CL       MEDIAN       UPPER CL       AVERAGE        RUN 0       STD. DEV.",
        curve_header=" RUN #    SR_TYPE         PARM 1       PARM 2    STD. DEV.       RHO   ",
        curve_type_widths=(14, 11),
        bench_header=(
            " RUN #        F MSY         MSY       Y/R MSY      S/R MSY      SPR MSY      SSB MSY"
            "        F MAX      Y/R MAX      S/R MAX      SPR MAX      SSB MAX"
            "        F 0.1      Y/R 0.1      S/R 0.1      SPR 0.1      SSB 0.1"
            + "".join(_for_each_target("        F @%      Y/R @%      S/R @%      SSB @%"))
            + " F 90% Y/Rmax Y 90% Y/Rmax  90% Y/R max      S/R 90%      SSB 90%"
            "   F 75% Fmax   Y 75% Fmax Y/R 75% Fmax S/R 75% Fmax SSB 75% Fmax"
        ),
        bench_rows={
            "msy": _rows(_FULL, "F at MSY|MSY|Y/R at MSY|S/R at MSY|SPR AT MSY|SSB AT MSY"),
            "fmax": _rows(_NO_YIELD, "F at max. Y/R|Y/R maximum|S/R at Fmax|SPR at Fmax|SSB at Fmax"),
            "f0.1": _rows(_NO_YIELD, "F 0.1|Y/R at F0.1|S/R at F0.1|SPR at F0.1|SSB at F0.1"),
            **_spr_rows(_NEITHER, "F @% SPR|Y/R at F@|S/R at F@|SSB at F@"),
            "ypr90": _rows(
                _NO_SPR, "F 90% max Y/R|Y 90% max Y/R|Y/R 90% max Y/R|S/R 90% max Y/R|SSB 90% max Y/R"
            ),
            "fmax75": _rows(
                _NO_SPR, "F 75% of Fmax|Y 75% of Fmax|Y/R at 75% Fmax|S/R at 75% Fmax|SSB at 75% Fmax"
            ),
        },
        has_newer_files=False,
    ),
    "3.0": FileLayout(
        series=_stems("SStot", "SSnum"),
        ratios={
            "msy": "SSmsy",
            "f0.1": "SSf01",
            "spr1": "SSspr1",
            "spr2": "SSspr2",
            "spr3": "SSspr3",
            "fmax": "SSfmax",
        },
        always_numbered=False,
        statistics_header="LOWER_CL       MEDIAN       UPPER_CL       AVERAGE        RUN_0       STD_DEV. ",
        curve_header="  RUN# SR_TYPE   PARM 1         PARM 2         STD. DEV.    RHO          Last Residual",
        curve_type_widths=(7, 5),
        bench_header=(
            " RUN #     F_MSY         MSY        Y/R_MSY      S/R_MSY      SPR_MSY      SSB_MSY"
            "       F_MAX       Y_MAX        Y/R_MAX      S/R_MAX      SPR_MAX      SSB_MAX"
            "       F_0.1       Y_0.1        Y/R_0.1      S/R_0.1      SPR_0.1      SSB_0.1       "
            + "        ".join(_for_each_target("F @%        Y @%      Y/R @%      S/R @%       SS @%"))
            + "     F_90%Y/Rmax  Y_90%Y/Rmax  90%_Y/Rmax  S/R90%Y/Rmax SSB90%Y/Rmax"
            "  F_75%Fmax    Y_75%Fmax    Y/R_75%Fmax  S/R_75%Fmax SSB_75%Fmax "
        ),
        bench_rows={
            "msy": _rows(_FULL, "F at MSY|MSY|Y/R at MSY|S/R at MSY|SPR AT MSY|SS AT MSY"),
            "fmax": _rows(
                _FULL, "F at max. Y/R|Y at max. Y/R|Y/R maximum|S/R at Fmax|SPR at Fmax|SS at Fmax"
            ),
            "f0.1": _rows(_FULL, "F 0.1|Y at F0.1|Y/R at F0.1|S/R at F0.1|SPR at F0.1|SS at F0.1"),
            **_spr_rows(_NO_SPR, "F @% SPR|Y at  F @%SPR|Y/R at F @%SPR|S/R at F @%SPR|SS at F @%SPR"),
            "ypr90": _rows(
                _NO_SPR, "F 90% max Y/R|Y 90% max Y/R|Y/R 90% max Y/R|S/R 90% max Y/R|SS 90% max Y/R"
            ),
            "fmax75": _rows(
                _NO_SPR, "F 75% of Fmax|Y 75% of Fmax|Y/R at 75% Fmax|S/R at 75% Fmax|SS at 75% Fmax"
            ),
        },
        has_newer_files=True,
    ),
}
