"""What Windows does differently, as far as it can be imitated elsewhere."""

import mimetypes
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from failfit import batch
from failfit.app import create_app
from failfit.app.cli.output import flags_of
from failfit.app.jobs.processes import Worker
from failfit.models.core.errors import PossibleReading


def test_a_worker_does_not_wait_on_standard_input():
    """There, a library that probes a pipe which a thread is reading hangs, and SciPy's do so as they load."""
    worker = Worker(0)
    try:
        worker.begin(os.fstat, 0)
        assert stat.S_ISCHR(worker.answer(90, lambda *_: None).st_mode)
    finally:
        worker.stop()


@pytest.mark.parametrize(
    ("path", "media_type"),
    [
        ("/static/site.js", "text/javascript"),
        ("/docs/swagger/js/swagger-ui-bundle.js", "text/javascript"),
        ("/assets/page.css", "text/css"),
    ],
)
def test_the_registry_cannot_turn_scripts_and_styles_into_plain_text(monkeypatch, path, media_type):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, "." + path.rpartition(".")[2], "text/plain")
    assert mimetypes.guess_type(path)[0] == "text/plain"
    with create_app().test_client().get(path) as reply:
        assert reply.mimetype == media_type


def test_what_the_explorer_and_the_finder_leave_in_a_folder_is_no_log(tmp_path):
    for name in ("pump.csv", "Thumbs.db", "desktop.ini", ".DS_Store", "._pump.csv", "~$pump.xlsx"):
        (tmp_path / name).write_bytes(b"interval\r\n10\r\n30\r\n")
    assert batch(tmp_path, models="constant")[["log", "mtbf"]].to_numpy().tolist() == [["pump.csv", 20]]


def test_help_prints_in_a_legacy_code_page():
    command = [Path(sys.executable).with_name("failfit"), "plan", "--help"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_flags_to_paste_are_quoted_as_the_command_prompt_needs(monkeypatch):
    reading = PossibleReading("", "life", 1, {"columns": {"time": "Old|New"}})
    monkeypatch.setattr(sys, "platform", "win32")
    assert flags_of(reading) == '--columns "time=Old|New"'
