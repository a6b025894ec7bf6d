"""Tourwright, from the request file to the written response. TOURWRIGHT_ENGINE chooses another engine."""

from benchmarks import measure
from benchmarks.classic.convert import routes_of
from benchmarks.classic.instance import Instance, Routes
from benchmarks.classic.solvers import Trial


def solve(instance: Instance, trial: Trial) -> tuple[Routes, float]:
    measure.warm_up()
    response, seconds = measure.solve(trial.request, trial.seconds, threads=trial.threads, seed=trial.seed)
    return routes_of(response), seconds
