"""The files of a posterior in which each draw is a whole simulation of its own, with two sexes and two areas."""

from dataclasses import dataclass
from itertools import product

from tests.support import varied_report
from tests.support.varied_stock import AGES, FLEETS, R0, S0, Stock


@dataclass
class Draw(Stock):
    """The defaults are the Report's."""

    areas: int = 2
    forecast: int = 3
    size_of_stock: float = 1.0  # on R0 and SSB0
    female_m: float = 0.3
    male_m: float = 0.4
    steepness: float = 0.75
    fishing_scale: float = 1.0
    later_fishing: float = 1.0  # in its place, in the forecast
    fatness: float = 1.0  # on fecundity
    shift: float = 0.0  # of the pattern of recruitment deviations

    def natural(self, cell, predators=True):
        return (self.female_m, self.male_m)[cell[1]] * (1.2 - 0.05 * cell[2])

    def fecundity(self, step, sex, age):
        return self.fatness * super().fecundity(step, sex, age)

    def effort(self, step, season, fleet):
        scale = self.later_fishing if step > self.last else self.fishing_scale
        return scale * super().effort(step, season, fleet)

    def deviation(self, step):
        return super().deviation(step) and super().deviation(step) + self.shift * (-1) ** step

    def on_curve(self, step, ssb):
        h, x = self.steepness, (ssb + 0.1) / (S0 * self.size_of_stock)
        return R0 * self.size_of_stock * 4 * h * x / (1 - h + (5 * h - 1) * x)

    def own_f(self, step):
        """Dead catch over the numbers of ages 1 and older."""
        caught = sum(self.catch[step, *each] for each in product(self.seasons, FLEETS, self.cells))
        return caught / sum(self.numbers[step, 0, cell] for cell in self.cells if cell[2] >= 1)

    def parameters(self):
        return {
            "NatM_uniform_Fem_GP_1": self.female_m,
            "NatM_uniform_Mal_GP_1": self.male_m,
            "SR_BH_steep": self.steepness,
            "Size_DblN_peak_trawl(1)": 50 + self.shift,
            **{f"Main_RecrDev_{step}": self.deviation(step) for step in range(self.first, self.last + 1)},
        }

    def derived(self):
        s0, r0 = S0 * self.size_of_stock, R0 * self.size_of_stock
        return {
            **{"SSB_Virgin": s0, **{f"SSB_{step}": self.ssb[step] for step in self.steps}},
            **{"Recr_Virgin": r0, **{f"Recr_{step}": self.recruits[step] for step in self.steps}},
            **{f"F_{step}": self.own_f(step) for step in self.steps},
            **{"SSB_unfished": s0, "Recr_unfished": r0, "SSB_MSY": s0 * (0.8 - 0.6 * self.steepness)},
            **{
                "SPR_MSY": 0.45,
                "annF_MSY": self.female_m * self.steepness,
                "Dead_Catch_MSY": r0 * self.male_m,
            },
        }

    def report(self):
        """Its curve is that of the defaults."""
        text = varied_report.report_text(self).replace("TIME_SERIES", "TIME_SERIES BioSmry_age:_1")
        parameters = "".join(f"\n9 {label} {value:.6g}" for label, value in self.parameters().items())
        derived = "".join(f"{label} {value:.6g} 0\n" for label, value in self.derived().items())
        heading = "DERIVED_QUANTITIES\nF_report_basis: _abs_F;_with_F=Exploit(num)\nLabel Value StdDev"
        text = text.replace("Num Label Value", f"Num Label Value{parameters}")
        return text.replace("Dynamic_Bzero", f"{heading}\n{derived}\nDynamic_Bzero")


def _row(*values):
    return " ".join(f"{value:.6g}" if isinstance(value, float) else str(value) for value in values) + " \n"


def files(draws, iterations=None, run=7):
    """By name, in the layout of version 3.30."""
    numbered = [
        (at, 100.0 + at, draw) for at, draw in zip(iterations or range(1, len(draws) + 1), draws, strict=True)
    ]

    def table(values):
        rows = (_row(at, objective, *values(draw).values()) for at, objective, draw in numbered)
        return _row("Iter Objective_function", *values(draws[0])) + "".join(rows)

    vectors = ["F_std_basis_is_not_=2;_so_info_below_is_not_F/Fmsy\n", f"Endyr+1= {draws[0].last + 1}\n"]
    vectors += [_row("run mceval objfun Numbers Area Sex Ages:", *AGES), "run mceval objfun F_yr 2001\n"]
    for at, objective, draw in numbered:
        for area, sex in product(range(draw.areas), (0, 1)):
            numbers = (draw.numbers[draw.last + 1, 0, (area, sex, age)] for age in AGES)
            vectors.append(_row(run, at, objective, "N_at_Age ", area + 1, sex + 1, *numbers))
        vectors += [_row(run, at, objective, "F/Fmsy", 0.1, 0.2), _row(run, at, objective, "B/Bmsy", 0.5)]
    return {
        "posteriors.sso": table(Draw.parameters),
        "derived_posteriors.sso": table(Draw.derived),
        "posterior_vectors.sso": "".join(vectors),
    }


def write(folder, report, chain, subfolder="mcmc"):
    """`report` is a text, and `chain` has the texts by name."""
    (folder / subfolder).mkdir(parents=True, exist_ok=True)
    (folder / "Report.sso").write_text(report, encoding="ascii")
    for name, text in chain.items():
        (folder / subfolder / name).write_text(text, encoding="ascii")
