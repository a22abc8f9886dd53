"""PRO-2BOX's two uniform generators and its polar normals, produced in bulk rather than one by one."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pro2box.core.arrays import Array, IntArray

_BATCH = 1 << 15
_SLOTS = 97
_MERSENNE = 2**31 - 1

Words = NDArray[np.uint32]


def _congruential(state: int, factor: int, increment: int, modulus: int, first: int) -> Iterator[IntArray]:
    """States after `state` of x -> (factor x + increment) mod modulus: `first` of them, then batches."""
    # After n steps the state is factors[n - 1] x + increments[n - 1].
    factors, increments = np.array([factor], dtype=np.int64), np.array([increment], dtype=np.int64)
    while len(factors) < _BATCH:
        increments = np.concatenate([increments, (factors * increments[-1] + increments) % modulus])
        factors = np.concatenate([factors, factors * factors[-1] % modulus])
    count = first
    while True:
        states = (factors[:count] * state + increments[:count]) % modulus
        yield states
        state, count = int(states[-1]), _BATCH


def shuffled_congruential(seed: int) -> Iterator[Array]:
    """Batches of uniforms from the generator of edition 2.01."""
    coarse = _congruential((54773 - seed) % 259200, 7141, 54773, 259200, first=2 + _SLOTS)
    start = next(coarse)
    fine = _congruential(int(start[0]) % 134456, 8121, 28411, 134456, first=_SLOTS)
    picker = _congruential(int(start[1]) % 243000, 4561, 51349, 243000, first=_BATCH)

    def uniforms(coarse_states: IntArray) -> Array:
        return (coarse_states + next(fine) * 7.4373773e-6) * 3.8580247e-6

    table = uniforms(start[2:])
    while True:
        # A draw returns what was last put in its slot: the value before it, once sorted by slot.
        slots = np.concatenate([np.arange(_SLOTS), _SLOTS * next(picker) // 243000]).astype(np.uint8)
        order = np.argsort(slots, kind="stable")
        stored = np.concatenate([table, uniforms(next(coarse))])[order]
        drawn = np.empty_like(stored)
        drawn[order[1:]] = stored[:-1]
        table = stored[np.cumsum(np.bincount(slots)) - 1]
        yield drawn[_SLOTS:]


def _xorshift(words: Words) -> Words:
    words = words ^ (words << np.uint32(13))
    words = words ^ (words >> np.uint32(17))
    return words ^ (words << np.uint32(5))


def _jump(table: Words, words: Words) -> Words:
    """Apply the bitwise-linear map whose effect on each of a word's four bytes is in `table`."""
    parts = [table[byte].take((words >> np.uint32(8 * byte)) & np.uint32(255)) for byte in range(4)]
    return parts[0] ^ parts[1] ^ parts[2] ^ parts[3]


def xorshift_park_miller(seed: int) -> Iterator[Array]:
    """Batches of uniforms from the generator of edition 3.0."""
    park_miller = _congruential((888889999 ^ abs(seed)) | 1, 16807, 0, _MERSENNE, first=_BATCH)
    words = _xorshift(np.array([777755555 ^ abs(seed)], dtype=np.uint32))
    table = _xorshift((np.arange(256) << 8 * np.arange(4)[:, np.newaxis]).astype(np.uint32))
    while len(words) < _BATCH:
        words, table = np.concatenate([words, _jump(table, words)]), _jump(table, table)
    while True:
        yield (((words ^ next(park_miller)) & _MERSENNE) | 1) * ((1 - 2.0**-24) / _MERSENNE)
        words = _jump(table, words)


class PolarStream:
    """Normals, two at a time, by the polar method from one stream of uniforms."""

    def __init__(self, batches: Iterator[Array]) -> None:
        self._batches = batches
        self._pairs: Array = np.empty((0, 2))

    def normals(self, pairs: int) -> Array:
        """The next normals, shaped (pairs, 2)."""
        return self._draw(pairs, interleaved=False)[0]

    def normals_and_uniforms(self, pairs: int) -> tuple[Array, Array]:
        """The next draws when a uniform follows every normal, each shaped (pairs, 2)."""
        return self._draw(pairs, interleaved=True)

    def _draw(self, pairs: int, interleaved: bool) -> tuple[Array, Array]:
        normals, uniforms = np.empty((pairs, 2)), np.empty((pairs if interleaved else 0, 2))
        done = 0
        while done < pairs:
            if len(self._pairs) < _BATCH // 2:
                self._pairs = np.concatenate([self._pairs, next(self._batches).reshape(-1, 2)])
            # The last pair is held back, so that an accepted pair always has its uniforms after it.
            first, second = 2 * self._pairs[:-1].T - 1
            radius = first * first + second * second
            accepted = (radius < 1) & (radius > 0)
            if interleaved:
                # In a row of acceptable pairs, every second one was spent as uniforms.
                place = np.arange(len(radius))
                accepted &= (place - np.maximum.accumulate(np.where(accepted, -1, place))) & 1 == 1
            at = np.flatnonzero(accepted)[: pairs - done]
            scale = np.sqrt(-2 * np.log(radius[at]) / radius[at])
            new = slice(done, done + len(at))
            normals[new, 0], normals[new, 1] = second[at] * scale, first[at] * scale
            if interleaved:
                uniforms[new] = self._pairs.take(at + 1, axis=0)
            spent_on_last = 2 if interleaved else 1
            self._pairs = self._pairs[at[-1] + spent_on_last if len(at) else -1 :]
            done += len(at)
        return normals, uniforms
