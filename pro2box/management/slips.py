"""TACs and levels that are legal, but look like a slip: a thousands mark, another unit, or a ratio."""

from pro2box.core.arrays import Array, Mask
from pro2box.core.words import figure
from pro2box.management.levels import Level

_THOUSANDTH = (1e-4, 5e-3)  # of recent landings. A TAC below this is a way to write a closure.
_THOUSANDFOLD = (200, 1e4)  # A TAC above this is a way to write no limit.
_NEARER_A_THOUSANDTH = 1000**-0.5
_LARGEST_RATIO = 2  # that anyone would ask of SSB/SSBmsy
_FAR_BELOW = 0.1
_LOWEST_LEVEL = 0.01  # of the stock's SSB


def is_a_thousandth(tac: Array, landings: float, has_three_decimals: bool = False) -> Mask:
    """A number written like 45.000 is suspect sooner."""
    most = _NEARER_A_THOUSANDTH if has_three_decimals else _THOUSANDTH[1]
    return (tac > _THOUSANDTH[0] * landings) & (tac < most * landings)


def is_a_thousandfold(tac: Array, landings: float) -> Mask:
    return (tac > _THOUSANDFOLD[0] * landings) & (tac < _THOUSANDFOLD[1] * landings)


def ssb_level_doubt(level: Level | None, ssb: float) -> str | None:
    """A plain number far below the stock's `ssb` is met by every run, so the advice would look safe."""
    if level is None or level.of is not None:
        return None
    most = _FAR_BELOW if level.times <= _LARGEST_RATIO else _LOWEST_LEVEL
    if not 0 < level.times < most * ssb:
        return None
    return (
        f"an SSB of {figure(level.times, 6)} is far below the stock's, so nearly every run is above it. "
        "A plain number is an SSB in the stock's own unit, and not a multiple of a benchmark."
    )
