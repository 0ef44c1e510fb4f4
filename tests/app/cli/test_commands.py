import json
import shlex
import subprocess
import sys

import pytest

from failfit.datasets import samples


def test_parts_of_a_request_are_flags(run):
    result = run("compare", "--a-failures", 0, "--a-trials", 5, "--b", '{"failures": 5, "trials": 5}', "--json")
    assert json.loads(result.stdout)["p_value"]["a_better"] == pytest.approx(1 / 252)


@pytest.mark.parametrize("gaps", ["10,20,30", "10 20 30", "10, 20, 30", "[10, 20, 30]"])
def test_lists_of_numbers(run, gaps):
    result = json.loads(run("growth", "--model", "constant", "--intervals", gaps, "--no-curves", "--json").stdout)
    assert (result["mtbf"]["value"], result["curves"]) == (20, None)


def test_decimal_commas_in_a_list_are_not_guessed(run):
    assert run("growth", "--intervals", "1,5 2,5 4,5").exit_code == 2


def test_bad_input_exits_with_2_and_names_the_place(run):
    result = run("report", "-", "--json", input="interval\n12.5\n30\n8B\n")
    assert result.exit_code == 2
    assert json.loads(result.stdout).items() >= {"code": "invalid_input", "row": 4, "column": "interval"}.items()
    assert "8B" in result.stderr


def test_an_ambiguity_names_the_flag_that_settles_it(run):
    for command in ("report", "inspect"):
        result = run(command, "-", input="time\n5\n3\n9\n")
        assert result.exit_code == 2
        assert "--time-is gap" in result.stderr


def test_a_fault_is_not_mistaken_for_a_failed_requirement(run, monkeypatch):
    monkeypatch.setattr("failfit.app.cli.report.report_on", lambda *_: 1 / 0)
    result = run("report", "--sample", "ntds")
    assert result.exit_code == 3
    assert "Traceback" not in result.output


def test_the_ending_chooses_the_format(run, tmp_path):
    result = run("report", "--sample", "two-designs", "-o", tmp_path / "r.html", "-o", tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text())["log"]["trials"] == 240
    assert (tmp_path / "r.html").read_text().lstrip().startswith("<!DOCTYPE html>")
    assert "Wrote" in result.stdout
    assert run("report", "--sample", "two-designs", "-o", tmp_path / "r.doc").exit_code == 2
    assert run("report", "--sample", "two-designs", "-o", tmp_path / "no" / "r.html").exit_code == 2


def test_the_log_is_never_overwritten(run, tmp_path):
    log = tmp_path / "log.json"
    log.write_text('[{"interval": 3}]')
    assert run("report", log, "-o", log).exit_code == 2
    assert log.read_text() == '[{"interval": 3}]'


def test_samples_are_listed_and_can_be_piped(run):
    assert all(sample.credit in run("samples").stdout for sample in samples())
    seen = json.loads(run("inspect", "-", "--json", input=run("samples", "ntds").stdout).stdout)
    assert (seen["kind"], seen["failures"]) == ("times", 26)


def test_a_short_command_loads_no_heavy_library():
    script = (
        "import sys; from failfit.app.cli import main;"
        "main(['probability', '--failures', '0', '--trials', '59'], standalone_mode=False);"
        "print(sorted({'flask', 'pandas', 'pymc', 'scipy.stats', 'statsmodels'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True, encoding="utf-8").endswith("[]\n")


@pytest.mark.parametrize("name", ["sys1", "tracker", "fleet"])
def test_a_gate_loads_only_what_its_log_needs(name):
    unneeded = {"pandas", "scipy.optimize", "scipy.linalg", "scipy.stats", "failfit.models.lifetimes.catalogue"}
    script = (
        "import sys, scipy.special; unavoidable = set(sys.modules);"  # older versions load scipy.linalg themselves
        "from failfit.app.cli import main;"
        f"main(['report', '--sample', '{name}', '--require', 'mtbf>=0.001'], standalone_mode=False);"
        f"print(sorted({unneeded} & set(sys.modules) - unavoidable))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, encoding="utf-8")
    assert "PASS" in printed
    assert printed.endswith("[]\n")


@pytest.mark.parametrize(
    "flags",
    [
        ["--columns", "trials=Made", "--columns", "failures=Scrap"],
        ["--columns", "trials=Made,failures=Scrap"],
        ["--columns", '{"trials": "Made", "failures": "Scrap"}'],
    ],
)
def test_columns_as_text_or_json(run, flags):
    result = run("report", "-", *flags, "--where", "Line=a", "--json", input="Line,Made,Scrap\na,40,3\nb,9,9\n")
    assert json.loads(result.stdout)["probability"]["value"] == 3 / 40


def test_an_empty_requirement_does_not_pass_the_gate(run):
    assert run("report", "--sample", "two-designs", "--require", "").exit_code == 2


def test_a_component_may_be_a_saved_report(run, tmp_path):
    run("report", "-", "-o", tmp_path / "valve.json", input="trials,failures\n200,3\n")
    (tmp_path / "plant.yaml").write_text("components:\n  valve: {report: valve.json}\nstructure: valve\n")
    direct = run("system", "--components", "valve: {failures: 3, trials: 200}", "--structure", "valve", "--json")
    saved = run("system", tmp_path / "plant.yaml", "--json")
    assert json.loads(saved.stdout)["probability"] == json.loads(direct.stdout)["probability"]
    (tmp_path / "valve.json").unlink()
    assert "components.valve" in run("system", tmp_path / "plant.yaml").stderr


ODD_NAMES = "Rig's $(hours),it's \"ok\"\n10,1\n25,0\n31,1\n"


def test_the_flags_of_each_reading_can_be_pasted_into_a_shell(run):
    refused = run("report", "-", "--json", input=ODD_NAMES)
    pasted = [shlex.split(line) for line in refused.stderr.splitlines() if line.lstrip().startswith("--")]
    logs = [json.loads(run("report", "-", "--json", *flags, input=ODD_NAMES).stdout)["log"] for flags in pasted]
    offered = json.loads(refused.stdout)["readings"]
    assert [(log["kind"], log["failures"]) for log in logs] == [(one["kind"], one["failures"]) for one in offered]


def test_a_terminal_is_asked_which_reading(run, tmp_path, monkeypatch):
    monkeypatch.setattr("failfit.app.cli.asking.at_terminal", lambda: True)
    (path := tmp_path / "log.csv").write_text("time\n5\n3\n9\n")
    answered = run("report", path, "--format", "json", input="1\n")
    assert '"exposure": 17' in answered.stdout
    assert "Next time, add: --time-is gap" in answered.stderr
    assert run("report", path, input="0\n").exit_code == 2
