"""A small finished VPA-2BOX assessment, simulated forwards and written in that program's formats."""

from dataclasses import dataclass

import numpy as np

YEARS = range(2001, 2016)
AGES = np.arange(1, 6)
NATURAL = np.array([0.5, 0.3, 0.2, 0.2, 0.15])
MATURITY = np.array([0, 0.2, 0.7, 1, 1])
WEIGHT = np.array([1.5, 4.0, 9.0, 15.0, 24.0]) * np.linspace(1, 1.1, len(YEARS))[:, np.newaxis]
MONTH = 4


def rows(values, form, start=""):
    return "".join(
        f" {start}{year}" + "".join(format(value, form) for value in row) + "\n"
        for year, row in zip(YEARS, values, strict=True)
    )


@dataclass
class SmallVpa:
    zones: int = 1
    overlap: bool = True
    bootstraps: int = 4
    as_text: bool = False
    older_ages: bool = False  # the data file splits the plus group in two
    transfer: float = 0.1

    def simulate(self, run):
        """N, N after mixing, F and catch, each (zone, year, age)."""
        random = np.random.default_rng(run)
        shape = (self.zones, len(YEARS), len(AGES))
        fishing = np.array([0.03, 0.12, 0.25, 0.3, 0.3]) * random.uniform(0.6, 1.4, shape)
        numbers, in_zone = np.zeros(shape), np.zeros(shape)
        numbers[:, 0] = 1e6 * np.exp(-0.45 * (AGES - 1))
        numbers[:, :, 0] = 1e6 * random.uniform(0.7, 1.3, shape[:2])
        away, survival = self.transfer if self.zones == 2 else 0, np.exp(-fishing - NATURAL)
        for year in range(len(YEARS)):
            now, lives = numbers[:, year], survival[:, year]
            in_zone[:, year] = now * (1 - away) + now[::-1] * away
            left = (
                now * ((1 - away) * lives + away * lives[::-1]) if self.overlap else in_zone[:, year] * lives
            )
            if year + 1 < len(YEARS):
                numbers[:, year + 1, 1:] = left[:, :-1]
                numbers[:, year + 1, -1] += left[:, -1]
        return numbers, in_zone, fishing, in_zone * fishing / (fishing + NATURAL) * (1 - survival)

    def ssb(self):
        """(zone, year), as the results file has it."""
        numbers, in_zone, fishing, _ = self.simulate(0)
        fish = numbers if self.overlap else in_zone
        return (fish * np.exp(-(fishing + NATURAL) * MONTH / 12) * MATURITY * WEIGHT).sum(axis=-1) / 1000

    def write(self, folder):
        folder.mkdir(parents=True)
        numbers, in_zone, fishing, catch = self.simulate(0)
        oldest = 6 if self.older_ages else 5
        texts = {"stock.ctl": self.control(), "stock.dat": f"2001 2015  YEARS\n1 {oldest} 5 5  AGES\n"}
        texts |= {"stock.spd": "", "stock.est": "", "stock.res": " VPA-2BOX\n"}
        for zone in range(self.zones):
            texts["stock.dat"] += self.data(catch[zone])
            texts["stock.spd"] += (
                f" F\n{rows(fishing[zone], '7.3f')}\n\n N by area\n{rows(in_zone[zone], '13.0f')}"
            )
            if self.zones == 2 and self.overlap:
                texts["stock.spd"] += f"\n N by stock\n{rows(numbers[zone], '13.0f')}"
            for heading, values in (
                ("natural mortality", NATURAL),
                ("transfer coefficients", [self.transfer] * 5),
            ):
                texts["stock.est"] += f" # {heading}\n"
                texts["stock.est"] += "".join(
                    f"  0.0D+00  {value}D+00  0.1D+01  0.0  0.1  1\n" for value in values
                )
            texts["stock.est"] += (
                " # Stock recruitment relationship\n  0.0D+00  0.1D+07  0.1D+21  0.0  0.4  9\n"
            )
            texts["stock.res"] += (
                "TABLE 4. SPAWNING STOCK FECUNDITY AND RECRUITMENT OF A\n year biomass from VPA\n"
            )
            texts["stock.res"] += rows(np.column_stack([self.ssb()[zone], numbers[zone, :, 0]]), "13.0f")
            texts["stock.res"] += "TABLE 5. FITS TO INDEX DATA\n 2001 0.1 0.2\n"
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="ascii")
        if self.bootstraps:
            self.write_runs(folder)
        return folder / "stock.ctl"

    def control(self):
        names = "".join(f"'stock.{end}'  A FILE\n" for end in ("dat", "par", "res", "est", "spd"))
        search = "-911\n50\n3\n0.4\n1\n1.0\n0\n3 0.5 1 4\n0\n0\n0\n1\n-1\n"
        model = f"{self.zones}  ZONES\n{2 if self.overlap else 1}  MODEL\n0  NO TAGS\n"
        return f"# control\n'A stock'\n{names}'none'\n{model}{search}{self.bootstraps} 1 1  BOOTSTRAPS\n0\n@EOF\n"

    def data(self, catch):
        weight, maturity = WEIGHT, list(MATURITY)
        if self.older_ages:
            catch = np.column_stack([catch[:, :-1], 0.75 * catch[:, -1], 0.25 * catch[:, -1]])
            weight = np.column_stack([WEIGHT[:, :-1], 0.9 * WEIGHT[:, -1], 1.3 * WEIGHT[:, -1]])
            maturity.append(1)
        return (
            f"1  INDICES\n{MONTH}  SPAWNING SEASON\n{' '.join(map(str, maturity))}  MODIFIER\n'A zone' 0 1\n"
            f"{rows(catch, '14.3f')}-1 end of catch\n1 1 1 1 -1 2 4 'A survey'\n-1\n1 2014 -9 0.3\n1 2015 2.5 0.3\n-1\n"
            f"-1 -1 end of vulnerabilities\n-1 end of index weights\n{rows(weight, '11.6f')}-1\n"
        )

    def write_runs(self, folder):
        runs = np.array([self.simulate(run) for run in range(self.bootstraps + 1)])
        same = np.ones(runs[:, 0].shape)
        files = {"NAA": runs[:, 0], "FAA": runs[:, 2], "MAA": same * NATURAL, "CAA": same * runs[0, 3]}
        if self.zones == 2:
            files["TAA"] = same * self.transfer
        for stem, by_year in files.items():
            values = by_year.swapaxes(-1, -2).astype("<f4")
            lines = [
                f" {run + 1} {zone + 1} {AGES[age]} {' '.join(map(str, values[run, zone, age, :9]))}\n"
                f" {' '.join(map(str, values[run, zone, age, 9:]))}\n"
                for run, zone, age in np.ndindex(values.shape[:3])
            ]
            (folder / f"{stem}.OUT").write_bytes(
                "".join(lines).encode() if self.as_text else values.tobytes()
            )
        (folder / "BAD.OUT").write_text(
            f" Number of good bootstrap loops = {self.bootstraps}\n", encoding="ascii"
        )
