"""The benchmark of roads, at a small size."""

import subprocess
import sys

import pytest

from tests.processes import ROOT

pytest.importorskip("valhalla", reason="pyvalhalla needs Python 3.12 or later")


def test_the_benchmark_plans_a_small_city():
    command = [sys.executable, "-m", "benchmarks.roads", "--stops", "20", "--side", "12", "--timeout", "3"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "20" in done.stdout, done.stderr
