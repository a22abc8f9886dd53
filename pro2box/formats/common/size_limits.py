"""Sizes beyond which input is refused at once. Each is far above real use."""

from pro2box.core.errors import refusal

MOST_BOOTSTRAPS = 99_000  # run numbers have five columns in the result files
MOST_SEASONAL_RUNS = 1_000_000
MOST_YEARS = 2_000
LATEST_YEAR = 99_999
MOST_STEPS_PER_YEAR = 52
OLDEST_AGE = 100
MOST_FLEETS = 50
MOST_SCENARIOS = 5_000
MOST_RESULT_CELLS = 100_000_000  # scenarios x runs x boxes x years
MOST_DATA_CELLS = 100_000_000  # runs x boxes x ages x data years
MOST_TEXT_BYTES = 200_000_000
LONGEST_LINE = 200_000
MOST_REPORT_BYTES = 2_000_000_000  # Stock Synthesis output, unpacked
LARGEST_VALUE = 1e30
LARGEST_RATE = 1e3  # of mortality in the data


def require_size(file: str, most: int, **counts: int) -> None:
    """Refuse a job in which the product of `counts` is above `most`."""
    product = 1
    for count in counts.values():
        product *= count
    if product > most:
        sizes = " x ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts.items())
        raise refusal(f"{sizes} is {product:,} values, above the limit of {most:,}", "Split the job.", file)
