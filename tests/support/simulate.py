"""Simulated run folders, for tests, benchmarks and the examples. This code shares nothing with the package."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

MODELS = {"one": 1, "diffusion": 1, "overlap": 2, "sexes": 3}
NO_TAC = "9999*1e9"
# Asymptotic length and k by box; t0, the length-weight curve and the offset are shared.
GROWTH = ((210.0, 0.16), (185.0, 0.19))
T0, FACTOR, POWER, OFFSET = -0.6, 2.1e-5, 2.97, 2
SPAWNING_MONTH, FISHING_MONTH = 5, 6


def curve_weight(box, age, month):
    length, rate = GROWTH[box]
    return FACTOR * (length * (1 - np.exp(-rate * (age + (month - OFFSET) / 12 - T0)))) ** POWER


def numbers_text(values):
    return " ".join(f"{value:.6g}" for value in values)


@dataclass
class Scenario:
    """Each limit is the text of a row, for every fleet, or a dict of such by (box, fleet)."""

    tac: str | dict = NO_TAC
    f: str | dict = "9999*3"
    title: str = ""


@dataclass
class Stock:
    model: str = "one"
    edition: str = "3.0"
    bootstraps: int = 6
    first_year: int = 2000
    last_year: int = 2019
    end_year: int = 2030
    first_age: int = 1
    plus_age: int = 8
    fleets: int = 1
    patch: int = 0
    weights: int = 1
    binary: bool = True
    biology: tuple = (0, 1)  # whose growth, maturity and recruitment each box has
    scale: float = 1.0  # of recruitment
    natural: float = 0.2
    transfer: tuple = (0.08, 0.15)
    discards: float = 0.0
    curves: tuple = ("-1 620000 2500 0.3 0 0", "-1 450000 1800 0.3 0 0")
    errors: int = 1
    yield_box: int = 3
    limiting_sex: int = 1
    bias_correction: int = 0
    f_ratio: float = -999
    last_year_cv: float = 0.0  # of N, through the 3.0 error file
    scenarios: list = field(default_factory=lambda: [Scenario("9999*2000"), Scenario(f="9999*-2")])

    @property
    def boxes(self):
        return 1 if self.model == "one" else 2

    @property
    def stocks(self):
        return 2 if self.model in ("overlap", "diffusion") else 1

    @property
    def ages(self):
        return np.arange(self.first_age, self.plus_age + 1)

    @property
    def years(self):
        return range(self.first_year, self.last_year + 1)

    def maturity(self, box):
        return (1 / (1 + np.exp(-1.6 * (self.ages - 4 + 0.5 * self.biology[box])))).round(3) * (self.ages > 1)

    def natural_mortality(self):
        return (self.natural * (1 + 0.6 / np.maximum(self.ages, 1))).round(4)

    def selectivity(self, fleet):
        """Fleet 1 takes the old fish, and later fleets ever younger ones."""
        if fleet == 0:
            return 1 / (1 + np.exp(-1.3 * (self.ages - 3.2)))
        return 0.5 * np.exp(-(((self.ages - 1 - 4 / fleet) / 2) ** 2))

    def history(self):
        """N and F (run, box, age, year), and run 0's catch (fleet, box, age, year)."""
        runs = self.bootstraps + 1 if self.binary else 1  # text files hold only run 0
        count, natural = len(self.years), self.natural_mortality()
        by_fleet = np.array([self.selectivity(fleet) for fleet in range(self.fleets)])
        trend = np.interp(np.linspace(0, 1, count), [0, 0.75, 1], [0.08, 0.45, 0.3])
        doubt = 0.03 + 0.17 * np.linspace(0, 1, count) ** 6
        shape = (runs, self.boxes, len(self.ages), count)
        numbers, fishing, luck = np.zeros(shape), np.zeros(shape), np.zeros((runs, self.boxes, count))
        for box in range(self.boxes):
            truth, noise = (np.random.default_rng([self.biology[box], stream]) for stream in range(2))
            errors = noise.standard_normal((runs, 2, count)) * doubt * (np.arange(runs) > 0)[:, None, None]
            effort = trend * np.exp(0.08 * truth.standard_normal(count) + errors[:, 0])
            fishing[:, box] = effort[:, None] * (by_fleet.sum(axis=0) / by_fleet.sum(axis=0).max())[:, None]
            luck[:, box] = np.exp(0.3 * truth.standard_normal(count) + errors[:, 1])

        level = self.scale * np.array([(620e3, 450e3)[kind] for kind in self.biology[: self.boxes]])
        level = level / (2 if self.model == "sexes" else 1)
        moving = np.array(self.transfer)[:, None] if self.stocks == 2 else np.zeros((self.boxes, 1))
        alive = level[:, None] * np.exp(-0.35 * np.arange(len(self.ages))) * np.ones((runs, 1, 1))
        alive[..., -1] *= 3
        catch = np.zeros((self.fleets, *shape[1:]))
        for year in range(count):
            depletion = alive[..., 3:].sum(axis=-1) / level
            alive[..., 0] = level * luck[..., year] * depletion / (0.1 + depletion)
            numbers[..., year], total = alive, fishing[..., year] + natural
            present = alive * (1 - moving) + (alive * moving)[:, ::-1]
            caught = present[0] * fishing[0, ..., year] * (1 - np.exp(-total[0])) / total[0]
            catch[..., year] = caught * (by_fleet / by_fleet.sum(axis=0))[:, None]
            left = np.exp(-total)
            left = (
                alive * ((1 - moving) * left + moving * left[:, ::-1])
                if self.model == "overlap"
                else present * left
            )
            alive = np.concatenate([left[..., :1], left[..., :-1]], axis=-1)
            alive[..., -1] += left[..., -1]
        return numbers, fishing, catch

    def write(self, folder, for_original=False):
        """Returns the control file. PRO-2BOX itself needs CRLF, and takes no comment line in a data file."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        numbers, fishing, catch = self.history()
        texts = {"control.txt": self._control(), "quotas.txt": self._quotas(), **self._data(numbers, catch)}
        for name, heading, values in (
            ("numbers", "Numbers at age", numbers),
            ("fishing", "F at age", fishing),
        ):
            if self.binary:
                values.astype("<f4").tofile(folder / self._by_run(name)[2:])
            else:
                rows = [
                    f"{box + 1} {year} {numbers_text(values[0, box, :, at])}"
                    for box in range(self.boxes)
                    for at, year in enumerate(self.years)
                ]
                texts[f"{name}.txt"] = [f"# {heading}: box, year, then each age", *rows]
        for name, lines in texts.items():
            if for_original and name not in ("control.txt", "quotas.txt"):
                lines[:2] = [f"{lines[1]}  {lines[0]}"]
            newline = "\r\n" if for_original else None
            (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline=newline)
        return folder / "control.txt"

    def _by_run(self, name):
        return f"1 {name[0].upper()}AA.OUT" if self.binary else f"0 {name}.txt"

    def _data(self, numbers, catch):
        boxes, fleets = range(self.boxes), range(1, self.fleets + 1)

        def by_year(values, first_fleet=1):
            return [
                f"{box + 1} {fleet} {year} {numbers_text(values(box, fleet, at))}"
                for box in boxes
                for fleet in range(first_fleet, self.fleets + 1)
                for at, year in enumerate(self.years)
            ]

        def weight(box, fleet, at):
            ages = self.ages + 2.5 * (self.ages == self.plus_age)
            return curve_weight(self.biology[box], ages, FISHING_MONTH if fleet else SPAWNING_MONTH)

        count = len(self.ages)
        data = {
            "weights.txt": [
                "# Weight at age (kg): box, fleet (0: spawners), year, then each age",
                *by_year(weight, 0),
            ],
            "catch.txt": [
                "# Catch at age in numbers, with dead discards: box, fleet, year, then each age",
                *by_year(lambda box, fleet, at: catch[fleet - 1, box, :, at]),
            ],
            "natural.txt": ["# Natural mortality: box, then each age"]
            + [f"{box + 1} {numbers_text(self.natural_mortality())}" for box in boxes],
            "vulnerability.txt": ["# Multipliers on future vulnerability: box, fleet, then each age"]
            + [f"{box + 1} {fleet} {count}*1" for box in boxes for fleet in fleets],
            "recruitment.txt": [
                "# box, type, two parameters, deviation, autocorrelation, last residual",
                *(f"{stock + 1} {self.curves[self.biology[stock]]}" for stock in range(self.stocks)),
            ],
        }
        if self.stocks == 2 or self.edition == "2.01":
            data["transfer.txt"] = [
                "# Share of each box that is in, or moves to, the other zone: box, then each age"
            ]
            data["transfer.txt"] += [f"{box + 1} {count}*{self.transfer[box]}" for box in boxes]
        if self.discards or self.edition == "2.01":
            data["discards.txt"] = [
                "# Share of the catch that is discarded dead: box, fleet, year, then each age"
            ]
            data["discards.txt"] += by_year(lambda box, fleet, at: self.discards / 2 ** np.arange(count))
        if self.last_year_cv:
            data["numbers-errors.txt"] = [
                "# Standard error of the last year's numbers: box and value, a row per age"
            ]
            data["numbers-errors.txt"] += [
                f"{box + 1} {self.last_year_cv * value:.4g}"
                for box in boxes
                for value in numbers[0, box, :, -1]
            ]
        return data

    def _quotas(self):
        def rows(limit):
            keys = [(stock + 1, fleet + 1) for stock in range(self.stocks) for fleet in range(self.fleets)]
            by_fleet = limit if isinstance(limit, dict) else dict.fromkeys(keys, limit)
            return [f"{box} {fleet}  {text}" for (box, fleet), text in by_fleet.items()]

        lines = [
            "# Each scenario has rows of TACs (t) and rows of limits on F: box, fleet, then each projected year.",
            "# Both limits apply, and a missing row is all zero. 100*3 is the value 3, up to 100 times.",
            "# F codes: -999 current F, -2 Fmsy, -1 Fmax, -0.1 F0.1, -20 -30 -40 the SPR targets.",
            f"{len(self.scenarios)}  scenarios",
        ]
        for number, scenario in enumerate(self.scenarios, 1):
            lines += [
                "#",
                f"# {number}. {scenario.title}".rstrip(),
                *rows(scenario.tac),
                "-1  end of the TACs",
            ]
            lines += [*rows(scenario.f), "-1  end of the F limits"]
        return lines

    def _control(self):
        last, older = self.last_year, self.edition == "2.01"
        items = [
            (
                "# A simulated stock. On each line the values come first; the words after them are ignored.",
                "",
            ),
            (MODELS[self.model], "model: 1 diffusion, 2 overlap, 3 two sexes"),
            (self.boxes, "boxes (stocks or sexes)"),
            (self.bootstraps, "bootstraps; negative: leave out those in BAD.OUT"),
            (80, "confidence interval, %"),
            (-911, "seed"),
            (self.patch, "patch: recent recruitments to replace"),
            (self.yield_box, "box whose yield is maximised: 1, 2, or 3 for both"),
            (self.limiting_sex, "sex that limits recruitment: 1, 2, or 3 for both"),
            (0.5, "share of recruits of sex 1"),
            (self.weights, "weights: 0 growth curve, 1 curve for the future plus group, 2 observed"),
            (
                f"{self.first_year} {last} {self.end_year}",
                "first year, last year of data, last projected year",
            ),
            (
                f"{self.first_age} {self.plus_age} {self.plus_age}",
                "first age, and the plus group of each box",
            ),
            (f"{last - 3} {last - 1}", "years that give vulnerability and current F; -1 -1: use its file"),
            (
                f"{self.first_year + 2} {last - 3} {self.first_year + 1} {last - 4}",
                "recruitment years, and spawner years",
            ),
            (self.errors, "recruitment errors: 1 lognormal, 2 normal"),
        ]
        for box in range(self.boxes):
            curve = f"1 {numbers_text(GROWTH[self.biology[box]])} {T0} 1 {FACTOR} {POWER}"
            items += [
                (f"#\n# Box {box + 1}", ""),
                (self.fleets, "fleets"),
                (-1, "mean age of the plus group; negative: from its weight"),
                (numbers_text(self.maturity(box)), "maturity at age"),
                ("# Growth: type (1 Richards, 2 Gompertz), L, k, t0, m, c, p, month, offset", ""),
                (f"{curve} {SPAWNING_MONTH} {OFFSET}", "spawners"),
                *(
                    (f"{curve} {FISHING_MONTH} {OFFSET}", f"fleet {fleet + 1}")
                    for fleet in range(self.fleets)
                ),
            ]
        items += [
            ("#\n# Files: type (0 text, 1 binary, -1 VPA-2BOX text, -9 none), then name", ""),
            ("0 quotas.txt", "scenarios"),
            (self._by_run("numbers"), "numbers at age"),
            (self._by_run("fishing"), "fishing mortality"),
            *((f"0 {name}.txt", "") for name in ("weights", "catch", "natural", "vulnerability")),
            (
                "# Curve types: 1 Beverton-Holt, 2 Ricker, 3-5 two-line, 6 resampled, 7 and 8 by R0 and steepness.",
                "",
            ),
            ("# A negative type takes the parameters as given; a positive one fits them to each run.", ""),
            ("0 recruitment.txt", ""),
            ("0 transfer.txt" if self.stocks == 2 or older else "-9 none", "transfer between zones"),
            ("0 discards.txt" if self.discards or older else "-9 none", "discards"),
        ]
        if not older:
            items += [
                ("#\n# Edition 3.0. Without the lines below, the file is of edition 2.01.", ""),
                ("-9 none", "multipliers on future recruitment"),
                (
                    "0 numbers-errors.txt" if self.last_year_cv else "-9 none",
                    "errors of the last year's numbers",
                ),
                ("-9 none", "errors of the last year's F"),
                (0, "spread of future M"),
                (f"{self.bias_correction} 0", "correct lognormal bias; estimate autocorrelation"),
                ("0.2 0.3 0.4", "SPR targets"),
                (self.f_ratio, "ratio of the two zones' F in the benchmarks; -999: none"),
            ]
        return [f"{values!s:20}  {remark}".rstrip() for values, remark in items]
