"""The tests' own comparisons forgive the last digits, and nothing more."""

from contextlib import nullcontext

import pytest

from tests.compare import assert_same_table, assert_same_text, read_csv


def passing_if(same):
    return nullcontext() if same else pytest.raises(AssertionError)


@pytest.mark.parametrize(
    ("row", "same"),
    [
        ("57,3,0.9999999999999999", True),
        ("57,3,0.9999", False),
        ("57,4,1", False),
        ("57.0,3,1", False),
    ],
)
def test_a_whole_number_in_a_column_of_floats_is_a_float(tmp_path, row, same):
    def table(row):
        (tmp_path / "leak_rates.csv").write_text(f"size,leaks,rate_per_km_yr\n{row}\n")
        return read_csv(tmp_path / "leak_rates.csv")

    with passing_if(same):
        assert_same_table(table("57,3,1"), table(row))


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("rate 0.12.", "rate 0.13.", True),
        ("rate 0.12.", "rate 0.14.", False),
        ('"p": 1.0', '"p": 0.9999999', True),
        ('"p": 0.2', '"p": 0.19999', True),
        ('"p": 0.2', '"p": 0.1999899', False),
        ('"p": "4.0715e-06"', '"p": "4.0716e-06"', True),
        ('"p": "4.0715e-06"', '"p": "4.0715e-07"', False),
        ('"p": 1e-6', '"p": 2e-6', False),
        ("98 leaks", "99 leaks", False),
        ("meets at 0.5", "fails at 0.5", False),
        ("gasrisk 0.2.1", "gasrisk 0.2.2", False),
        ('"results_sha256":"ab"', '"results_sha256":"cd"', True),
    ],
)
def test_a_decimal_in_a_text_may_differ_by_one_in_its_last_place(one, other, same):
    with passing_if(same):
        assert_same_text(one, other)
