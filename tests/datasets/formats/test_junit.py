import io
import zipfile

from failfit.datasets import read
from tests.datasets.helpers import assert_holds, refusal, said


def run(**outcomes):
    cases = "".join(f'<testcase classname="T" name="{name}">{inner}</testcase>' for name, inner in outcomes.items())
    return f'<?xml version="1.0"?><testsuites><testsuite name="s">{cases}</testsuite></testsuites>'.encode()


RUNS = [run(a="", b="<failure/>", c="<skipped/>"), run(a="", b="", c="<skipped/>"), run(a="<skipped/>", b="<error/>")]
BY_TEST = {"groups": ["T.a", "T.b"], "trials": [2, 3], "failures": [0, 2]}


def test_one_run_is_one_group_without_its_skipped_tests():
    assert_holds(read(RUNS[0]), "trials", groups=["all"], trials=[2], failures=[1])


def test_many_runs_give_a_group_for_each_test(tmp_path):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for number, data in enumerate(RUNS):
            (tmp_path / f"{number}.xml").write_bytes(data)
            packed.writestr(f"{number}/report.xml", data)
    paths = sorted(tmp_path.glob("*.xml"))
    (tmp_path / "pom.xml").write_text("<project/>")
    for source in (tmp_path, paths, [("report.xml", data) for data in RUNS], archive.getvalue()):
        assert_holds(read(source), "trials", **BY_TEST)
    assert said(read(tmp_path), "pom.xml")


def test_one_run_in_several_files_is_one_group():
    assert_holds(read([("a.xml", run(a="")), ("b.xml", run(b="<failure/>"))]), "trials", trials=[2], failures=[1])


def test_a_retry_is_a_trial():
    assert_holds(read(run(a="<flakyFailure/>", b="", c="")), "trials", trials=[4], failures=[1])


def test_other_xml_is_refused():
    assert "entities" in refusal(b'<!DOCTYPE a [<!ENTITY e "x">]><testsuite name="&e;"/>').detail
    assert refusal(b"<testsuite>" * 100).code == "too_large"
    assert "not a JUnit report" in refusal(b"<html></html>").detail
    assert "well-formed" in refusal(RUNS[0][:-5]).detail
