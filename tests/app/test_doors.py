"""Python, the command and HTTP give the same answers."""

import io
import json

import pandas as pd
import pytest

from failfit.app import create_app, report
from failfit.app.analyses import ANALYSES
from failfit.app.cli.output import flag
from failfit.datasets import sample
from failfit.datasets.bundled import find_sample


@pytest.mark.parametrize("entry", ANALYSES.values(), ids=list(ANALYSES))
def test_every_analysis_answers_alike(entry, run):
    flags = [
        part
        for name, given in entry.example.items()
        for part in (flag(name), given if isinstance(given, str) else json.dumps(given))
    ]
    expected = entry.analysis(**entry.example).to_dict()
    as_written = json.dumps(entry.example)  # the client's `json=` would sort the names, and with them a result's rows
    assert create_app().test_client().post(f"/api/v1/{entry.name}", data=as_written).json == expected
    assert json.loads(run(entry.name, *flags, "--json").stdout) == expected
    assert json.loads(run(entry.name, "-", "--json", input=json.dumps(entry.example)).stdout) == expected
    plain = run(entry.name, "--example")
    assert plain.exit_code == 0
    assert "None" not in plain.stdout


def test_sys1_gives_one_report(tmp_path, run):
    path = tmp_path / "sys1.csv"
    path.write_bytes(find_sample("sys1").data)
    expected = report(path, confidence=0.95).to_dict()
    form = {"file": (io.BytesIO(path.read_bytes()), "sys1.csv"), "confidence": "0.95"}
    assert create_app().test_client().post("/api/v1/report", data=form).json == expected
    assert json.loads(run("report", path, "--confidence", "0.95", "--json").stdout) == expected
    assert expected["verdict"]["code"] == "improving"


def test_a_dataframe_rows_and_a_typed_log_give_the_same_fits():
    gaps = sample("ntds").intervals.tolist()
    expected = report(sample("ntds")).to_dict()["fits"]
    assert report(pd.DataFrame({"interval": gaps}), unit="days").to_dict()["fits"] == expected
    body = {"rows": [{"interval": gap} for gap in gaps], "unit": "days"}
    assert create_app().test_client().post("/api/v1/report", json=body).json["fits"] == expected
