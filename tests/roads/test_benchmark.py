"""The benchmark of roads, at a small size."""

import os
import subprocess
import sys

import pytest

from tests.processes import ROOT

pytest.importorskip("valhalla", reason="pyvalhalla needs Python 3.12 or later")


def test_the_benchmark_plans_a_small_city():
    command = [sys.executable, "-m", "benchmarks.roads", "--stops", "20", "--side", "12", "--timeout", "120"]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"TOURWRIGHT_ROUNDS": "100"}, capture_output=True, text=True
    )
    assert " 0 skipped, 0 polylines disagree" in done.stdout, done.stderr
