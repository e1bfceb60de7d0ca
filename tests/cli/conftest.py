"""Drives the program as a user would. WGHEAT names the binary."""
import pytest

from driver import Driver


@pytest.fixture
def wgheat(tmp_path):
    return Driver(tmp_path)
