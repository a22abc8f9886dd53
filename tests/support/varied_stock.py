"""A plain simulation of Stock Synthesis's less usual dynamics, which shares no code with the package.

A cell is (area, sex, age), all from 0. A step is what Stock Synthesis calls a year.
"""

import math
from dataclasses import dataclass, field
from itertools import product

AGES = range(7)
FLEETS = {1: "trawl", 2: "longline", 3: "shrimp"}
R0, S0, SIGMA = 5000.0, 9000.0, 0.5
CURVES = {
    2: {"SR_Ricker_beta": 1.2},
    3: {"SR_BH_steep": 0.75},
    4: {},
    5: {"SR_hockey_infl": 0.6, "SR_hockey_min_R": 0.1},
    7: {"SR_surv_zfrac": 0.6, "SR_surv_Beta": 2.0},
    8: {"SR_steepness": 0.6, "SR_Shepherd_c": 1.3},
    9: {"SR_RkrPower_steep": 0.7, "SR_RkrPower_gamma": 1.4},
    10: {"SR_BH_ln(alpha)": math.log(6 * R0 / S0), "SR_BH_ln(beta)": math.log(5 / S0)},
}
DISCARD_MORTALITY = 0.4


@dataclass
class Stock:
    areas: int = 1
    durations: tuple = (0.5, 0.5)
    first: int = 2001
    last: int = 2012
    forecast: int = 4
    cycle: int = 1  # steps after which the pattern of F repeats
    spawning_time: float = 0.0  # share of the first season
    settlement_age: int = 0
    pope: bool = False
    curve: int = 3
    sex_change_seasons: tuple = ()
    male_share: float = 0.0  # in SSB
    discards: bool = False  # by the longline
    predation: float = 0.0
    growth: float = 0.0  # a step, in the forecast
    regime: float = 0.0
    forecast_factor: float = 1.0
    later_r0: float = 1.0  # factor, from the last step on
    later_steepness: float = 0.0  # added, from the last step on
    later_movement: float = 1.0  # factor, in the forecast
    later_settlement: float = 1.0  # factor, on the fish that are spawned in the forecast
    fished: bool = True
    numbers: dict = field(default_factory=dict, repr=False)  # by step, season and cell
    catch: dict = field(default_factory=dict, repr=False)  # by step, season, fleet and cell

    def __post_init__(self):
        self.seasons, self.steps = (
            range(len(self.durations)),
            range(self.first, self.last + self.forecast + 1),
        )
        self.cells = list(product(range(self.areas), (0, 1), AGES))
        self.ssb, self.expected, self.recruits = {}, {}, {}
        alive = {
            cell: self.entry(*cell[:2]) * R0 * 0.6 ** cell[2] if cell[2] > self.settlement_age else 0.0
            for cell in self.cells
        }
        for step, season in product(self.steps, self.seasons):
            if season == 0:
                self.spawn_and_settle(step, alive)
            for cell in self.cells:
                self.numbers[step, season, cell] = alive[cell]
                for fleet in FLEETS:
                    self.catch[step, season, fleet, cell] = alive[cell] * self.caught(
                        step, season, fleet, cell
                    )
                alive[cell] *= math.exp(-self.total(step, season, cell))
            if season == self.seasons[-1]:
                alive = self.aged(alive)
            if season in self.sex_change_seasons:
                self.change_sex(alive)
            alive = {
                (to, sex, age): sum(
                    alive[area, sex, age] * self.moving(step, season, area, to, age)
                    for area in range(self.areas)
                )
                for to, sex, age in self.cells
            }

    def entry(self, area, sex):
        return (area + 1) / sum(range(self.areas + 1)) * (0.6, 0.4)[sex]

    def natural(self, cell, predators=True):
        area, sex, age = cell
        eaten = self.predation / (1 + age + area) if predators else 0.0
        return (0.45 - 0.03 * age - 0.04 * sex) / sum(self.durations) + eaten

    def size(self, step):
        return 1 + self.growth * max(step - self.last, 0)

    def weight(self, step, season, sex, age, fleet=0):
        return self.size(step) * (0.3 + age + 0.4 * season) ** 1.5 * (1 + 0.2 * sex + 0.05 * fleet)

    def fecundity(self, step, sex, age):
        if sex == 1:
            return self.male_share * self.weight(step, 0, sex, age)
        return self.weight(step, 0, sex, age) if age >= 3 else 0.0

    def area_of(self, fleet):
        return self.areas - 1 if fleet == 2 else 0

    def selectivity(self, step, fleet, age):
        if fleet == 2:
            return (age + 0.1) * self.size(step) / ((age + 0.1) * self.size(step) + 2)
        return math.exp(-((age - 2) ** 2) / 4) if fleet == 1 else 0.5**age

    def retained(self, fleet, age):
        return age / (age + 1) if self.discards and fleet == 2 else 1.0

    def dying(self, fleet, age):
        return self.retained(fleet, age) + (1 - self.retained(fleet, age)) * DISCARD_MORTALITY

    def effort(self, step, season, fleet):
        """The forecast repeats the last cycle of history."""
        while step > self.last:
            step -= self.cycle
        trend = (step - self.first) / (self.last - self.first)
        level = {1: 0.2 - 0.15 * trend, 2: 0.03 + 0.12 * trend, 3: 0.04}[fleet]
        return level * (1 + 0.5 * season + 0.3 * (step % self.cycle)) if self.fished else 0.0

    def fishing(self, step, season, fleet, cell):
        """Per season, of the fish that die; under Pope's method, the harvest rate."""
        area, _, age = cell
        if area != self.area_of(fleet):
            return 0.0
        return self.effort(step, season, fleet) * self.selectivity(step, fleet, age) * self.dying(fleet, age)

    def total(self, step, season, cell):
        fishing = sum(self.fishing(step, season, fleet, cell) for fleet in FLEETS)
        return self.natural(cell) * self.durations[season] + (
            -math.log(1 - fishing) if self.pope else fishing
        )

    def caught(self, step, season, fleet, cell):
        fishing, total = self.fishing(step, season, fleet, cell), self.total(step, season, cell)
        if self.pope:
            return fishing * math.exp(-self.natural(cell) * self.durations[season] / 2)
        return fishing / total * (1 - math.exp(-total))

    def landings(self, step, season, fleet, retained=False):
        return sum(
            self.catch[step, season, fleet, (area, sex, age)]
            * self.weight(step, season, sex, age, fleet)
            * (self.retained(fleet, age) / self.dying(fleet, age) if retained else 1)
            for area, sex, age in self.cells
        )

    def deviation(self, step):
        return 0.3 * math.sin(2.1 * step) if step <= self.last else 0.0

    def on_curve(self, step, ssb):
        scale, added = (self.later_r0, self.later_steepness) if step >= self.last else (1, 0)
        x, (u, v) = (ssb + 0.1) / (S0 * scale), [*CURVES[self.curve].values(), 0, 0][:2]
        k, h = 0.2**v, u + added
        if self.curve == 8:
            h = 0.2 + (u - 0.2) * (0.2 / k - 0.2) / 0.8
        relative = {
            2: lambda: x * math.exp(u * (1 - x)),
            3: lambda: 4 * h * x / (1 - h + (5 * h - 1) * x),
            4: lambda: 1,
            5: lambda: 1 + (v + (1 - v) * x / u - 1) * (1 - math.tanh(500 * (x - u))) / 2,
            7: lambda: x * (S0 / R0) ** (u * (1 - x**v)),
            8: lambda: 5 * h * (1 - k) * x / (1 - 5 * h * k + (5 * h - 1) * x**v),
            9: lambda: min(x, 1) * (5 * u) ** (((1 - min(x, 1)) / 0.8) ** v),
            10: lambda: math.exp(u) * ssb / (1 + math.exp(v) * ssb) / R0,
        }
        return R0 * scale * relative[self.curve]()

    def spawn_and_settle(self, step, alive):
        def settle(recruits):
            for area, sex in product(range(self.areas), (0, 1)):
                alive[area, sex, self.settlement_age] = self.entry(area, sex) * recruits

        if self.settlement_age:
            spawned = step - self.settlement_age
            settle(self.recruits.get(spawned, R0) * (self.later_settlement if spawned > self.last else 1))
        self.ssb[step] = sum(
            count
            * math.exp(-self.spawning_time * self.total(step, 0, cell))
            * self.fecundity(step, *cell[1:])
            for cell, count in alive.items()
        )
        self.expected[step] = self.on_curve(step, self.ssb[step])
        factor = math.exp(self.regime + self.deviation(step)) * (
            self.forecast_factor if step > self.last else 1
        )
        self.recruits[step] = self.expected[step] * factor
        if not self.settlement_age:
            settle(self.recruits[step])

    def aged(self, alive):
        older = dict.fromkeys(self.cells, 0.0)
        for (area, sex, age), count in alive.items():
            older[area, sex, min(age + 1, AGES[-1])] += count
        return older

    def changing(self, age):
        return 0.03 + 0.04 * age

    def change_sex(self, alive):
        for area, age in product(range(self.areas), AGES[1:-1]):
            changed = alive[area, 0, age] * self.changing(age - 1)
            alive[area, 0, age] -= changed
            alive[area, 1, age] += changed

    def moving(self, step, season, area, to, age):
        """Round the areas in one direction."""
        if self.areas == 1:
            return 1.0
        leaving = (
            (0.02 + 0.03 * age) * (1 + season + 0.2 * area) * (self.later_movement if step > self.last else 1)
        )
        return {area: 1 - leaving, (area + 1) % self.areas: leaving}.get(to, 0.0)
