import numpy as np
import pytest

from failfit.models import CountsLog, ExposuresLog, FleetLog, InputError, LifeLog, Phase, TimesLog, TrialsLog


def test_gaps_and_times_are_one_log():
    by_gaps, by_times = TimesLog(intervals=[2, 0, 3], end=9), TimesLog(times=[2, 2, 5], end=9)
    assert by_gaps.times.tolist() == by_times.times.tolist() == [2, 2, 5]
    assert by_times.intervals.tolist() == [2, 0, 3]
    assert (by_gaps.quiet_time, by_gaps.terminated) == (4, "time")


def test_an_end_that_differs_by_rounding_is_the_last_failure():
    assert TimesLog(intervals=[0.1, 0.2], end=0.3).terminated == "failure"


def test_a_log_does_not_change_with_the_callers_array():
    gaps = np.array([1.0, 2.0])
    log = TimesLog(intervals=gaps)
    gaps[0] = 99
    assert log.intervals.tolist() == [1, 2]


def test_a_later_end_adds_a_period_without_failures():
    log = CountsLog(times=[1, 2], counts=[3, 1], end=5)
    assert (log.times.tolist(), log.counts.tolist()) == ([1, 2, 5], [3, 1, 0])


def test_totals():
    assert FleetLog(ends=[5, 4], system=[0, 1], times=[3, 1]).total_exposure == 9
    life = LifeLog(times=[2, 5], failed=[True, False], quantity=[3, 10])
    assert (life.total_failures, life.total_exposure) == (3, 56)


@pytest.mark.parametrize(
    ("kind", "fields", "message"),
    [
        (TimesLog, {"times": [1, 5, 9], "end": 7}, "at or after the last failure"),
        (TimesLog, {"times": [5, 1]}, "must ascend"),
        (TimesLog, {"intervals": [1, -1]}, "entry 2 is -1"),
        (TimesLog, {"intervals": [1, float("nan")]}, "entry 2 is nan"),
        (TimesLog, {"intervals": [1, True]}, "numbers only"),
        (TimesLog, {"intervals": [1], "times": [1]}, "not both"),
        (TimesLog, {"intervals": []}, "Give `end`"),
        (TimesLog, {"intervals": [1, 2], "phases": [Phase("a", 3, 1)]}, "hold all its failures"),
        (CountsLog, {"times": [1, 1], "counts": [1, 2]}, "must rise"),
        (CountsLog, {"times": [1, 2], "counts": [1.5, 2]}, "whole numbers"),
        (CountsLog, {"times": [1, 2], "counts": [1]}, "differ in length"),
        (FleetLog, {"ends": [2], "system": [0], "times": [3]}, "after their system's end"),
        (TrialsLog, {"trials": [2], "failures": [3]}, "cannot exceed"),
        (TrialsLog, {"trials": [2, 2], "failures": [1, 1], "groups": ["a", "a"]}, "used twice"),
        (ExposuresLog, {"exposure": [0], "failures": [1]}, "above 0"),
        (LifeLog, {"times": [1], "failed": [2]}, "true .* or false"),
    ],
)
def test_impossible_logs_are_refused(kind, fields, message):
    with pytest.raises(InputError, match=message):
        kind(**fields)


def test_a_log_does_not_change_with_the_array_it_was_made_from():
    times = np.array([1.0, 2, 4])
    view = times[:]
    view.flags.writeable = False
    logs = TimesLog(times=times), TimesLog(times=view)
    times[0] = 0.5
    assert [log.times[0] for log in logs] == [1, 1]
