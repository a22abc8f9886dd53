"""Calendar years for a model whose "years" are steps, such as quarters (docs/explanation/seasonal.md, "Steps")."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Calendar:
    """`step` is the first of `year`. By default, steps are years."""

    steps_per_year: int = 1
    step: int = 0
    year: int = 0

    @classmethod
    def ending_with(cls, last_step: int, steps_per_year: int) -> "Calendar":
        """For steps without dates: the last ends a year, and years are counted as the steps are."""
        return cls(steps_per_year, last_step + 1, -(-last_step // steps_per_year) + 1)

    def year_of(self, step: int) -> int:
        return self.year + (step - self.step) // self.steps_per_year

    def steps_of(self, years: int | range) -> range:
        years = range(years, years + 1) if isinstance(years, int) else years
        first, stop = (
            self.step + (year - self.year) * self.steps_per_year for year in (years.start, years.stop)
        )
        return range(first, stop)

    def whole_years(self, steps: range) -> range:
        return range(self.year_of(steps.start - 1) + 1, self.year_of(steps.stop))
