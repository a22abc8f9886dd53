"""Rounding to significant decimal digits, exactly as a printed number would be."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray

_OFFSET = 340
_POWERS = np.array([float(f"1e{power}") for power in range(-_OFFSET, _OFFSET)])
_EXPONENT_OF_BINARY = np.floor((np.arange(2048) - 1023) * np.log10(2)).astype(np.intp) + 1
_TOO_SMALL_TO_SCALE = 1e-290
_NEAR_TIE = 0.5 - 1e-8


@dataclass(frozen=True)
class Rounded:
    """Sizes as 0.dddd x 10^exponent, where `mantissa` holds the digits; zero has exponent 0."""

    mantissa: IntArray
    exponent: IntArray
    digits: int

    def sizes(self) -> Array:
        return self.mantissa * _POWERS.take(self.exponent + (_OFFSET - self.digits))


def round_digits(values: Array, digits: int) -> Rounded:
    """Round the sizes of finite `values`, with exact ties going to even."""
    size = np.abs(values, dtype=float, order="C")
    tiny = size < _TOO_SMALL_TO_SCALE
    has_tiny = tiny.any()
    scalable = np.where(tiny, 0.1, size) if has_tiny else size
    exponent = _exponents(scalable)
    scaled = scalable * _POWERS.take(_OFFSET + digits - exponent)
    nearest = np.rint(scaled)
    mantissa = nearest.astype(np.intp)

    doubtful = np.abs(scaled - nearest) > _NEAR_TIE
    if has_tiny:
        mantissa[tiny] = 0
        doubtful |= tiny & (size > 0)
    if doubtful.any():
        distinct, which = np.unique(size[doubtful], return_inverse=True)
        exact = np.array([_round_exactly(float(value), digits) for value in distinct])
        mantissa[doubtful], exponent[doubtful] = exact[which].T

    carried = mantissa == 10**digits
    if carried.any():
        mantissa[carried] //= 10
        exponent[carried] += 1
    return Rounded(mantissa, exponent, digits)


def _exponents(sizes: Array) -> IntArray:
    """Of sizes written as 0.ddd x 10^exponent. The binary exponent leaves two choices, and is quicker than log10."""
    exponent = _EXPONENT_OF_BINARY.take(sizes.view(np.int64) >> 52)
    exponent += sizes >= _POWERS.take(exponent + _OFFSET)
    return exponent


def _round_exactly(size: float, digits: int) -> tuple[int, int]:
    text, power = f"{size:.{digits - 1}e}".replace(".", "").split("e")
    return int(text), int(power) + 1


def significant(values: Array, digits: int) -> Array:
    """`values` as they read back after being printed with `digits` significant digits."""
    return np.copysign(round_digits(values, digits).sizes(), values)
