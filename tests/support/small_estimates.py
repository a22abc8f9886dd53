"""The small Report with benchmarks, F by year and deviations, and a covar.sso and an ss.cor to go with it."""

import math
import re
from dataclasses import dataclass
from itertools import product

from tests.support import small_report as small
from tests.support.small_report import AGES, DURATIONS, FIRST, FLEETS, FORECAST, LAST

YEARS = range(FIRST, LAST + FORECAST + 1)
MEASURES = {
    "biomass": "Exploit(bio)",
    "numbers": "Exploit(num)",
    "full": "sum(full_Fs)",
    "pooled": "Z-M;_for_ages_1_3",
    "mean": "Z-M;_for_ages_unweighted_1_3",
}
SUMMARY_AGE = 2
DIVISORS = {"_abs_F": 1.0, "(F)/(Fmsy)": None, "(F)/(F40%SPR)": 0.21, "(F)/(F_at_B40%)": 0.17}
# Every quantity is its loading times one common error, plus an error of its own.
CV = {"SSB_Virgin": 0.1, "Recr_Virgin": 0.3, "SSB": 0.25, "Recr": 0.4, "F": 0.2}
LOADING = {"SSB_Virgin": 0.6, "Recr_Virgin": 0.6, "SSB": 0.9, "Recr": 0.7, "F": -0.8}
CV |= {"SSB_MSY": 0.2, "annF_MSY": 0.35, "annF_SPR": 0.15}
LOADING |= {"SSB_MSY": -0.3, "annF_MSY": 0.7, "annF_SPR": 0.5}


def full_f(year, season, fleet):
    """Per season. The longline's selectivity never reaches 1."""
    return (0.6 + 0.03 * (min(year, LAST) - FIRST)) * (1 + season) * {1: 0.12, 3: 0.2}[fleet]


def _kind(label):
    return re.sub(r"_(\d+|Initial)", "", label)


@dataclass
class Estimated(small.Model):
    measure: str = "full"
    divisor: str = "_abs_F"
    suffix: str = ""  # of the line F_report_basis
    misprint: float = 1.0  # a factor on the rows F_yyyy
    fmsy: float = 0.5
    ssb_msy: float = 3000.0  # 0 for no benchmarks
    spr_msy: float = 0.35
    msy_basis: str = "set_Fmsy=Fspr"
    old_labels: bool = False
    extra_parameters: str = ""
    uncertain_benchmarks: bool = False

    def summary(self, year, weighed):
        cells = product(range(self.sexes), AGES[SUMMARY_AGE:])
        return sum(
            self.numbers[year, 0, *cell] * (small.weight(*cell, 0) if weighed else 1) for cell in cells
        )

    def own_f(self, year):
        """By its definition in Stock Synthesis's manual."""
        sexes, parts = range(self.sexes), list(product((0, 1), FLEETS))
        if self.measure == "biomass":
            return sum(self.landings(year, *part) for part in parts) / self.summary(year, True)
        if self.measure == "numbers":
            return sum(count for key, count in self.catch.items() if key[0] == year) / self.summary(
                year, False
            )
        if self.measure == "full":
            return sum(full_f(year, *part) for part in parts)

        def alive(ages, fished):
            return sum(
                self.numbers[year, 0, *cell]
                * math.exp(
                    -small.natural(*cell) - sum(small.fishing(year, *part, *cell) for part in parts if fished)
                )
                for cell in product(sexes, ages)
            )

        sets = [[1, 2, 3]] if self.measure == "pooled" else [[1], [2], [3]]
        return sum(math.log(alive(ages, False) / alive(ages, True)) for ages in sets) / len(sets)

    def estimates(self):
        """Those that have deviations, in the Report's order."""
        divisor = DIVISORS[self.divisor] or self.fmsy
        shown = math.log if "log" in self.suffix else float
        return {
            **{"SSB_Virgin": self.s0, "SSB_Initial": self.s0},
            **{f"SSB_{year}": self.ssb[year] for year in YEARS},
            **{"Recr_Virgin": self.r0, "Recr_Initial": self.r0},
            **{f"Recr_{year}": self.recruits[year] for year in YEARS},
            **{f"F_{year}": shown(self.misprint * self.own_f(year) / divisor) for year in YEARS},
            **(self.benchmarks() if self.uncertain_benchmarks else {}),
        }

    def benchmarks(self):
        return {
            **{"SSB_unfished": self.s0, "Recr_unfished": self.r0, "annF_Btgt": 0.17, "annF_SPR": 0.21},
            **{"SSB_MSY": self.ssb_msy, "SPR_MSY": self.spr_msy, "annF_MSY": self.fmsy},
            **{"Dead_Catch_MSY": 2500.0, "Ret_Catch_MSY": 2400.0},
        }

    def _label(self, label):
        if not self.old_labels:
            return label
        label = re.sub(r"SSB_(?=Virgin|Initial|\d)", "SPB_", label).replace("_SPR", "_SPRtgt")
        return (
            label.replace("annF", "Fstd").replace("Dead_Catch", "TotYield").replace("Ret_Catch", "RetYield")
        )

    def text(self):
        sections = super().text().split("\n\n")
        benchmarks = {} if self.uncertain_benchmarks else self.benchmarks()
        derived = [
            "DERIVED_QUANTITIES report:6",
            f"F_report_basis: {self.divisor};_with_F={MEASURES.get(self.measure, self.measure)}{self.suffix}",
            "Label Value StdDev",
            *(
                f"{self._label(key)} {value:.6g} {abs(value) * CV.get(_kind(key), 0):.6g}"
                for key, value in self.estimates().items()
            ),
            *(
                f"{self._label(key)} {value if self.ssb_msy else 0:.6g} 0"
                for key, value in benchmarks.items()
            ),
        ]
        for at, section in enumerate(sections):
            if section.startswith("TIME_SERIES"):
                sections[at] = self._time_series(*section.split("\n"))
            elif section.startswith("PARAMETERS"):
                sections[at] = f"{section}\n{self.extra_parameters}".rstrip()
        sections[-1:-1] = ["\n".join(derived), f"Kobe_Plot report:18\nMSY_basis:_{self.msy_basis}"]
        return "\n\n".join(sections)

    def _time_series(self, title, header, *rows):
        lines = [f"{title} BioSmry_age:_{SUMMARY_AGE} Continuous_F", f"{header} Bio_smry F:_1 F:_3"]
        for row in rows:
            year, season = int(row.split()[1]), int(row.split()[3]) - 1
            rates = " ".join(f"{full_f(year, season, fleet) / DURATIONS[season]:.6g}" for fleet in FLEETS)
            lines.append(f"{row} {self.summary(year, True):.6g} {rates}")
        return "\n".join(lines)

    def _rows(self):
        """Index, label, value, deviation, and the correlations with the rows before."""
        estimates = self.simulate().estimates()
        kinds = [_kind(label) for label in estimates]
        for at, (label, value) in enumerate(estimates.items()):
            earlier = [LOADING.get(kinds[at], 0) * LOADING.get(kind, 0) for kind in kinds[:at]]
            yield at + 1, label, value, abs(value) * CV.get(kinds[at], 0), earlier

    def covar_sso(self):
        lines = ["#V3.30.00", "active-i active-j all-i all-j Par?-i Par?-j label-i label-j corr"]
        for row, label, _, sd, earlier in self._rows():
            lines.append(f"{row} 0 {row} {row} Der Std {self._label(label)} _ {sd:.6g}")
            lines += [f"{row} {at} {row} {at} Der Der a b {value:.6g}" for at, value in enumerate(earlier, 1)]
        return "\n".join(lines) + "\n"

    def ss_cor(self):
        names = {"SSB": "SPB_std" if self.old_labels else "SSB_std", "Recr": "recr_std", "F": "F_std"}
        lines = ["The logarithm of the determinant of the hessian = 1", "index name value std.dev"]
        for row, label, value, sd, earlier in self._rows():
            correlations = " ".join(f"{each:.4f}" for each in (*earlier, 1))
            name = "Mgmt_quant" if label in self.benchmarks() else names[label.split("_")[0]]
            lines.append(f"{row} {name} {value:.4e} {sd:.4e} {correlations}")
        return "\n".join(lines) + "\n"
