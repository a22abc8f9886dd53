"""The bulk generators against their definitions, one draw at a time."""

import math
from itertools import islice

import numpy as np
import pytest

from pro2box.core.streams import PolarStream, shuffled_congruential, xorshift_park_miller


def older(seed):
    x1 = (7141 * ((54773 - seed) % 259200) + 54773) % 259200
    x2 = x1 % 134456
    x1 = (7141 * x1 + 54773) % 259200
    x3, slots = x1 % 243000, []
    while True:
        x1, x2 = (7141 * x1 + 54773) % 259200, (8121 * x2 + 28411) % 134456
        value = (x1 + x2 * 7.4373773e-6) * 3.8580247e-6
        if len(slots) < 97:
            slots.append(value)
            continue
        x3 = (4561 * x3 + 51349) % 243000
        yield slots[97 * x3 // 243000]
        slots[97 * x3 // 243000] = value


def newer(seed):
    y, x, prime = (888889999 ^ abs(seed)) | 1, 777755555 ^ abs(seed), 2**31 - 1
    while True:
        x ^= (x << 13) & 0xFFFFFFFF
        x ^= x >> 17
        x ^= (x << 5) & 0xFFFFFFFF
        y = 16807 * y % prime
        yield (((x ^ y) & prime) | 1) * (1 - 2**-24) / prime


def normal_pair(uniforms):
    while True:
        p, q = 2 * next(uniforms) - 1, 2 * next(uniforms) - 1
        if (s := p * p + q * q) < 1:
            return q * math.sqrt(-2 * math.log(s) / s), p * math.sqrt(-2 * math.log(s) / s)


@pytest.mark.parametrize(("bulk", "single"), [(shuffled_congruential, older), (xorshift_park_miller, newer)])
@pytest.mark.parametrize("seed", [-911, 5, -2_000_000_000])
def test_draws_match_across_batches(bulk, single, seed):
    np.testing.assert_allclose(
        np.concatenate(list(islice(bulk(seed), 3)))[:70_000], list(islice(single(seed), 70_000)), rtol=1e-14
    )

    stream, uniforms = PolarStream(bulk(seed)), single(seed)
    for pairs in (1, 9000, 333):
        expected = [(*normal_pair(uniforms), next(uniforms), next(uniforms)) for _ in range(pairs)]
        np.testing.assert_allclose(np.hstack(stream.normals_and_uniforms(pairs)), expected, rtol=1e-9)
        np.testing.assert_allclose(
            stream.normals(pairs), [normal_pair(uniforms) for _ in range(pairs)], rtol=1e-9
        )
