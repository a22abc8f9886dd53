"""Fortran's numbers, read and written."""

import numpy as np
import pytest
from fortranformat import FortranRecordWriter
from hypothesis import assume, given
from hypothesis import strategies as st

from pro2box.core.digits import significant
from pro2box.formats.common import fortran
from pro2box.formats.common.grammar import is_comment, parse_line, plain_numbers


def written(value, digits=4, width=13):
    return fortran.scientific(np.array([value], dtype=float), digits, width).tobytes().decode()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "   0.0000E+00"),
        (-0.0, "   0.0000E+00"),
        (1, "   0.1000E+01"),
        (-1, "  -0.1000E+01"),
        (0.99995001, "   0.1000E+01"),
        (124450, "   0.1244E+06"),  # the original rounds ties to even
        (123550, "   0.1236E+06"),
        (99995, "   0.1000E+06"),
        (0.12345, "   0.1235E+00"),  # just above the tie, in binary
        (1.234e-101, "  0.1234E-100"),
        (-1.234e150, " -0.1234E+151"),
        (5e-324, "  0.4941E-323"),
        (1.7e308, "  0.1700E+309"),
    ],
)
def test_scientific_at_the_edges(value, text):
    assert written(value) == text


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from([4, 5, 6]))
def test_scientific_reads_back_as_python_rounds(value, digits):
    assert float(written(value, digits, 15)) == float(f"{value:.{digits - 1}e}")


@given(st.floats(1e-90, 1e90), st.sampled_from([4, 6]), st.sampled_from([1, -1]))
def test_scientific_agrees_with_fortranformat(size, digits, sign):
    assume(not f"{size:.14e}"[digits + 1 :].startswith(("50000", "49999")))  # it rounds ties up
    assert written(sign * size, digits, 14) == FortranRecordWriter(f"(E14.{digits})").write([sign * size])


def test_rounding_of_many_values_near_ties_and_powers_of_ten():
    ties = (np.arange(1000, 10000, 7)[:, None] + 0.5) * 10.0 ** np.arange(-12, 12)
    exact = np.concatenate([ties.ravel(), 10.0 ** np.arange(-200, 200)])
    values = np.concatenate([exact, np.nextafter(exact, 0), np.nextafter(exact, np.inf)])
    np.testing.assert_allclose(
        significant(values, 4), [float(f"{value:.3e}") for value in values], rtol=1e-14
    )


@pytest.mark.parametrize(
    ("line", "fields", "remark"),
    [
        ("100. .5 1e5 0.1D+01", [(1, 100), (1, 0.5), (1, 1e5), (1, 1)], ""),
        ("1,2 , 3\t2000000000*-0.1 and so on", [(1, 1), (1, 2), (1, 3), (2_000_000_000, -0.1)], "and so on"),
        ('"1","2.5",,', [(1, 1), (1, 2.5)], ""),
        ("1,,3", [(1, 1), (1, None), (1, 3)], ""),
        ("7#seven", [(1, 7)], "#seven"),
        ("1 2=overlap 3", [(1, 1)], "2=overlap 3"),
        ("1/2", [], "1/2"),
        ("1.2.3 4", [], "1.2.3 4"),
        ("nan inf", [], "nan inf"),
    ],
)
def test_grammar(line, fields, remark):
    parsed = parse_line(line)
    assert ([(field.repeat, field.value) for field in parsed.fields], parsed.remark) == (fields, remark)


def test_comments():
    assert all(map(is_comment, ["", " \t", "# a", "  * b", "!1", "--- 1", "-", '"# a, b"', ",,,"]))
    assert not any(map(is_comment, ["-1", "-.5", "1 # a", "year"]))


TOKENS = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False).map(repr),
    st.text("0123456789.+-eE*,d_", min_size=1, max_size=5),
)


@given(st.lists(st.tuples(TOKENS, st.sampled_from([" ", "\t", "  "])), max_size=6))
def test_the_fast_path_agrees_with_the_grammar(parts):
    line = "".join(token + gap for token, gap in parts)
    fast, parsed = plain_numbers(line), parse_line(line)
    if fast is None:
        assert parsed.remark or set(line) & set("*,")
    else:
        assert ([(1, value) for value in fast], "") == ([field[:2] for field in parsed.fields], parsed.remark)
