"""Drives the program as a user would. WGHEAT names the binary."""
import sys

import pytest

from driver import ROOT, Driver

sys.path.append(str(ROOT / "tools"))  # for the reference solutions in tools/verify


@pytest.fixture
def wgheat(tmp_path):
    return Driver(tmp_path)
