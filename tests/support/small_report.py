"""A small Report.sso, from a plain simulation of Stock Synthesis's dynamics that shares no code with the package."""

import math
from dataclasses import dataclass
from itertools import product

AGES = range(6)
FLEETS = {1: "trawl", 3: "longline"}  # fleet 2 is a survey
FIRST, LAST, FORECAST = 2001, 2014, 4
R0, STEEPNESS, SIGMA = 5000.0, 0.75, 0.5
DURATIONS = (0.25, 0.75)


def deviation(year):
    return 0.4 * math.sin(2.1 * year) if year <= LAST else 0.0


def natural(sex, age):
    return 0.5 - 0.04 * age - 0.05 * sex


def weight(sex, age, season, fleet=0):
    return (0.3 + age + 0.4 * season) ** 1.5 * (1 + 0.2 * sex + 0.05 * fleet)


def fishing(year, season, fleet, sex, age):
    """Per season. The forecast repeats the last year."""
    effort = 0.6 + 0.03 * (min(year, LAST) - FIRST)
    pattern = 0.12 * math.exp(-((age - 1) ** 2) / 4) if fleet == 1 else 0.2 * age / (age + 2 - sex)
    return effort * pattern * (1 + season)


def _row(*values):
    return " ".join(f"{value:.6g}" if isinstance(value, float) else str(value) for value in values)


@dataclass
class Model:
    sexes: int = 2
    spawning_season: int = 0
    spawning_time: float = 0.0  # years into the season
    settlement_season: int = 0
    settlement_time: float = 0.0
    settlement_age: int = 0
    female_fraction: float = 1.0  # by which a one-sex model scales SSB
    forecast: bool = True
    curve: int = 3
    r0: float = R0

    @property
    def late(self):
        before = (self.settlement_season, self.settlement_time) < (self.spawning_season, self.spawning_time)
        return before or self.settlement_age == 1

    def fecundity(self, age):
        return weight(0, age, 0) * (age >= 2)

    def simulate(self):
        """Fills in numbers, catch and yields, and SSB and recruits by year."""
        sexes, self.s0 = range(self.sexes), 5.0 * self.r0 * self.female_fraction / self.sexes
        alive = {
            (sex, age): self.r0 / self.sexes * 0.55**age * (age > self.settlement_age)
            for sex in sexes
            for age in AGES
        }
        self.numbers, self.catch, self.ssb, self.recruits = {}, {}, {}, {FIRST - 1: self.r0}
        for year, season in product(range(FIRST, LAST + FORECAST + 1), (0, 1)):
            total = {
                cell: natural(*cell) * DURATIONS[season]
                + sum(fishing(year, season, fleet, *cell) for fleet in FLEETS)
                for cell in alive
            }
            if season == self.spawning_season:
                gone = self.spawning_time / DURATIONS[season]
                ssb = self.female_fraction * sum(
                    alive[0, age] * math.exp(-gone * total[0, age]) * self.fecundity(age) for age in AGES
                )
                expected = (
                    4 * STEEPNESS * self.r0 * ssb / (self.s0 * (1 - STEEPNESS) + ssb * (5 * STEEPNESS - 1))
                )
                self.ssb[year], self.recruits[year] = ssb, expected * math.exp(deviation(year))
            for sex in sexes if season == self.settlement_season else ():
                rewound = math.exp(natural(sex, self.settlement_age) * self.settlement_time)
                alive[sex, self.settlement_age] = self.recruits[year - self.late] / self.sexes * rewound
            for cell, count in alive.items():
                self.numbers[year, season, *cell] = count
                for fleet in FLEETS:
                    share = fishing(year, season, fleet, *cell) / total[cell]
                    self.catch[year, season, fleet, *cell] = count * share * (1 - math.exp(-total[cell]))
                alive[cell] = count * math.exp(-total[cell])
            if season == 1:
                alive = {
                    (sex, age): alive.get((sex, age - 1), 0.0) + alive[sex, age] * (age == AGES[-1])
                    for sex, age in alive
                }
        return self

    def landings(self, year, season, fleet):
        cells = product(range(self.sexes), AGES)
        return sum(
            self.catch[year, season, fleet, sex, age] * weight(sex, age, season, fleet) for sex, age in cells
        )

    def text(self):
        self.simulate()
        years = range(FIRST, LAST + FORECAST * self.forecast + 1)
        steps, ages = list(product(range(self.sexes), years, (0, 1))), _row(*AGES)

        def era(year):
            return "TIME" if year <= LAST else "FORE"

        sections = [
            ["#V3.30.00; written for tests", "Y DEFINITIONS report:1", "Y Dynamic_Bzero report:59"],
            [
                *("DEFINITIONS report:1", _row("Season_Durations:", *DURATIONS), "N_areas: 1"),
                *(_row("Spawn_timing_in_season:", self.spawning_time), "Fleet fleet_type Fleet_name"),
                *("1 1 trawl", "2 3 survey", "3 1 longline"),
            ],
            [
                *(
                    "PARAMETERS report:5",
                    "Num Label Value",
                    _row(1, "SR_BH_steep", STEEPNESS),
                    _row(2, "SR_sigmaR", SIGMA),
                ),
                _row(3, "FracFemale_GP_1", 0.4),
            ],
            [
                "RECRUITMENT_DIST report:10",
                "Settle# Seas Age Time_w/in_seas",
                _row(1, self.settlement_season + 1, self.settlement_age, self.settlement_time),
            ],
            ["TIME_SERIES report:16", "Area Yr Era Seas Bio_all SpawnBio dead(B):_1 dead(B):_3"]
            + [
                _row(
                    1,
                    year,
                    era(year),
                    season + 1,
                    1.0,
                    self.ssb[year] if season == self.spawning_season else "_",
                )
                + f" {_row(*(self.landings(year, season, fleet) for fleet in FLEETS))}"
                for year, season in product(years, (0, 1))
            ],
            [
                *(
                    f"SPAWN_RECRUIT report:19 Function: {self.curve}",
                    "Yr SpawnBio exp_recr with_regime bias_adjusted pred_recr dev",
                ),
                _row("Virg", self.s0, *[self.r0] * 4, "-"),
                *(
                    _row(year, self.ssb[year], 0, 0, 0, self.recruits[year], deviation(year))
                    for year in years
                ),
            ],
            ["AGE_SELEX report:32", f"Factor Fleet Yr Seas Sex Morph Label {ages}"]
            + [
                _row("Fecund NA", year, self.spawning_season + 1, "1 1 label", *map(self.fecundity, AGES))
                for year in years[-6:]
            ]
            + [
                _row(
                    "bodywt",
                    fleet,
                    FIRST,
                    season + 1,
                    sex + 1,
                    sex + 1,
                    "label",
                    *(weight(sex, age, season, fleet) for age in AGES),
                )
                for fleet, sex, season in product(FLEETS, range(self.sexes), (0, 1))
            ],
            ["NUMBERS_AT_AGE report:35", f"Area Sex Morph Yr Seas Beg/Mid Era {ages}"]
            + [
                _row(
                    1,
                    sex + 1,
                    sex + 1,
                    year,
                    season + 1,
                    "B",
                    era(year),
                    *(self.numbers[year, season, sex, age] for age in AGES),
                )
                for sex, year, season in steps
            ],
            ["CATCH_AT_AGE report:40", f"Area Fleet Type Morph Yr Seas Era {ages}"]
            + [
                _row(
                    1,
                    fleet,
                    "dead",
                    sex + 1,
                    year,
                    season + 1,
                    era(year),
                    *(self.catch[year, season, fleet, sex, age] for age in AGES),
                )
                for fleet in FLEETS
                for sex, year, season in steps
            ],
            ["Biology_at_age_in_endyr report:47", "Seas Morph Sex int_Age M Wt_Beg"]
            + [
                _row(season + 1, sex + 1, sex + 1, age, natural(sex, age), weight(sex, age, season))
                for season, sex, age in product((0, 1), range(self.sexes), AGES)
            ],
            ["Dynamic_Bzero report:59", "Yr Era"],
        ]
        return "\n\n".join("\n".join(section) for section in sections) + "\n"


STATUS_QUO = '[[scenario]]\nname = "status quo"\n'
EVERY_OPTION = """
[recruitment]
model = "ar1"
rho = 0.4
hockey_stick_quantile = 0.2
[reference_points]
spr = [0.3]
exact_plus_group = true
[[fssb]]
probability = 0.5
threshold = "ten_lowest"
years = [2016, 2018]
[[scenario]]
f_multiplier = "msy"
added_f = 0.01
year_multipliers = { 2016 = 0.5 }
[[scenario]]
[[scenario.period]]
years = [2015, 2015]
catch = { trawl = [100, 300], longline = [200, 900] }
[[scenario.period]]
years = [2016, 2016]
caps = { trawl = 200 }
[[scenario.period]]
years = [2017, 2018]
rule = { on = "ssb", limit = 100, target = 9000, interval = 1 }
[[scenario]]
catch = 2000
"""


def write_study(
    folder,
    rest=STATUS_QUO,
    model=None,
    *,
    assessment="",
    projection="simulations = 3",
    current_f="years = [2014, 2014]",
    last_year=LAST + FORECAST,
):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "Report.sso").write_text((model or Model()).text(), encoding="ascii")
    text = (
        f'[assessment]\nreport = "Report.sso"\n{assessment}\n[projection]\nlast_year '
        f"= {last_year}\n{projection}\n[current_f]\n{current_f}\n{rest}"
    )
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"
