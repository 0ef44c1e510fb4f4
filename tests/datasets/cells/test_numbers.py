import pytest

from tests.datasets.helpers import assert_holds, log_of, refusal


@pytest.mark.parametrize(
    ("lines", "gaps"),
    [
        ("interval / 12,5 / 30", [12.5, 30]),
        ("interval / 1,234 / 0,5", [1.234, 0.5]),
        ("interval / 1,234 / 0,125", [1.234, 0.125]),
        ('interval / "1,234" / 0.5', [1234, 0.5]),
        ("interval / 1,234 / 1,234,567", [1234, 1234567]),
        ("interval / 1.234 / 30", [1.234, 30]),
        ("interval / 1.234 / 1.234,5", [1234, 1234.5]),
        ("Abstand;Kosten / 1.234;2,5 / 30;3", [1234, 30]),
        ("interval / 1\u202f234,5 / 1'000", [1234.5, 1000]),
        ("interval / 1,23,456.5 / 1.5E2 / +.5 / １２", [123456.5, 150, 0.5, 12]),
        ("interval / 12 h / 30min", [12, 0.5]),
        ("interval / 36:30:00 / 0:15 / 1 day, 2:00:00", [36.5, 0.25, 26]),
    ],
)
def test_spellings(lines, gaps):
    assert_holds(log_of(lines), "times", intervals=gaps)


@pytest.mark.parametrize(
    ("lines", "with_point", "with_comma"),
    [
        ("interval / 1,234 / 30", 1234, 1.234),
        ('No,interval / 1,"1,234" / 2,30', 1234, 1.234),
        ("No;interval;Version / 1;1.234;2.1 / 2;30;2.2", 1.234, 1234),
    ],
)
def test_a_mark_that_the_file_does_not_settle_is_asked(lines, with_point, with_comma):
    question = refusal(lines)
    assert (question.code, question.option, question.row) == ("ambiguous_input", "decimal", 2)
    assert [log_of(lines, decimal=mark).intervals[0] for mark in ".,"] == [with_point, with_comma]


def test_counts_have_no_decimals_so_their_marks_are_thousands():
    assert_holds(log_of('trials,failures / "1,500",3'), "trials", trials=[1500])
    assert_holds(log_of("Versuche;Ausfälle / 1.500;3"), "trials", trials=[1500])


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1_000", "1.2.3", "12,5", "0x10", "12²", ">5", "5 km", "1 2"])
def test_what_is_no_number_is_refused(cell):
    assert refusal(f"No;interval / 1;0.5 / 2;{cell}").code == "invalid_input"
