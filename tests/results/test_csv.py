import csv
import io

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from osadapter.results.files import columns_of, csv_text


def rows(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"), newline="")))


@given(st.lists(st.floats(), min_size=1))
def test_every_number_reads_back_to_the_last_digit(values):
    _, *read = rows(csv_text({"sample": np.arange(len(values)), "x": np.array(values)}))
    assert [int(row[0]) for row in read] == list(range(len(values)))
    np.testing.assert_array_equal([float(row[1] or "nan") for row in read], values)


def test_text_stays_text_and_what_is_missing_is_empty():
    table = [
        {"=a": "=1+1", "pf": None, "note": 'a, "b"\nc'},
        {"=a": "-x", "pf": -0.5, "note": "NaN"},
    ]
    assert rows(csv_text(columns_of(table))) == [
        ["'=a", "pf", "note"],
        ["'=1+1", "", 'a, "b"\nc'],
        ["'-x", "-0.5", "NaN"],
    ]
