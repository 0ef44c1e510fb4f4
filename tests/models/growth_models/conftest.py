import pytest

from failfit.datasets import sample


@pytest.fixture(scope="session")
def sys1():
    """Musa's SYS1: 136 failures, observed until 91,208."""
    return sample("sys1")
