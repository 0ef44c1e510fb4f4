import os
import shutil

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from failfit.app.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever modules are loaded, so its examples would depend on the tests before.
providers.is_local_module_file = lambda path: False
os.environ["SOURCE_DATE_EPOCH"] = "1740830400"  # reports are dated 2025-03-01, even in a run that passes midnight


@pytest.fixture(autouse=True)
def _own_data_dir(tmp_path, monkeypatch):
    """No test reads the developer's settings or writes to their data."""
    for name in [name for name in os.environ if name.startswith("FAILFIT_") and not name.startswith("FAILFIT_TEST_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("FAILFIT_DATA_DIR", str(tmp_path / "failfit-data"))


def pytest_sessionfinish(session):
    """With FAILFIT_TEST_NO_SKIPS set, a test that lacked its browser or server fails the run."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("FAILFIT_TEST_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nA skipped test counts as a failure here (FAILFIT_TEST_NO_SKIPS).", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def run():
    """The command, in this process."""
    return lambda *args, **options: CliRunner().invoke(main, [str(arg) for arg in args], **options)


@pytest.fixture(scope="session")
def chromium():
    """Headless Chromium, from FAILFIT_TEST_CHROMIUM or the PATH."""
    names = (os.environ.get("FAILFIT_TEST_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("needs Chromium: install it, or set FAILFIT_TEST_CHROMIUM to its path")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        yield browser
        browser.close()
