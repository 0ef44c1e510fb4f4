"""A calculator's page: what it leads with, in which words and units."""

import html
import re

import pytest

from failfit import probability
from failfit.app.analyses import ANALYSES
from failfit.app.reports.calculators.answers import answer_page
from failfit.app.reports.page import Table
from failfit.app.reports.rendering.text import page_text

every_analysis = pytest.mark.parametrize("entry", ANALYSES.values(), ids=list(ANALYSES))
GAPS = [12, 45, 31, 88, 140, 96, 210]
WEIBULL = {"weibull": {"shape": 2, "scale": 10}}


def answer(name, **options):
    return answer_page(ANALYSES[name], options, ANALYSES[name].run(options))


def figures(page):
    return {figure.label: figure.value for figure in page.figures}


def table(page, title):
    [found] = next(section.blocks for section in page.sections if section.title == title)
    return [dict(zip(found.header, row, strict=True)) for row in found.rows]


def axes(page):
    encodings = [layer["encoding"] for chart in page.charts() for layer in chart.spec["layer"]]
    return {each[axis].get("title") for each in encodings for axis in "xy" if axis in each}


@every_analysis
def test_the_text_and_a_notebook_lead_with_the_answer(entry):
    result = entry.run(entry.example)
    page = answer_page(entry, entry.example, result)
    assert " ".join(page_text(page).split()).startswith(page.headline)
    shown = html.unescape(result._repr_html_())
    assert re.findall("<th>(.*?)</th>", shown)[-1] == page.figures[-1].label
    assert page.headline[-25:] in re.search("<strong>(.*?)</strong>", shown)[1]
    tables = [block for section in page.sections for block in section.blocks if isinstance(block, Table)]
    labels = [*figures(page), *filter(None, axes(page)), *(name for each in tables for name in each.header)]
    assert [label for label in labels if re.search("[_`]|^[%@/#=]", label)] == []


def test_many_answers_at_once_show_in_a_notebook():
    assert "probability.value = [0.1 0.2]" in probability(failures=[1, 2], trials=10)._repr_html_()


@pytest.mark.parametrize(
    ("name", "options", "axis"),
    [
        ("plan", {"mtbf_to_show": 100}, "True MTBF (days)"),
        ("plan", {"mtbf_to_show": 100, "sequential": True}, "Test time so far (days)"),
        ("plan", {"initial_mtbf": 48, "initial_time": 500, "growth_rate": 0.3, "test_time": 3000}, "Test time (days)"),
        ("growth", {"intervals": GAPS}, "MTBF (days)"),
        ("forecast", {"intervals": GAPS}, "Wait (days)"),
        ("life", {"distribution": WEIBULL}, "Failure rate (per day)"),
        ("system", {"components": {"a": WEIBULL}, "structure": "a"}, "Time (days)"),
        ("availability", {"mtbf": 90, "mttr": 10}, "Time from the start (days)"),
        ("parts", {"parts": [{"name": "a", "rate": 2}], "time": 1}, "Failure rate (per day)"),
        ("queue", {"mean_gap": 10, "mean_service": 5, "servers": 1}, "Wait (days)"),
    ],
)
def test_the_users_unit_is_in_the_sentence_the_figures_and_the_axes(name, options, axis):
    page = answer(name, **options, unit="days")
    assert " days" in page.headline
    assert any(value.endswith(" days") for value in figures(page).values())
    assert axis in axes(page)


def test_without_a_failure_the_bound_leads():
    """1 − 0.05^(1/299) = 0.997 %, and 12,000/ln 20 = 4,006."""
    clean = answer("probability", failures=0, trials=299)
    assert figures(clean) == {"Failure probability": "at most 0.997 %", "Reliability": "at least 99 %"}
    assert figures(answer("rate", failures=0, exposure=12000, unit="km"))["MTBF"] == "at least 4,006 km"
    assert "at most 0.00025 " in answer("parts", parts=[{"name": "a", "failures": 0, "exposure": 12000}]).headline


def test_designs_and_groups_lead_under_their_own_names():
    designs = answer("compare", a={"failures": 1, "trials": 4, "name": "@old"}, b={"failures": 1, "trials": 5})
    assert figures(designs)["Failure probability: @old"] == "25 %"
    lives = answer("life", times=[1, 2, 3, 4, 6, 7, 8, 9], groups=["old"] * 4 + ["new"] * 4)
    assert list(figures(lives))[:2] == ["B10 life: old", "B10 life: new"]


def test_a_years_downtime():
    """1 % of 8,766 hours."""
    assert figures(answer("availability", mtbf=99, mttr=1))["Down in a year of constant use"] == "87.7 hours"


def test_a_list_in_fit_is_answered_in_fit():
    page = answer("parts", parts=[{"name": "1,5", "fit": 1500, "effect": "stop"}, {"name": "b", "fit": 500}])
    assert figures(page)["With the effect “stop”"] == "1,500 FIT"
    assert table(page, "Parts")[0] == {"Name": "1,5", "Failure rate (FIT)": "1,500", "Share": "75 %"}
    [bars] = [chart.spec["layer"][0]["data"]["values"] for chart in page.charts()]
    assert [bar["value"] for bar in bars] == pytest.approx([1500, 500])


def test_tables_give_chances_in_percent_unless_they_are_tiny():
    def chances(each):
        page = answer(
            "system", components={name: {"probability": each} for name in "ab"}, structure={"and": ["a", "b"]}
        )
        return page.figures[0].value, table(page, "Failures that bring the system down")[0]["Probability"]

    assert (chances(0.2), chances(1e-5)) == (("4 %", "4 %"), ("1e-10", "1e-10"))


def test_figures_that_answer_nothing_are_left_out():
    lost = answer("queue", arrival_rate=2, service_rate=1, servers=3, waiting_room=0)
    assert figures(lost) == {"Are lost": "21.1 %"}  # Erlang's B is 4/19
    assert list(figures(answer("plan", failures=3, exposure=100, alpha=0.3, target_mtbf=5))) == ["Further test time"]
    assert "Faulty units" not in figures(answer("diagnosis", tests=[{"by": "a", "of": "b", "failed": False}]))
