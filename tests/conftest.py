import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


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
