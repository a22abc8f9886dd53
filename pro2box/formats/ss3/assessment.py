"""A Stock Synthesis assessment, from the tables of its Report.sso."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.errors import refusal
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.definitions import read_definitions, read_spawn_recruit, several_areas
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.report import CUT_SHORT, Report, read_output
from pro2box.formats.ss3.settlement import read_groups
from pro2box.formats.ss3.weight_at_age import fecundity_from_wtatage
from pro2box.seasonal.past.assessment import Assessment
from pro2box.seasonal.past.reproduction import TOLERANCE, last_year_errors, spawning_biomass
from pro2box.seasonal.study import Biology, Past, Structure


@dataclass(frozen=True)
class Reading:
    assessment: Assessment
    curve_name: str
    fleet_numbers: tuple[int, ...]  # in Stock Synthesis, where surveys count too
    warnings: tuple[str, ...]


def read_assessment(path: Path, inputs: InputFiles, biology_year: int | None = None) -> Reading:
    """Future weights and fecundity are those of `biology_year`: by default the first forecast year."""
    return _Reader(Report(str(path), read_output(path, inputs)), path, inputs).read(biology_year)


class _Reader:
    def __init__(self, report: Report, path: Path, inputs: InputFiles) -> None:
        self.report, self.path, self.inputs = report, path, inputs
        self.warnings: list[str] = []
        self.definitions = read_definitions(report)
        self.series = report.table("TIME_SERIES", ["yr", "era", "seas", "spawnbio"], ragged=True)
        if self.series.has("area") and self.series.integers("area").max(initial=1) > 1:
            raise several_areas(report)
        history = self.series.where("era", "TIME").integers("yr")
        if len(set(history)) < 2:
            raise self.series.error("has fewer than two years of history")
        self.years = range(history.min(), history.max() + 1)
        self.has_forecast = self.years.stop in self.series.where("era", "FORE").integers("yr")
        self.series = self.series.where("era", "TIME", "FORE")
        self.recruitment = read_spawn_recruit(report, self.definitions.parameters)
        self.at_age = AtAge(report, self.years, self.definitions.durations)

    def by_season(self, column: str, complete: bool = True) -> Array:
        """A column of TIME_SERIES: (year, season)."""
        return gridded(
            self.series, self.series.numbers(column), complete, yr=self.years, seas=self.at_age.seasons
        )

    def read(self, biology_year: int | None) -> Reading:
        at_age, years = self.at_age, self.years
        year = biology_year or years[-1] + self.has_forecast
        if not years[0] <= year <= years[-1] + self.has_forecast:
            cause = f"biology_year {year} is outside {years[0]}-{years[-1] + self.has_forecast}"
            raise refusal(cause, "Choose a year of history, or the first forecast year.", self.report.file)
        yields = np.stack([self.by_season(f"dead(B):_{fleet}") for fleet in at_age.fleets], axis=-1)
        past, numbers = self._past(yields), at_age.numbers(years)
        structure, entry = self._structure(numbers, past)
        biology = Biology(
            natural=at_age.natural(range(year, year + 1))[0, ..., np.newaxis],
            fecundity=at_age.fecundity(year)[..., np.newaxis],
            start_weight=at_age.start_weight[..., np.newaxis],
            catch_weight=at_age.catch_weight(year)[..., np.newaxis],
            entry=entry[:, np.newaxis],
        )
        following = at_age.numbers(range(years.stop, years.stop + 1), complete=False)[0]
        assessment = Assessment(
            structure=structure,
            biology=biology,
            curve=self.recruitment.curve,
            past=past,
            numbers=numbers,
            natural=at_age.natural(years),
            catch=at_age.catch(),
            next_numbers=following[0] if (following[0] >= 0).all() else None,
        )
        biology = self._verified(assessment, yields[-1], following if year > years[-1] else None)
        return Reading(
            replace(assessment, biology=biology),
            self.recruitment.name,
            tuple(at_age.fleets),
            tuple(self.warnings),
        )

    def _past(self, yields: Array) -> Past:
        rows = np.array([self.recruitment.rows.get(year, [np.nan] * 6) for year in self.years])
        usable = ((rows[:, [0, 4]] >= 0) & (rows[:, [0, 4]] < 1e30)).all(axis=1)
        if not usable.all():
            cause = f"SPAWN_RECRUIT has no usable row for {self.years[int(np.argmin(usable))]}"
            raise self.report.error(self.report.start("SPAWN_RECRUIT"), cause, CUT_SHORT)
        columns = (
            rows[:, 0],
            rows[:, 4],
            rows[:, 5],
            yields.sum(axis=(1, 2)),
            rows[:, 0] * np.nan,
            self.by_season("bio_all")[:, 0],
        )
        return Past(self.years, *(column[:, np.newaxis] for column in columns))

    def _structure(self, numbers: Array, past: Past) -> tuple[Structure, Array]:
        spawning = np.flatnonzero(np.isfinite(self.by_season("spawnbio", complete=False)[-1]))
        if len(spawning) != 1:
            raise self.series.error(
                f"has SpawnBio in {len(spawning)} seasons of {self.years[-1]}, not in one"
            )
        season, time = int(spawning[0]), self.definitions.spawning_time
        if not 0 <= time <= self.definitions.durations[season]:
            raise refusal(
                f"spawning is {time:g} years into its season, which is shorter", file=self.report.file
            )
        groups, entry = read_groups(self.report, self.at_age, numbers, past.recruits[:, 0], season, time)
        names = [self.definitions.fleet_names.get(fleet, str(fleet)) for fleet in self.at_age.fleets]
        names = [
            name if names.count(name) == 1 else f"{name}_{fleet}"
            for name, fleet in zip(names, self.at_age.fleets, strict=True)
        ]
        share_gone = time / self.definitions.durations[season]
        return Structure(
            len(self.at_age.seasons), season, float(share_gone), groups, tuple(names), self.at_age.ages
        ), entry

    def _verified(self, assessment: Assessment, yields: Array, following: Array | None) -> Biology:
        """Recompute the last year, warn where it differs, and mend what is known to be misprinted."""
        at_age, last, biology = self.at_age, self.years[-1], assessment.biology
        structure, season = assessment.structure, assessment.structure.spawning_season
        total = assessment.natural[-1, season] + assessment.fishing(slice(-1, None))[0, season]

        def ssb_error(year: int, numbers: Array, fecundity: Array) -> float:
            reported = self.recruitment.rows.get(year, [np.nan])[0]
            return abs(
                float(ratio(spawning_biomass(structure, numbers, fecundity, total), reported, 1.0)) - 1
            )

        # Some versions print each year's fecundity a row early, and a one-sex model may count only its females.
        readings = [
            (at_age.fecundity(year), scale)
            for year in (last, last - 1)
            for scale in (1.0, self._female_fraction())
        ]
        misfits = [ssb_error(last, assessment.numbers[-1, season], rows * scale) for rows, scale in readings]
        best = next((index for index, misfit in enumerate(misfits) if misfit <= TOLERANCE), 0)
        fecundity, scale = readings[best]
        errors = {"SSB": misfits[best], **last_year_errors(assessment, at_age.catch_weight(last), yields)}
        for what, error in errors.items():
            if not error <= TOLERANCE:
                self._warn(
                    f"{what} in {last} is not reproduced (off by {error:.3%}), "
                    f"so the projection may not follow this model"
                )
        biology = replace(biology, fecundity=biology.fecundity * scale)
        if following is None:
            return biology

        if errors["the yield"] > TOLERANCE and (dead := at_age.dead_weight(last + 1)) is not None:
            biology = replace(biology, catch_weight=dead[..., np.newaxis])
            self._warn("future catch weights are those of the dead fish, not bodywt")
        # With spawning inside a season, last year's F has to stand in for the forecast's.
        if (
            ssb_error(last + 1, following[season], biology.fecundity[..., 0])
            > TOLERANCE + structure.spawning_time * total.max()
        ):
            from_file = fecundity_from_wtatage(self.path.parent, self.inputs, last + 1, at_age)
            source = str(last) if from_file is None else "wtatage.ss_new"
            self._warn(
                f"the Fecund rows of {last + 1} do not give that year's SSB, so those of {source} are used"
            )
            biology = replace(
                biology, fecundity=(fecundity if from_file is None else from_file)[..., np.newaxis] * scale
            )
        return biology

    def _female_fraction(self) -> float:
        fractions = [
            value for label, value in self.definitions.parameters.items() if label.startswith("FracFemale")
        ]
        return fractions[0] if fractions and not any(self.at_age.sexes) else 1.0

    def _warn(self, text: str) -> None:
        self.warnings.append(f"{self.path}: {text}.")
