"""Calculators filled in without JSON and without JavaScript."""

import html
import io
import json
import re
import shlex

import pandas as pd
import pytest

from failfit import InputError, availability
from failfit.app.analyses import ANALYSES
from failfit.app.reports.calculators.answers import answer_page
from failfit.app.service.pages.entry.numerals import Numerals, entries
from failfit.app.service.pages.entry.worksheet import Worksheet, ways
from tests.app.service.test_pages import Fields, submit
from tests.app.storage.test_combining import workbook

WAYS = [(entry, place) for entry in ANALYSES.values() for place in range(len(ways(entry)))]


@pytest.fixture(autouse=True)
def _without_pictures(client):
    client.application.jinja_env.filters["chart_picture"] = lambda _chart: ""


def asked(shown):
    return json.loads(shlex.split(html.unescape(re.search(r"<pre>(.*)</pre>", shown.text, re.DOTALL)[1]))[-1])


def said(shown, kind="verdict"):
    return html.unescape(re.search(rf'<p class="{kind}[^>]*>(.*?)</p>', shown.text)[1]).replace("\xa0", " ")


def filled(client, address, **fields):
    return submit(client, client.get(f"/calculators/{address}{'&' if '?' in address else '?'}empty=1"), **fields)


def rows(name, columns, *lines):
    return {f"{name}:{key}": list(cells) for key, cells in zip(columns.split(), zip(*lines, strict=True), strict=True)}


@pytest.mark.parametrize(("entry", "way"), WAYS, ids=[f"{entry.name}-{way}" for entry, way in WAYS])
def test_every_example_fits_its_form_without_json(entry, way):
    example = ways(entry)[way].example or entry.example
    form = Worksheet.holding(entry, example, way)
    assert (form.way, [table.sheet.name for table in form.tables if table.is_written]) == (way, [])
    assert repr(entry.request.parse(form.options())) == repr(entry.request.parse(example))
    if "groups" not in example:  # which samples
        assert answer_page(entry, example, entry.run(example)).headline not in ("", entry.question)


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("95 %", 0.95),
        ("99,9%", 0.999),
        ("12,000", 12000),
        ("0,05", 0.05),
        ("1.250", 1.25),
        ("1.234,5", 1234.5),
        ("−1", -1),
    ],
)
def test_numbers_as_people_type_them(text, amount):
    assert Numerals([text]).read(text, "It", "x") == amount


@pytest.mark.parametrize("text", ["many", "500 h", "1:30", "nan", "1e999", "%", "1,2,3", "1\n2"])
def test_what_is_no_plain_number_is_refused(text):
    with pytest.raises(InputError):
        Numerals().read(text, "It", "x")


def test_a_doubtful_mark_is_told_or_refused(client):
    shown = filled(client, "rate", failures="4", exposure="12,000", confidence="95 %")
    assert asked(shown) == {"failures": 4, "exposure": 12000, "confidence": 0.95}
    assert said(shown, "notice") == "12,000 was read as 12000."
    assert "decimal comma" in said(filled(client, "rate", failures="4", exposure="1,250", confidence="0,95"), "alert")


def test_lists_of_numbers():
    assert entries("3,30,113") == entries("3, 30, 113") == entries("3\r\n30\r\n113") == ["3", "30", "113"]
    assert entries("1,5; 2,5") == entries("1,5\n2,5") == ["1,5", "2,5"]


def test_a_plan_for_an_mtbf_and_for_a_reliability(client):
    """Without a failure: 1000·ln 10 = 2302.6, and ln 0.1 / ln 0.95 = 44.9."""
    assert "2,303 with no failure to show an MTBF of at least 1,000" in said(
        filled(client, "plan", mtbf_to_show="1000")
    )
    assert "45 trials" in said(filled(client, "plan?way=1", reliability_to_show="95 %"))
    assert "For a percentage, write 95 %" in said(filled(client, "plan?way=1", reliability_to_show="95"), "alert")


def test_a_link_with_a_plans_failure_rate_still_opens(client):
    shown = client.get("/calculators/plan", query_string={"ask": '{"max_rate":0.001,"design_value":0.00025}'})
    assert "an MTBF of at least 1,000" in said(shown)
    assert asked(submit(client, shown)) == {"max_rate": 0.001, "design_value": 0.00025}


@pytest.mark.parametrize(
    ("address", "fields", "words"),
    [
        ("plan", {"allowed_failures": "1"}, "“MTBF to show” is needed."),
        ("plan", {"mtbf_to_show": "9", "good_mtbf": "5"}, "“MTBF of a good product” must be above “MTBF to show”."),
        ("posterior?way=1", {"limit": "1"}, "“Failures” and “Operating time” are needed."),
        ("availability", {"mtbf": "9", "need": "2"}, "“Parts needed” (2) exceeds “Equal parts” (1)."),
        ("tolerance", rows("parts", "#name normal.mean", "a1"), "“Parts, a, SD” is required"),
        ("compare", {"a.failures": "1", "a.trials": "2", "b.failures": "1", "b.exposure": "2"}, "“Operating time”"),
    ],
)
def test_a_refusal_names_the_fields_of_the_form_in_view(client, address, fields, words):
    assert words in said(filled(client, address, **fields), "alert")


def test_availability_from_mtbf_and_mttr():
    assert availability(mtbf=990, mttr=10).availability.value == pytest.approx(0.99)
    assert availability(rate=1 / 990, repair_rate=0.1).availability.value == pytest.approx(0.99)
    assert "Nothing is repaired" in availability(mtbf=990).notes[0]
    pair = availability(mtbf=90, mttr=10, parts=2, crews=2, after_failure="repair")
    assert pair.availability.value == pytest.approx(1 - 0.1**2)
    with pytest.raises(InputError, match="say the same"):
        availability(mtbf=90, rate=0.01)


def test_the_posterior_leads_with_the_chance_of_being_below_the_limit(client):
    """1 − 0.98¹⁰¹ = 0.870."""
    shown = submit(client, client.get("/calculators/posterior"))
    assert said(shown).startswith("The chance that the failure probability is below 2 % is 87 %.")
    assert '"title": "Time"' not in shown.text


PARTS = rows("components", "#name probability", ("a", "10 %"), ("b", "0,2"), ("c", "30%"))


def test_a_structure_from_nested_rows(client):
    lines = [
        ("1", "series", "", ""),
        ("2", "", "a", ""),
        ("2", "vote", "pair", "1"),
        ("3", "", "b", ""),
        ("3", "", "c", ""),
    ]
    shown = filled(client, "system", **PARTS, **rows("structure", "level kind name k", *lines))
    assert asked(shown)["structures"] == {"pair": {"vote": {"need": 1, "of": ["b", "c"]}}}
    assert "15.4 %" in said(shown)  # 1 − 0.9·(1 − 0.2·0.3)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([("1", "series", ""), ("3", "", "a")], "Row 2 of “Structure” needs level 2"),
        ([("1", "", "a"), ("2", "", "b")], "is a part, but has rows inside it"),
        ([("1", "series", "")], "needs rows inside it"),
        ([("1", "vote", ""), ("2", "", "a")], "has a k"),
        ([("1", "series", ""), ("2", "", "d")], "“d”"),
    ],
)
def test_rows_that_make_no_structure(client, lines, words):
    shown = filled(client, "system", **PARTS, **rows("structure", "level kind name", *lines))
    assert (shown.status_code, words in said(shown, "alert")) == (422, True)
    assert ["components:probability", "0,2"] in Fields(shown.text).sent


def test_a_repeated_name_is_refused_but_for_states(client):
    assert "repeats “a”" in said(filled(client, "tolerance", **rows("parts", "#name constant", "a1", "a2")), "alert")
    states = rows("units", "#name states.*.capacity states.*.probability", ("g", "10", "75 %"), ("g", "2", "25 %"))
    assert "deliver 8 of" in said(filled(client, "capacity", **states))


def test_rows_are_pasted_and_uploaded(client):
    pasted = "FMEA\t\t\t\t\nPart\tQty\tFIT\tShare (%)\tSupplier\nrelay\t2\t1,5\t50\tx\n"
    shown = filled(client, "parts", **{"parts::pasted": pasted})
    assert "“Supplier”" in said(shown, "notice")
    assert asked(submit(client, shown))["parts"] == [{"name": "relay", "quantity": 2, "fit": 1.5, "share": 0.5}]
    book = (io.BytesIO(workbook(Name=["fan", "Total"], Rate=[2e-6, 2e-6])), "list.xlsx")
    shown = filled(client, "parts", **{"parts::file": book})
    assert asked(submit(client, shown))["parts"] == [{"name": "fan", "rate": 2e-6}]


def test_an_fmea_sheet_with_stress_factors_and_merged_cells(client):
    """4·3·2.5·1.5 = 45 FIT, and 2·12·3 = 72."""
    sheet = (
        "Ref|Description|Qty|Base FIT|πT|Quality factor|Risk factor|Failure mode ratio (%)|End effect\n"
        "C1|capacitor|4|3|2.5|1.5|9|60|stop\n|||||||40|ripple\nQ1|switch|2|12|3||9|100|stop"
    )
    shown = filled(client, "parts", **{"parts::pasted": sheet.replace("|", "\t")})
    assert "“Ref” and “Risk factor”. Rows with only a share" in said(shown, "notice")
    assert "117 FIT. “switch” adds most" in said(submit(client, shown))


def test_a_column_in_another_unit_is_not_taken(client):
    shown = filled(client, "parts", **{"parts::pasted": "Name\tFailure rate (per million hours)\nfan\t2\n"})
    assert "Left out" in said(shown, "notice")


def test_a_result_is_no_header_and_a_stored_percentage_is_asked_about(client):
    shown = filled(client, "diagnosis", **{"tests::pasted": "A\tB\tFailed\nB\tA\tPassed"})
    assert said(shown, "notice").startswith("Put 2 rows")
    book = io.BytesIO(workbook(Name=["fan"], FIT=[3], **{"Share (%)": [0.5]})), "list.xlsx"
    assert "fractions or percentages" in said(filled(client, "parts", **{"parts::file": book}), "alert")


def test_json_and_the_former_fields_still_work(client):
    example = ANALYSES["system"].example
    shown = client.post("/calculators/system", data={name: json.dumps(given) for name, given in example.items()})
    assert asked(shown) == asked(submit(client, shown)) == example
    assert "77 trials" in said(
        client.post("/calculators/plan", data={"max_probability": "0.05", "allowed_failures": "1"})
    )
    shown = client.post("/calculators/life", data={"times": "410, 620, 790", "events": "1 1 0"})
    assert asked(shown) == {"times": [410, 620, 790], "events": [1, 1, 0]}


def test_an_answer_has_a_link_and_downloads(client):
    shown = filled(client, "rate", failures="4", exposure="12000", unit="<b>")
    listed = re.search(r'class="downloads">(.*?)</ul>', shown.text, re.DOTALL)[1]
    link, pdf, web, book, plain = (client.get(html.unescape(each)) for each in re.findall(r'href="([^"]+)"', listed))
    assert said(link) == said(shown)
    assert (pdf.data[:4], book.data[:2], plain.json["mtbf"]["value"]) == (b"%PDF", b"PK", 3000)
    assert ("What was entered" in web.text, "<b>" in web.text) == (True, False)


def test_downloads_have_the_chart_and_every_row_as_a_number(client):
    ask = {"ask": json.dumps({"parts": [{"name": f"={place % 60}", "rate": 2} for place in range(61)]})}
    assert "answer.png" in client.get("/calculators/parts", query_string=ask).text
    assert client.get("/calculators/parts/answer.png", query_string=ask).data.startswith(b"\x89PNG")
    book = io.BytesIO(client.get("/calculators/parts/answer.xlsx", query_string=ask).data)
    sheets = pd.read_excel(book, sheet_name=None, engine="calamine")
    assert (len(sheets["Parts"]), sheets["Parts"]["Name"][0], sheets["Parts"]["Rate value"].sum()) == (60, "=0", 122)
    assert ("counts in full" in (words := sheets["Report"].to_csv()), "`" in words) == (True, False)


@pytest.mark.parametrize("entry", ANALYSES.values(), ids=list(ANALYSES))
def test_an_empty_form_or_a_broken_link_is_refused_in_words(client, entry):
    assert "The form is empty" in said(filled(client, entry.name), "alert")
    for wrong in ("x", [[1]], {"a": None}):
        ask = json.dumps(dict.fromkeys(entry.example, wrong))
        assert client.get(f"/calculators/{entry.name}", query_string={"ask": ask}).status_code == 422


def test_a_question_too_long_for_a_link_can_be_kept(client):
    shown = filled(client, "parts", **rows("parts", "name fit", *((f"part {place}", "1") for place in range(300))))
    assert ("300 FIT" in said(shown), "Link to this answer" in shown.text) == (True, False)
    assert submit(client, shown, action="keep").request.path.startswith("/jobs/")


def test_lives_with_causes_and_a_weibull_plan(client):
    lines = [("410", "F", "seal"), ("620", "Failed", "bearing"), ("790", "failure", "seal"), ("900", "S", "")]
    assert "3 failures among 4 units" in said(filled(client, "life", **rows("times", "times events modes", *lines)))
    shown = filled(client, "plan?way=2", reliability_to_show="90 %", mission_time="1000", shape="2", test_time="2000")
    assert "6 units" in said(shown)  # ln 0.1 / (2²·ln 0.9) = 5.5
