from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from failfit.datasets import read
from tests.datasets.helpers import log_of, refusal

START = {"start": "2024-03-01", "unit": "hours"}


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        *((cell, 14 * 24) for cell in ("2024/3/15", "15.03.24", "3/15/2024", "15-Mar-24", "15. März 2024", "20240315")),
        *((cell, 14 * 24) for cell in ("March 15th, 2024", "Fri, 15 Mar 2024", "45366", "1710460800", "1710460800000")),
        ("45366.25", 14 * 24 + 6),
        ("15/Mar/24 12:30 AM", 14 * 24 + 0.5),
        ("15.03.2024 18:00 Uhr", 14 * 24 + 18),
        ("2024-03-15T10:00:00.000+05:30", 14 * 24 + 4.5),
        ("2024-03-15 10:00:00 -0700", 14 * 24 + 17),
        ("2024-03-15 10:00 PDT", 14 * 24 + 17),
        ("Fri Mar 15 10:00:00 CET 2024", 14 * 24 + 9),
    ],
)
def test_spellings(cell, hours):
    assert read([{"date": cell}], **START).times.tolist() == [hours]


@given(
    st.lists(st.integers(1, 10**9), min_size=1, max_size=8),
    st.sampled_from(
        [
            ("%Y-%m-%dT%H:%M:%SZ", None),
            ("%d.%m.%Y %H:%M:%S", None),
            ("%d/%m/%y %H:%M:%S", "dmy"),
            ("%m/%d/%Y %I:%M:%S %p", "mdy"),
            ("%y-%m-%d %H:%M:%S", "ymd"),
            ("%a, %d %b %Y %H:%M:%S GMT", None),
            ("%B %d, %Y at %I:%M:%S %p", None),
        ]
    ),
)
def test_what_strftime_writes_is_read_back(seconds, dialect):
    pattern, order = dialect
    rows = [{"created": (datetime(1999, 1, 1) + timedelta(seconds=one)).strftime(pattern)} for one in seconds]
    log = read(rows, start="1999-01-01", unit="seconds", date_order=order, kind="times")
    assert log.times.tolist() == sorted(seconds)


def test_day_or_month_is_asked_unless_a_date_settles_it():
    lines = "Date / 02/03/2024 / 04/03/2024"
    assert refusal(lines).choices == ("dmy", "mdy")
    assert [log_of(lines, date_order=order).end for order in ("dmy", "mdy")] == [2, 60]
    assert log_of(f"{lines} / 13/03/2024").end == 11
    assert log_of(f"{lines} / 04/13/2024").end == 70


@pytest.mark.parametrize("cell", ["2023-02-29", "2024-13-01", "2024-01-01 25:00", "0024-01-01", "soon", "2024-03"])
def test_what_is_no_date_is_refused(cell):
    error = refusal(f"Date / 2024-01-01 / 2024-01-02 / {cell}")
    assert (error.code, error.row) == ("invalid_input", 4)


def test_a_column_in_both_orders_is_refused():
    assert refusal("Date / 13/01/2024 / 01/14/2024").code == "invalid_input"
