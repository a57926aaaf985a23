"""The argument checks accept what people ordinarily pass, and name what they refuse."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from jasa.model import checks


@pytest.mark.parametrize("value", [10, 10.0, np.uint8(10), np.float32(10), Fraction(10)])
@pytest.mark.filterwarnings("error")
def test_a_count_may_be_any_whole_number(value):
    assert repr(checks.count("budget", value)) == "10"


@pytest.mark.parametrize("value", [2.5, -1, True, "3", None, np.nan, np.inf, 1j, 10**16, 10**400])
def test_anything_else_is_no_count(value):
    with pytest.raises(ValueError, match="budget must be") as error:
        checks.count("budget", value)
    assert str(value) in str(error.value)


@pytest.mark.parametrize(
    "values",
    [(1, 2), range(1, 3), np.float32([1, 2]), pd.Series([1, 2], [5, 3]), [Fraction(1), 2]],
)
def test_an_array_may_come_in_any_container(values):
    array = checks.linear_array("snr", values, "annotators")
    assert (array.tolist(), array.dtype) == ([1, 2], np.float64)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["1", "2"], "snr must hold numbers"),
        ([1, None], "snr must hold numbers"),
        ([True, False], "snr must hold numbers"),
        ([[1, 2], [3]], "snr has no regular shape"),
        (np.ma.masked_less([1, 2], 2), "snr has masked entries"),
        ([1, -np.inf], r"snr\[1\] is negative"),
    ],
)
def test_an_array_that_is_not_of_snrs_is_refused(values, message):
    with pytest.raises(ValueError, match=message):
        checks.linear_array("snr", values, "annotators")


def test_a_name_is_suggested_only_when_one_is_close():
    assert checks.suggestion("TREE", ["auto", "tree"]).startswith("did you mean 'tree'?")
    assert checks.suggestion("xyz", ["auto", "tree"]) == "the choices are: auto, tree"
